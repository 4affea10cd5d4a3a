/** What a report shows. Charts travel to the page as JSON; the rest is written as HTML. */

import type { Period } from '../../query/calendar/periods.js';
import type { RunStatistics } from '../../store/manifest.js';

export interface Figure {
  label: string;
  estimate: number;
  lower: number;
  upper: number;
}

export interface PeriodFigure extends Figure {
  /** Consecutive periods have consecutive positions. */
  position: number;
  /** The store or the report's range holds only part of it. */
  partial: boolean;
}

export interface SeriesChart {
  kind: 'series';
  period: Period;
  figures: PeriodFigure[];
}

export interface BarChart {
  kind: 'bars';
  figures: Figure[];
}

/** `a` and `b` index the heat map's labels. */
export interface Pair extends Figure {
  a: number;
  b: number;
  jaccard: number;
}

export interface HeatMap {
  kind: 'heat map';
  labels: string[];
  /** Only those with something in common. */
  figures: Pair[];
}

export type Chart = SeriesChart | BarChart | HeatMap;

export interface Cohort {
  size: Figure;
  /** `offset` counts periods since the cohort's own, from 1. */
  returns: (Figure & { offset: number; rate: number; partial: boolean })[];
}

export interface Report {
  name: string;
  metric: string;
  /** How the metric is counted, and over which days. */
  scope: string[];
  warnings: string[];
  headlines: Figure[];
  series: SeriesChart[];
  topValues: { dimension: string; chart: BarChart }[];
  /** Text says why there is nothing to show. */
  overlap: { dimension: string; chart: HeatMap } | string;
  retention: { period: Period; cohorts: Cohort[] } | string;
  lastRun: { batch: string; committedAt: string; statistics: RunStatistics };
}
