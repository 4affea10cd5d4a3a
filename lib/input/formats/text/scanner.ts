import type { InputFormat } from '../../../job/input-options.js';
import { type FieldPart, PICK_BYTES, PICK_COLUMN, PICK_FIELD, PICK_PART } from '../../../kernel/abi/scan.js';
import type { Allocations } from '../../../kernel/allocations.js';
import type { Engine } from '../../../kernel/engine.js';
import type { ByteReader } from '../../../storage/storage.js';
import type { BadRow } from '../reader.js';
import type { LongRecord } from './json/long-record.js';

/** What a text format makes of one object's head. */
export interface TextLayout {
  format: InputFormat;
  /** The names of the columns, as far as the head shows them. */
  names: string[];
  /** Further names for some of them. */
  aliases?: string[];
  /** The paths of the lists of objects, which `input.unnest` could name. */
  lists?: string[];
  /** Whether each record names its own columns, so that one missing from `names` may yet turn up. */
  isOpenEnded: boolean;
  /** The offset of the first record. */
  dataStart: number;
  /** Whether reading can start at any record. */
  isSplittable: boolean;
  /** How the format itself writes null, whatever `input.nulls` lists. */
  nulls?: string[];
  /** What to add to the message about a missing column. */
  missingColumnAdvice?: string;
  /** The values of these columns in the first rows, for a format that may write numbers as the locale does. */
  localNumbers?(columns: string[]): { values: string[]; isPointLikely: boolean };
  /** Sets up the kernel to fill the batch's columns from the fields of these names. Those it lacks are left alone. */
  start(setup: KernelSetup, columns: string[]): Scanner;
}

export interface KernelSetup {
  engine: Engine;
  /** Released when the split has been read. */
  allocations: Allocations;
  /** The positions of the columns that are requested as aligned. */
  alignedColumns: number[];
  /** Opens a second reader of the text, at an offset. The caller closes it. */
  openAt(offset: number): Promise<ByteReader>;
  /** Readies one empty row, for text that ends at the address `end` and is not in the buffer. */
  beginScan(end: number): void;
}

/** The kernel, set up for one object. All arguments are addresses. */
export interface Scanner {
  /** Reads up to `maxRows` of the records that start in [from, splitEnd), and returns how many. */
  scan(from: number, splitEnd: number, maxRows: number): number;
  /** Where a record may start, after a boundary that lies in [from, end); 0 if nowhere. */
  seek(from: number, end: number): number;
  /** A second opinion on records that were read from a guessed start. */
  looksWhole?(from: number, end: number): boolean;
  /** What a record needs, to follow "expected": `6 fields, as in the header`. */
  expectedFields?: string;
  /** The columns that no record has named so far. */
  unseenColumns?(): string[];
  forgetSeenColumns?(): void;
  /** Whether the last scan stopped among the rows of one record. */
  isInsideRecord?(): boolean;
  /** For a scanner that can stream a record which outgrows the buffer. */
  longRecord?: LongRecord;
  release?(): void;
  /** Reads on by the names in this line, which has a character for each byte. */
  followHeader?(line: string): void;
  /** Throws if no record can be found again after this one, whose end is unknown. */
  refuseToResume?(row: BadRow): void;
  /** Throws if the text must not end where it did. */
  checkEnd?(): void;
}

export interface FieldPick {
  field: number;
  column: number;
  part: FieldPart;
}

/** Returns the address of the picks, laid out for the kernel. */
export function writePicks(
  allocations: Allocations,
  picks: FieldPick[],
  rankOf = ({ field }: FieldPick) => field,
): number {
  const list = Buffer.alloc((picks.length + 1) * PICK_BYTES, -1);
  for (const [index, pick] of picks.toSorted((a, b) => rankOf(a) - rankOf(b)).entries()) {
    list.writeInt32LE(pick.field, index * PICK_BYTES + PICK_FIELD);
    list.writeInt32LE(pick.column, index * PICK_BYTES + PICK_COLUMN);
    list.writeInt32LE(pick.part, index * PICK_BYTES + PICK_PART);
  }
  return allocations.copy(list);
}
