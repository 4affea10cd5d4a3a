/** The one list of metric kinds, and the questions that the rest of the project asks of it. */
import type * as z from 'zod/mini';
import { DataError, quote } from '../common/errors.js';
import { StoredForm } from '../kernel/abi/aggregate.js';
import type { SketchSpec } from '../sketches/spec.js';
import { count } from './count.js';
import { hll } from './hll.js';
import type { DistinctKind, MetricBase, MetricKind } from './kind.js';
import { max } from './max.js';
import { min } from './min.js';
import { pgHll } from './pg-hll.js';
import { sum } from './sum.js';
import { theta } from './theta.js';
import { tuple } from './tuple.js';

const BUILT_IN = [theta, hll, pgHll, tuple, count, sum, min, max] as const;

type BuiltIn = (typeof BUILT_IN)[number];
/** A metric as it is written in a job file. */
export type MetricField = z.infer<BuiltIn['fields']> & Pick<MetricBase, 'where'>;
export type Metric = ReturnType<BuiltIn['define']> & Pick<MetricBase, 'where' | 'value'>;
export type DistinctMetric = Extract<Metric, { lgK: number }>;

/** In the order in which messages offer them. */
export const METRIC_KINDS: MetricKind[] = [...BUILT_IN];

/** What counts distinct ids when the user names no kind. */
export const DEFAULT_DISTINCT_TYPE = theta.type;

export function kindOf(metric: DistinctMetric): DistinctKind;
export function kindOf(metric: Pick<MetricBase, 'type'>): MetricKind;
export function kindOf({ type }: Pick<MetricBase, 'type'>): MetricKind {
  const kind = METRIC_KINDS.find((candidate) => candidate.type === type);
  if (kind) return kind;
  throw new DataError(`This release has no metric of type ${quote(type)}. Upgrade sketchtree.`);
}

export function isDistinct(metric: Metric): metric is DistinctMetric {
  return kindOf(metric).sets !== 'none';
}

/** Whether it keeps a sample of its ids, which intersections, differences and overlaps need. */
export function keepsIds(metric: Metric): boolean {
  return kindOf(metric).sets === 'all';
}

/** Whether it keeps a number for each id. */
export function keepsNumbers(metric: Metric): boolean {
  return isDistinct(metric) && kindOf(metric).withoutNumbers !== undefined;
}

/** For a metric whose kind says that some sketch `overflows`. */
export function overflowWarning(name: string): string {
  return (
    `Some id's sum in ${quote(name)} passed ±(2^53 - 1), so its sketch holds infinity there, or NaN if the sum has ` +
    'parts of both signs. Counts of ids are still right. To keep such sums, derive a value in larger units.'
  );
}

/** As a question that needs no id's number merges it. */
export function withoutNumbers(metric: Metric): Metric {
  return isDistinct(metric) ? ((kindOf(metric).withoutNumbers?.(metric) as Metric | undefined) ?? metric) : metric;
}

export function distinctTypes(): string[] {
  return METRIC_KINDS.filter(({ sets }) => sets !== 'none').map(({ type }) => type);
}

export function specOf(metric: Metric): SketchSpec {
  return kindOf(metric).spec(metric);
}

/** The names of a metric's columns, in stored files and in answers alike. The last holds the state that merges. */
export function metricColumns(metric: Pick<Metric, 'name' | 'type'>): string[] {
  const { name } = metric;
  const isSketch = kindOf(metric).stores === StoredForm.Sketch;
  return isSketch ? [name, `${name}_lower`, `${name}_upper`, `${name}_sketch`] : [name];
}

/** The stored column that holds a metric's mergeable state. */
export function stateColumn(metric: Metric): string {
  return metricColumns(metric).at(-1) ?? metric.name;
}

/** Stored metrics merge only if this is the same for all. */
export function hashingOf(metric: Metric): string {
  return kindOf(metric).hashing(metric);
}

/** Of one or more stored forms of a metric, the settings that they merge at. */
export function commonForm(forms: readonly Metric[]): Metric {
  return forms.reduce((a, b) => kindOf(a).common(a, b) as Metric);
}

export function repeatsHarm(metric: Metric): boolean {
  return kindOf(metric).repeatsHarm;
}
