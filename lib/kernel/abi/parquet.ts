/** What the stored bytes of a Parquet value stand for. Integers are little-endian, and as wide as their cell. */
export enum Meaning {
  /** An integer with `scale` decimal places. */
  Signed = 0,
  Unsigned = 1,
  /** As Signed, but big-endian and of any width up to MAX_DECIMAL_BYTES. */
  WideDecimal = 2,
  /** Days since 1970. */
  Date = 3,
  /** Time since midnight, in seconds with `scale` decimal places. */
  Time = 4,
  /** As Time, but since 1970. */
  Timestamp = 5,
  /** INT96: an i64 of nanoseconds since midnight, then an i32 Julian day. */
  JulianTimestamp = 6,
  Uuid = 7,
}

export const MAX_DECIMAL_BYTES = 32;
export const MAX_DECIMAL_SCALE = 76;
/** The longest text of a decimal, and of any other value. */
export const DECIMAL_TEXT_BYTES = 80;
export const VALUE_TEXT_BYTES = 48;

/** The state of a decoder of runs (assembly/parquet/runs.ts). */
export const RUNS_BYTES = 32;

/** How a look-up of cells in a dictionary went. */
export enum IndexOutcome {
  Found = 0,
  TooFew = 1,
  OutOfRange = 2,
}
