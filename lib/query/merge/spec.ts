import type { Filter } from '../../expressions/index.js';
import type { Schema } from '../../job/schema.js';
import { count } from '../../metrics/count.js';
import { type Metric, stateColumn, withoutNumbers } from '../../metrics/index.js';
import type { Block } from '../../store/reader/reader.js';
import type { Calendar } from '../calendar/periods.js';

/** One column of an answer's key: a stored column, or with `period`, the period that `day` falls in. */
export interface Grouping extends Partial<Calendar> {
  name: string;
}

export function isPeriodic(grouping: Grouping): grouping is Grouping & Calendar {
  return grouping.period !== undefined;
}

/** One running merge per group: a metric, over the rows that pass the lane's own filter. */
export interface Lane {
  metric: Metric;
  filter?: Filter;
  /** In a request: the numbers of a metric's ids are needed, and not only the ids. */
  withNumbers?: boolean;
}

/** The metric that a lane of a request merges a stored one as. */
export function formFor({ withNumbers }: Lane, stored: Metric): Metric {
  return withNumbers ? stored : withoutNumbers(stored);
}

/** A lane of this reads no column, and has a value in each group where some stored row passed its filter. */
export const WITNESS: Metric = { name: '', type: count.type };

/** What to merge. It is plain JSON, so that it can be sent to helpers. */
export interface MergeSpec {
  by: Grouping[];
  filter: Filter;
  lanes: Lane[];
}

export interface MergePlan {
  spec: MergeSpec;
  blocks: Block[];
}

export function columnOfGrouping({ name, period }: Grouping): string {
  return period ? 'day' : name;
}

/** Whether no group has two values of a stored column. A period may bear the name of a dimension that was dropped. */
export function groupsBy(by: readonly Grouping[], column: string): boolean {
  return by.some(({ name, period = 'day' }) => name === column && period === 'day');
}

/** The columns that the lanes read, of those that were stored with `schema`. */
export function valueColumnsOf({ lanes }: MergeSpec, { metrics }: Schema): string[] {
  const stored = metrics.flatMap(({ name }) => lanes.find(({ metric }) => metric.name === name) ?? []);
  return stored.map(({ metric }) => stateColumn(metric));
}
