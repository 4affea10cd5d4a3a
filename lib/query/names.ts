/** Checks the names and filters in a question against the job, before anything is read. */

import { isDay } from '../common/days.js';
import { quote, suggest, UsageError } from '../common/errors.js';
import { conditionOf, errorAt, type Filter, operandsOf, parseFilter, predicatesWithin } from '../expressions/index.js';
import { ALL_PERIODS, type Schema, type WeekStart } from '../job/schema.js';
import {
  DEFAULT_DISTINCT_TYPE,
  type DistinctMetric,
  isDistinct,
  keepsIds,
  keepsNumbers,
  type Metric,
} from '../metrics/index.js';
import { isPeriod } from './calendar/periods.js';
import type { Grouping } from './merge/spec.js';

function dimensionNames({ dimensions }: Schema): string[] {
  return dimensions.map(({ name }) => name);
}

export function groupingsOf(schema: Schema, by: readonly string[], weekStart?: WeekStart): Grouping[] {
  const dimensions = dimensionNames(schema);
  return [...new Set(by)].map((name) => {
    if (dimensions.includes(name)) return { name };
    if (isPeriod(name)) return { name, period: name, weekStart };
    throw new UsageError(
      `--by: the job has no dimension ${quote(name)}. ${suggest(name, [...dimensions, ...ALL_PERIODS])}`,
    );
  });
}

export function metricNamed({ metrics }: Schema, name: string, place = '--metric'): Metric {
  const metric = metrics.find((candidate) => candidate.name === name);
  if (metric) return metric;
  const names = metrics.map((candidate) => candidate.name);
  throw new UsageError(`${place}: the job has no metric ${quote(name)}. ${suggest(name, names)}`);
}

export function distinctMetricNamed(schema: Schema, name: string, place = '--metric'): DistinctMetric {
  const metric = metricNamed(schema, name, place);
  if (isDistinct(metric)) return metric;
  throw new UsageError(`${place}: ${quote(name)} is a ${metric.type}, and this question needs a distinct count.`);
}

/** One that keeps its ids comes first, since it intersects best. */
export function metricToIntersect(schema: Schema, name: string | undefined): DistinctMetric {
  if (name !== undefined) return distinctMetricNamed(schema, name);
  const distinct = schema.metrics.filter(isDistinct);
  const metric = distinct.find(keepsIds) ?? distinct[0];
  if (metric) return metric;
  throw new UsageError(
    `This question needs a distinct count, and the job has none. Add a metric of type "${DEFAULT_DISTINCT_TYPE}".`,
  );
}

/** One that keeps a number for each id comes first. */
export function metricToTally(schema: Schema, name: string | undefined): DistinctMetric {
  return metricToIntersect(schema, name ?? schema.metrics.find(keepsNumbers)?.name);
}

/** `asker` is the question or flag that follows single ids. */
export function checkKeepsIds(stored: Metric, asker: string, advice = 'That keeps no ids to follow.'): Metric {
  if (keepsIds(stored)) return stored;
  throw new UsageError(
    `${asker} needs a ${DEFAULT_DISTINCT_TYPE} metric, and ${quote(stored.name)} is stored as ${stored.type}. ${advice}`,
  );
}

/** Undefined for no filter, or a blank one. */
export function filterOver(schema: Schema, text: string | undefined, place = '--where'): Filter | undefined {
  if (!text?.trim()) return undefined;
  const filter = parseFilter(text, place, { knownNames: ['day', ...dimensionNames(schema)], zone: schema.zone });
  // Days compare as text, so one written any other way would quietly select the wrong ones.
  for (const operands of predicatesWithin(conditionOf(filter)).map(operandsOf)) {
    if (!operands.some(({ kind, value }) => kind === 'name' && value === 'day')) continue;
    const wrong = operands.find(({ kind, value }) => kind !== 'name' && kind !== 'call' && !isDay(value));
    if (wrong) throw errorAt(text, place, wrong.at, "day must be compared with a real date, written 'YYYY-MM-DD'.");
  }
  return filter;
}
