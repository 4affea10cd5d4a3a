/**
 * What a segment says of its files. Each is plain Parquet, with three kinds of index in the gaps between its chunks:
 *
 *   row group   | key chunks | directory | value chunks, in small pages |
 *   file        | row groups | leading values and their sizes | index | footer |
 *
 * The manifest leads to a file's index, that to a row group's head (its keys and directory), and that to each page.
 * Every step brings the checksums of the next, which Parquet's own page index has no place for.
 */
import type { Day } from '../../common/days.js';
import type { ValueRange } from '../../expressions/index.js';
import type { Manifest } from '../manifest.js';

/** A range of a file. */
export interface Section {
  start: number;
  end: number;
  checksum: string;
}

/** Of each key column; null where the values are too long to list. */
export type KeyRanges = (ValueRange | null)[];

export interface GroupIndex {
  rows: number;
  head: Section;
  /** Where, in the file, the head's directory starts. */
  directory: number;
  end: number;
  ranges: KeyRanges;
  /** How many distinct values the first key column has. */
  leadingValues: number;
}

/** Each row group's distinct values of the first key column, one group after another. */
export interface LeadingValues {
  count: number;
  /** Compressed. They decide the filters that bounds cannot, such as `like '%a%'`. */
  texts: Section & { plainBytes: number };
  /** For each distinct metric, an f32 for each value: the sum of its rows' estimates, which `--top` starts from. */
  sizes: (Section & { metric: string })[];
}

export interface FileIndex {
  groups: GroupIndex[];
  leading: LeadingValues;
}

export interface TableFile {
  /** Relative to the store. */
  path: string;
  bytes: number;
  keys: number;
  ranges: KeyRanges;
  /** A short index is given here, which saves a request. */
  index: FileIndex | Section;
}

/** Where a page's body lies, and its size before compression. */
export type PagePlace = [start: number, end: number, plainBytes: number];
export type ValuePage = [...PagePlace, rows: number, checksum: string];

export interface ValueChunk {
  column: string;
  /** Of a value; 0 when each follows its length. */
  width: number;
  nullable: boolean;
  compressed: boolean;
  /** Placed from the end of the head. */
  pages: ValuePage[];
}

export interface Directory {
  /** Placed from the start of the head, and all compressed. */
  keys: { values: number; dictionary: PagePlace; codes: PagePlace }[];
  values: ValueChunk[];
}

/**
 * - `total`: each key once, with the span's days merged.
 * - `daily`: each key on each of the span's days.
 * - `strays`: each key on each day outside the span, such as late events'.
 */
export type TableKind = 'total' | 'daily' | 'strays';

export interface SegmentGrain {
  /** Its dimensions, the one with the most values first. Rows are sorted by them, and then by day. */
  order: string[];
  tables: Partial<Record<TableKind, TableFile[]>>;
}

export interface SegmentManifest {
  /** The days of the span that have rows. */
  days: Day[];
  /** The days of `strays`. The undated batch's segments have none: its other days are in other segments. */
  strayDays: (Day | null)[];
  /** In the order of a batch's grains; null for one that the segment lacks. */
  grains: (SegmentGrain | null)[];
  /** Its batches' own manifests, so that a question about a year does not fetch 365. */
  batches?: Manifest[];
}

export function keyColumnsOfTable(order: readonly string[], kind: TableKind): string[] {
  return kind === 'total' ? [...order] : [...order, 'day'];
}

export function filesOfSegment({ grains }: SegmentManifest): TableFile[] {
  return grains.flatMap((grain) => Object.values(grain?.tables ?? {}).flat());
}

export function bytesOfFiles(files: readonly { bytes: number }[]): number {
  return files.reduce((sum, { bytes }) => sum + bytes, 0);
}
