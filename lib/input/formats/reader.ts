/** What the reader of a format is given, and where it puts its rows. It knows nothing of how its object was chosen. */

import type { InputOptions, TimeOptions } from '../../job/input-options.js';
import type { Engine } from '../../kernel/engine.js';
import type { Location, Storage, StoredObject } from '../../storage/storage.js';
import type { ObjectView } from '../view/view.js';

/** What the job does with a column's values: `long` is an integer id, `number` an amount. */
export type ColumnUse = 'text' | 'time' | 'number' | 'long' | 'sketch';

export interface ColumnRequest {
  /** A column, a dotted path into nested data, or the name in a `name=value` folder. */
  name: string;
  uses: ColumnUse[];
  /** In a list of records, one that lacks this field must leave a null, so that fields can be paired by position. */
  isAligned?: boolean;
  /** Only expressions read it, so it is null in a Parquet or Avro file from before it was added. */
  isOptional?: boolean;
  /** What to add to the error if the input lacks it. */
  advice?: string;
}

/** Everything that a reader needs to know about a job. */
export interface InputSource {
  storage: Storage;
  options: InputOptions;
  time?: TimeOptions;
  /** Distinct names, in the order of the batch's columns. */
  columns: ColumnRequest[];
  /** Whether to refuse a table that ends with a row of totals. */
  refusesTotals?: boolean;
}

export interface InputObject extends Pick<StoredObject, 'location' | 'size'> {
  /** Absent for an object that never changes. */
  etag?: string;
  view?: ObjectView;
}

/** A split owns the records (in Parquet, the row groups) whose first byte lies in [start, end). */
export interface Split {
  object: InputObject;
  start: number;
  end: number;
  /** Whether `start` is known to be where a record starts. If not, the reader guesses the first record. */
  aligned: boolean;
}

export interface RowPlace {
  /** 1-based, counted from the split's first record: a line of text, or a Parquet row. */
  line: number;
  unit: 'line' | 'row';
}

export interface BadRow extends RowPlace {
  /** A short fixed phrase, by which bad rows are counted: `wrong number of fields`. */
  cause: string;
  /** What was found and, where a setting would help, which. */
  detail: string;
}

/** Where a reader puts its rows. */
export interface RowSink {
  readonly engine: Engine;
  /** The address of the batch of cells that the reader fills (kernel/abi/cells.ts). */
  readonly cells: number;
  /** Takes the batch's first `rowCount` rows. It may grow the engine's memory, and overwrite the cells. */
  accept(rowCount: number, placeOf: (row: number) => RowPlace): Promise<void>;
  /** Takes a record that could not be read. It throws once there are too many; let that pass. */
  reject(row: BadRow): void;
  /** Hears of a row that is in no batch, since it has no day. */
  noteUndated?(): void;
  /** Hears of stored bytes consumed, for progress. */
  advance(bytes: number): void;
  /** Hears the offset of the split's first record before any row, so that a wrong guess explains a failure. */
  begin(firstRecord: number): void;
}

/** `sink`, with another way to take rows. */
export function withAccept(sink: RowSink, accept: RowSink['accept'], cells = sink.cells): RowSink {
  return {
    engine: sink.engine,
    cells,
    accept,
    reject: (row) => sink.reject(row),
    noteUndated: () => sink.noteUndated?.(),
    advance: (bytes) => sink.advance(bytes),
    begin: (firstRecord) => sink.begin(firstRecord),
  };
}

/** Tells the sink of each of the split's own bytes once, as reading reaches an offset in the object. */
export function progressReporter({ start, end }: Split, sink: RowSink): (offset: number) => void {
  let reported = start;
  return (offset) => {
    const bytes = Math.min(offset, end) - reported;
    if (bytes <= 0) return;
    reported += bytes;
    sink.advance(bytes);
  };
}

export interface SplitOutcome {
  /** The offset of the first record at or past the split's end: where the next split must have begun. */
  nextRecord: number;
  /** Lines (or Parquet rows) from the split's first record up to `nextRecord`. */
  lines: number;
  /** Requested columns that no record had. In JSON any may be; in Parquet and Avro, the optional ones. */
  absentColumns: string[];
  /** Some names that records did have, to suggest in place of an absent one. */
  otherColumns: string[];
  /** A file whose schema lacks the absent columns. */
  lackingFile?: Location;
}
