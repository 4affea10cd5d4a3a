import type { Metric } from '../metrics/index.js';
import type { Location } from '../storage/storage.js';

/** The periods whose names no dimension or metric may take. */
export const PERIODS = ['day', 'week', 'month'] as const;
/** What rows can be grouped by besides their dimensions. A dimension named `quarter` or `year` hides that period. */
export const ALL_PERIODS = [...PERIODS, 'quarter', 'year'] as const;

export const WEEK_STARTS = ['monday', 'sunday', 'saturday'] as const;
export type WeekStart = (typeof WEEK_STARTS)[number];

export interface Dimension {
  name: string;
  column: string;
  /** `words`, or a separator. */
  split?: string;
}

/** What is stored per key. Each batch keeps the schema that it was written with. */
export interface Schema {
  zone: string;
  dimensions: Dimension[];
  metrics: Metric[];
  /** The expression of each derived column that the job reads, by name. Absent if it reads none. */
  derive?: Record<string, string>;
  /** In a manifest: those of `ROW_SETTINGS` that the job set, by name. Format 1 did not record them. */
  rowSettings?: Record<string, string>;
}

/** The part of a job that reading its store needs. */
export interface Dataset {
  name: string;
  store: Location;
  schema: Schema;
  /** Monday when absent. No batch depends on it, so it lies outside all that a fingerprint covers. */
  weekStart?: WeekStart;
}
