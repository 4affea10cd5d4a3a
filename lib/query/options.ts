import * as z from 'zod/mini';
import { checkDay, type Day } from '../common/days.js';
import { UsageError } from '../common/errors.js';
import { checkShape } from '../common/shape.js';
import { PERIODS } from '../job/schema.js';

/** Which events a question is about. */
export interface Scope {
  /** The first day, as `YYYY-MM-DD`. */
  from?: Day;
  /** The last day, which is included. */
  to?: Day;
  /** A filter over dimensions and `day`, in a subset of SQL. */
  where?: string;
}

export interface NamedSet {
  name: string;
  where?: string;
  /** The distinct metric whose ids the set holds, if not the one that the query asks for. */
  metric?: string;
}

export interface QueryOptions extends Scope {
  /** Dimensions, and `day`, `week` or `month`. */
  by?: string[];
  /** All of them by default. */
  metrics?: string[];
  /** Keep only this many rows: those in which the first metric is largest. */
  top?: number;
  /** Let each row cover this many days (or weeks or months, as `by` says), ending with its own. */
  window?: number;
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
  by: 'day' | 'week' | 'month';
  /** The first Theta metric by default, or else the first distinct one. */
  metric?: string;
}

const MAX_SETS = 64;

const text = z.optional(z.string());
const names = z.optional(z.array(z.string()));
const top = z.optional(z.int().check(z.gte(1)));
const scope = { from: text, to: text, where: text };

export const queryOptions: z.ZodMiniType<QueryOptions> = z.strictObject({
  ...scope,
  by: names,
  metrics: names,
  top,
  window: z.optional(z.int().check(z.gte(1))),
  sets: z.optional(
    z.array(z.strictObject({ name: z.string(), where: text, metric: text })).check(z.maxLength(MAX_SETS)),
  ),
  expr: text,
  sketches: z.optional(z.boolean()),
});

export const overlapOptions: z.ZodMiniType<OverlapOptions> = z.strictObject({
  ...scope,
  by: z.string(),
  metric: text,
  top,
});

export const retentionOptions: z.ZodMiniType<RetentionOptions> = z.strictObject({
  ...scope,
  by: z.enum(PERIODS),
  metric: text,
});

export function checkOptions<Options extends Scope>(shape: z.ZodMiniType<Options>, options: Options): Options {
  const { from, to } = checkShape(shape, options, 'options');
  if (from !== undefined) checkDay(from, '--from');
  if (to !== undefined) checkDay(to, '--to');
  if (from && to && from > to) throw new UsageError(`--from ${from} is after --to ${to}.`);
  return options;
}
