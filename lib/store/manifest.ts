import type { Day } from '../common/days.js';
import type { Schema } from '../job/schema.js';

/** An immutable object in the store. */
export interface StoredFile {
  /** Relative to the store, so that a store can be moved. */
  path: string;
  bytes: number;
  checksum: string;
}

/** A key's values: the day, then the grain's dimensions. */
export type KeyValues = (string | null)[];

/** A Parquet file of keys in order: by UTF-8 bytes, column by column, nulls first. */
export interface DataFile extends StoredFile {
  keys: number;
  firstKey: KeyValues;
  lastKey: KeyValues;
  /** The footer is the file's last `footerBytes` bytes. It holds the checksum of each column chunk. */
  footerBytes: number;
  footerChecksum: string;
}

/** One grouping of a batch. Its files hold disjoint ranges of keys, in order. */
export interface Grain {
  dimensions: string[];
  files: DataFile[];
}

export interface StoredOverlap {
  metric: string;
  by: string;
  files: StoredFile[];
}

/** `rows` is `countedRows + filteredRows + badRows`. */
export interface RowCounts {
  rows: number;
  countedRows: number;
  filteredRows: number;
  badRows: number;
  badRowsByCause: Record<string, number>;
  badRowSamples: string[];
  /** Per metric: counted rows whose id or amount was null or empty. */
  emptyValues: Record<string, number>;
  /** Amounts with more decimal places than are kept. */
  roundedValues: number;
  /** Per expression: values that did not fit it, and gave null. Absent in version 1. */
  misfitValues?: Record<string, number>;
  /** Columns in which some counted row had a list of several items, and the other lists on their paths. */
  listColumns: string[];
  /** Columns of ids or dimensions in which some value starts or ends with a space. */
  paddedColumns: string[];
  /** Columns of text ids in which a sample of rows had one such as `1.23457E+15`. */
  shortenedColumns: string[];
}

/** A way to write an id. As text, one id in two forms counts as two. */
export type IdForm = 'integer' | 'whole-float' | 'lower-uuid' | 'upper-uuid' | 'lower-hex' | 'upper-hex';

/** A column that an expression or a filtered metric reads, and that no record had. */
export interface AbsentColumn {
  name: string;
  /** A name that records did have, and that looks like it. */
  near?: string;
}

/** One or two values of a dimension that differ only in what the function `cure` takes away. */
export interface Lookalike {
  dimension: string;
  cure: 'lower' | 'normalize';
  values: string[];
}

export interface RowStatistics extends RowCounts {
  /** Only those that are worth a warning. */
  absentColumns?: AbsentColumn[];
  lookalikes?: Lookalike[];
  /** Metrics in which some stored number of an id outgrew its range. */
  overflowedMetrics?: string[];
  /** Per column of text ids: the forms that a sample of its rows had. Absent in version 1. */
  idForms?: Record<string, IdForm[]>;
  /** Rows of a table that were met with no `input.batchBy`, and so are in no batch. They are not among `rows`. */
  undatedRows?: number;
}

export interface RunStatistics extends RowStatistics {
  inputObjects: number;
  inputBytes: number;
  mapTasks: number;
  shards: number;
  /** How many tasks each level of the tree had. */
  reduceTasks: number[];
  seconds: number;
}

/** Everything about one published batch. */
export interface Manifest {
  batch: string;
  schema: Schema;
  /** The full grain first, then the roll-ups. */
  grains: Grain[];
  overlaps: StoredOverlap[];
  /** Dimensions under which some row has several values, so that adding across them would count it twice. */
  multiValued: string[];
  /** The days that have rows, in order; null stands for rows with no day. */
  days: (Day | null)[];
  statistics: RunStatistics;
  /** What the source warned of when the batch was planned. */
  inputWarnings?: string[];
  /** ISO 8601; format 1 has none. Unlike a file's time, it survives a copy. */
  finishedAt?: string;
}

export function filesOf({ grains, overlaps }: Pick<Manifest, 'grains' | 'overlaps'>): StoredFile[] {
  return [...grains, ...overlaps].flatMap(({ files }) => files);
}

/** `keys` are those of the full grain. */
export function sizeOf(manifest: Manifest): { keys: number; storedBytes: number } {
  return {
    keys: (manifest.grains[0]?.files ?? []).reduce((sum, { keys }) => sum + keys, 0),
    storedBytes: filesOf(manifest).reduce((sum, { bytes }) => sum + bytes, 0),
  };
}
