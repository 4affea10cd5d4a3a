import type { Column, Table } from '../../common/table.js';
import type { Estimate } from '../../sketches/estimate.js';

/** What a question read, and how. */
export interface Explanation {
  /** The stored groupings that were chosen, and for how many batches each. Two sets may each choose their own. */
  grains: { dimensions: string[]; batches: number }[];
  /** Spans of days that were read from segments, not from their batches. */
  segments: number;
  files: { read: number; skipped: number };
  /** Within the files that were read. */
  rowGroups: { read: number; skipped: number };
  /** Stored keys in the row groups that were read. */
  keys: number;
  columns: string[];
  /** Range reads of data files, and their size. Footers that were cached do not count. */
  reads: number;
  bytesRead: number;
  /** More than 1 when the groups did not fit in memory at once. */
  passes: number;
  /** Further invocations of the query function that shared the merge. */
  helpers: number;
}

export interface Answer extends Table {
  /**
   * The labels of the periods behind the rows that the store or the question has only a part of, or nothing of. A
   * function that an earlier release deployed gives none.
   */
  partialPeriods?: string[];
  explanation: Explanation;
}

export function textColumn(name: string): Column {
  return { name, kind: 'text' };
}

export function estimateColumns(name: string): Column[] {
  return [
    { name, kind: 'estimate' },
    { name: `${name}_lower`, kind: 'bound' },
    { name: `${name}_upper`, kind: 'bound' },
  ];
}

/** The cells of those columns. They are null where the size is unknown. */
export function estimateCells(size: Estimate | undefined): (number | null)[] {
  return size ? [size.estimate, size.lower, size.upper] : [null, null, null];
}
