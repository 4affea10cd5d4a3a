import type { IdType } from '../sketches/settings.js';
import type { Location } from '../storage/storage.js';

export type { IdType };

/** What rows can be grouped by besides their dimensions. */
export const PERIODS = ['day', 'week', 'month'] as const;

export interface Dimension {
  name: string;
  column: string;
  /** `words`, or a separator. */
  split?: string;
}

interface DistinctMetricBase {
  name: string;
  column: string;
  /** PostgreSQL calls it log2m. */
  lgK: number;
  idType: IdType;
  /** The column holds sketches to merge, not ids. */
  from?: 'sketch';
}

export type DistinctMetric =
  | (DistinctMetricBase & { type: 'theta' | 'hll' })
  | (DistinctMetricBase & { type: 'pg-hll'; regwidth: number; expthresh: number; sparseon: boolean });

export type AdditiveMetric =
  { name: string; type: 'count'; column?: string } | { name: string; type: 'sum' | 'min' | 'max'; column: string };

export type Metric = DistinctMetric | AdditiveMetric;

/** What is stored per key. Each batch keeps the schema that it was written with. */
export interface Schema {
  zone: string;
  dimensions: Dimension[];
  metrics: Metric[];
  /** In a manifest: those of `ROW_SETTINGS` that the job set, by name. Format 1 did not record them. */
  rowSettings?: Record<string, string>;
}

/** The part of a job that reading its store needs. */
export interface Dataset {
  name: string;
  store: Location;
  schema: Schema;
}

export function isDistinct(metric: Metric): metric is DistinctMetric {
  return metric.type === 'theta' || metric.type === 'hll' || metric.type === 'pg-hll';
}

/** The names of a metric's columns, in stored files and in answers alike. */
export function metricColumns(metric: Metric): string[] {
  const { name } = metric;
  return isDistinct(metric) ? [name, `${name}_lower`, `${name}_upper`, `${name}_sketch`] : [name];
}
