/** How a source tells a reader that an object is not simply what it stores. All of it travels in tasks, as JSON. */

import type { TimeOptions } from '../../job/input-options.js';
import type { Location } from '../../storage/storage.js';

/** A `timestamp` is read off a wall clock, and an `instant` is not. */
export type ValueType =
  | 'boolean'
  | 'integer'
  | 'float'
  | 'double'
  | 'decimal'
  | 'date'
  | 'time'
  | 'timestamp'
  | 'instant'
  | 'text'
  | 'uuid'
  | 'binary';

/** A column under the name that jobs use. A list is described as its items are, and a map's `fields` are its values'. */
export interface ViewColumn {
  name: string;
  /** Absent for a column with `fields`, and for a type that cannot be read. */
  type?: ValueType;
  /** A decimal's places. */
  scale?: number;
  fields?: ViewColumn[];
  repeats?: 'list' | 'map';
  /** Finds the column in a file that has field ids. */
  id?: number;
  /** Find it in any other. With neither these nor an id, it is never taken from the file. */
  storedNames?: string[];
  /** Its key in an object's `constants`. */
  slot?: number;
  /** Its value where neither the file nor `constants` has it. Default: null. */
  fallback?: string;
}

/** The columns from the top of a schema down to one of them. */
export type ColumnPath = ViewColumn[];

/** Values are spelled as view/values.ts spells them. */
export type Constants = Record<number, string | null>;

export interface DeleteFile {
  location: Location;
  size: number;
  rows: number;
}

/** Deleted rows, by their positions in the whole object: a bitmap in its frame, or one with none, in base64. */
export type DeletionVector = { location: Location; start: number; end: number } | { bitmap: string };

/** A Parquet file whose rows delete the earlier rows that equal them in `key`. */
export interface KeyFile extends DeleteFile {
  key: ColumnPath[];
  sequence: number;
  /** Files of one scope have the same key, and hold for the same objects but for their sequence numbers. */
  scope: string;
}

/** Only the rows whose time falls on one day count. */
export interface DayRule {
  path: ColumnPath;
  time: TimeOptions;
  /** Texts that mean null. */
  nulls?: string[];
  /** Days since 1970. */
  day: number;
  /** Whether rows with no time must be reported, since the source knows of none. */
  reportsUndated: boolean;
}

export interface ObjectView {
  /** Those that the job reads. */
  columns: ViewColumn[];
  constants?: Constants;
  /** Set if a file with no field ids cannot be read at all. */
  needsIds?: boolean;
  vectors?: DeletionVector[];
  /** Parquet files of `file_path` and `pos`, in which the object is called `path`. */
  positionFiles?: DeleteFile[];
  path?: string;
  keyFiles?: KeyFile[];
  /** The object's place in the order of commits. */
  sequence?: number;
  day?: DayRule;
}
