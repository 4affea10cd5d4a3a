/** What a report shows. Charts travel to the page as JSON; the rest is written as HTML. */

import type { WeekStart } from '../../job/schema.js';
import type { Period } from '../../query/calendar/periods.js';
import type { RunStatistics } from '../../store/manifest.js';
import type { BarChart, Cohort, Figure, GrowthChart, HeatMap, SeriesChart } from '../charts/model.js';

export interface Report {
  name: string;
  metric: string;
  /** How the metric is counted, and over which days. */
  scope: string[];
  weekStart: WeekStart;
  warnings: string[];
  headlines: Figure[];
  series: SeriesChart[];
  topValues: { dimension: string; chart: BarChart }[];
  /** Text says why there is nothing to show. */
  overlap: { dimension: string; chart: HeatMap } | string;
  retention: { period: Period; cohorts: Cohort[] } | string;
  growth: { chart: GrowthChart; notes: string[] } | string;
  frequency: { unit: string; chart: BarChart; notes: string[] } | string;
  lastRun: { batch: string; committedAt: string; statistics: RunStatistics };
}
