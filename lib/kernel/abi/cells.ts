/**
 * How a reader hands rows to the aggregator. Files in this folder compile both as TypeScript and as AssemblyScript.
 *
 * A batch holds up to BATCH_ROWS rows, a column at a time. A cell is 8 bytes:
 *
 *   0         4                       8
 *   | pointer | kind:4 bits, length:28 |      all zero is null, as is any text or list of length 0
 */
export const BATCH_ROWS = 8192;
export const CELL_BYTES = 8;
export const CELL_KIND_SHIFT = 28;
export const CELL_LENGTH_MASK = 0x0fffffff;

export enum CellKind {
  /** `length` bytes: unescaped UTF-8, or the raw bytes of a binary column. */
  Text = 0,
  /** `length` cells, none of them a list by the time that the aggregator has them. */
  List = 1,
  /** An i64. Only in a column that is never used as text. */
  Integer = 2,
  /** An i64 of seconds since 1970 UTC. Only in a column used for time alone. */
  Instant = 3,
  /** As Instant, but read off a wall clock that names no zone. */
  WallClock = 4,
  /** An i64 of digits, then an i32 of how many are decimal places. Only in a column used for amounts alone. */
  Decimal = 5,
  /** As WallClock, for the midnight of a date that has no time of day. */
  Date = 6,
}

export const DECIMAL_PLACES = 8;
export const DECIMAL_BYTES = 12;
export const MAX_CELL_PLACES = 30;

/** Decimal places of a fixed-point amount: an i128, stored as Parquet's DECIMAL(38, 12). */
export const AMOUNT_SCALE = 12;
export const AMOUNT_BYTES = 16;
