import * as z from 'zod/mini';
import { checkDay, type Day } from '../common/days.js';
import { UsageError } from '../common/errors.js';
import { checkShape } from '../common/shape.js';
import { ALL_PERIODS, WEEK_STARTS, type WeekStart } from '../job/schema.js';

/** Which events a question is about. */
export interface Scope {
  /** The first day, as `YYYY-MM-DD`. */
  from?: Day;
  /** The last day, which is included. */
  to?: Day;
  /** A filter over dimensions and `day`, in a subset of SQL. */
  where?: string;
  /** The first day of a week. By default the job's `time.weekStart`, or else Monday. */
  weekStart?: WeekStart;
}

export interface NamedSet {
  name: string;
  where?: string;
  /** The distinct metric whose ids the set holds, if not the one that the query asks for. */
  metric?: string;
}

export interface QueryOptions extends Scope {
  /** Dimensions, and `day`, `week`, `month`, `quarter` or `year`. */
  by?: string[];
  /** All of them by default. */
  metrics?: string[];
  /** Keep only this many rows: those in which the first metric is largest. */
  top?: number;
  /** Let each row cover this many days (or other periods, as `by` says), ending with its own. */
  window?: number;
  /** Let each row cover all from `from` up to the end of its own period. */
  cumulative?: boolean;
  sets?: NamedSet[];
  /** Combines `sets` with `|`, `&`, `-` and brackets. */
  expr?: string;
  /** Add each distinct metric's serialised sketch. */
  sketches?: boolean;
}

export interface OverlapOptions extends Scope {
  /** The dimension, or period, whose values are paired. */
  by: string;
  /** The first Theta metric by default. */
  metric?: string;
  /** Keep only this many pairs: those with the most in common. */
  top?: number;
}

export interface RetentionOptions extends Scope {
  by: 'day' | 'week' | 'month' | 'quarter' | 'year';
  /** The first Theta metric by default, or else the first distinct one. */
  metric?: string;
  /** Keep in a cohort only the ids that no earlier period would have put in one. */
  new?: boolean;
  /** A filter for the events that put an id in a cohort. */
  start?: string;
  /** A filter for the events that count as coming back. */
  return?: string;
}

export interface GrowthOptions extends Scope {
  /** Exactly one period, and any dimensions. `week` by default. */
  by?: string[];
  /** The first Theta or tuple metric by default. */
  metric?: string;
}

export interface FrequencyOptions extends Scope {
  /** Dimensions and periods. */
  by?: string[];
  /** The first tuple metric by default, or else the first Theta one. */
  metric?: string;
  /** A row for each of these whole numbers. By default 1, 2, 5 and 10. */
  atLeast?: number[];
}

export const DEFAULT_AT_LEAST = [1, 2, 5, 10];

const MAX_SETS = 64;

const text = z.optional(z.string());
const names = z.optional(z.array(z.string()));
const top = z.optional(z.int().check(z.gte(1)));
const flag = z.optional(z.boolean());
const scope = { from: text, to: text, where: text, weekStart: z.optional(z.enum(WEEK_STARTS)) };

export const queryOptions: z.ZodMiniType<QueryOptions> = z.strictObject({
  ...scope,
  by: names,
  metrics: names,
  top,
  window: z.optional(z.int().check(z.gte(1))),
  cumulative: flag,
  sets: z.optional(
    z.array(z.strictObject({ name: z.string(), where: text, metric: text })).check(z.maxLength(MAX_SETS)),
  ),
  expr: text,
  sketches: flag,
});

export const overlapOptions: z.ZodMiniType<OverlapOptions> = z.strictObject({
  ...scope,
  by: z.string(),
  metric: text,
  top,
});

export const retentionOptions: z.ZodMiniType<RetentionOptions> = z.strictObject({
  ...scope,
  by: z.enum(ALL_PERIODS),
  metric: text,
  new: flag,
  start: text,
  return: text,
});

export const growthOptions: z.ZodMiniType<GrowthOptions> = z.strictObject({ ...scope, by: names, metric: text });

export const frequencyOptions: z.ZodMiniType<FrequencyOptions> = z.strictObject({
  ...scope,
  by: names,
  metric: text,
  atLeast: z.optional(z.array(z.int()).check(z.minLength(1))),
});

export function checkOptions<Options extends Scope>(shape: z.ZodMiniType<Options>, options: Options): Options {
  const { from, to } = checkShape(shape, options, 'options');
  if (from !== undefined) checkDay(from, '--from');
  if (to !== undefined) checkDay(to, '--to');
  if (from && to && from > to) throw new UsageError(`--from ${from} is after --to ${to}.`);
  return options;
}
