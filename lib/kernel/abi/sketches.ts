/** One key's state for one metric: 8-aligned, and all zero when empty. */
export const SLOT_BYTES = 16;

/** Three f64: the estimate, its lower bound and its upper bound. */
export const ESTIMATE_BYTES = 24;

/** The seed that DataSketches uses unless told otherwise. */
export const DEFAULT_SEED = 9001;

/** PostgreSQL's cutoff code for "stay explicit while that is no larger than the registers". */
export const AUTOMATIC_CUTOFF = 63;

/** The third byte of a tuple sketch, and the size of an entry that the kernel writes: a hash, an f64 and a mode. */
export const TUPLE_FAMILY = 9;
export const TUPLE_ENTRY_BYTES = 17;

/** A double holds every whole number up to this, and so a tuple sketch does. */
export const MAX_WHOLE = 9007199254740991;

export enum SketchKind {
  Theta = 0,
  Hll = 1,
  PgHll = 2,
  Count = 3,
  Sum = 4,
  Min = 5,
  Max = 6,
  Tuple = 7,
}

/** Why serialised bytes were not merged. The slot is unchanged after any of these. */
export enum SketchFault {
  None = 0,
  NotASketch = 1,
  UnexpectedTheta = 2,
  UnexpectedHll = 3,
  UnexpectedPgHll = 4,
  UnknownVersion = 5,
  NotCompact = 6,
  OtherSeed = 7,
  Truncated = 8,
  TrailingBytes = 9,
  BadHeader = 10,
  BadEntries = 11,
  Undefined = 12,
  NarrowRegisters = 13,
  Overflow = 14,
  UnexpectedTuple = 15,
  UnknownSummary = 16,
  NotSummed = 17,
  NotWhole = 18,
}
