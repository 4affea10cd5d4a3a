/** What the pipeline and the aggregator agree on. */
export const MAX_DIMENSIONS = 64;
export const MAX_METRICS = 64;
/** The full grain and the roll-ups. */
export const MAX_GRAINS = 64;
export const MAX_VALUE_BYTES = 32768;
/** The product of a row's numbers of values, over all its dimensions. */
export const MAX_KEYS_PER_ROW = 100000;

/** Stands for a column that the job does not have, and for the day of a row that has none. */
export const NO_COLUMN = -1;
export const NO_DAY = -719163;

/** What a metric takes from a cell. */
export enum Feed {
  TextIds = 0,
  Utf16Ids = 1,
  LongIds = 2,
  IntIds = 3,
  Sketches = 4,
  Amounts = 5,
  Count = 6,
}

/** The columns that a metric has in a data file. */
export enum StoredForm {
  /** The estimate, its two bounds, and the sketch. */
  Sketch = 0,
  Count = 1,
  Amount = 2,
}

export enum Splitter {
  None = 0,
  Words = 1,
  Separator = 2,
}

export enum ColumnTrait {
  /** Some cell was a list of several items. */
  List = 1,
  /** Some value started or ended with a space. */
  Padded = 2,
  /** Some cell was a list, if only of one item. */
  InList = 4,
}

/** Ways to write an id, which hash apart as text. Each is a bit. */
export enum IdShape {
  Integer = 1,
  WholeFloat = 2,
  LowerUuid = 4,
  UpperUuid = 8,
  LowerHex = 16,
  UpperHex = 32,
}

/** Why a row is not counted. */
export enum RowFault {
  None = 0,
  Filtered = 1,
  /** Comes with a ValueFault. */
  Value = 2,
  /** Comes with a sketch fault. */
  Sketch = 3,
  NoTime = 4,
  UnexpectedList = 5,
  IntOutOfRange = 6,
  NotUtf8 = 7,
  ValueTooLong = 8,
  TooManyKeys = 9,
  NotWhole = 10,
  NumberTooLarge = 11,
}

/**
 * A spill is records in key order. Lengths are little-endian.
 *
 *   | u32 record bytes | u32 key bytes | key | per metric: u32 bytes, serialised sketch |
 *
 * A key sorts as its bytes do. UTF-8 never has the byte FF, so adding one frees 0 to end a value; null is empty.
 *
 *   | u8 grain | u24 big-endian: day - NO_DAY | per dimension of the grain: each byte + 1, then 0 |
 */
export const RECORD_KEY_BYTES_OFFSET = 4;
export const RECORD_KEY_OFFSET = 8;
export const KEY_HEADER_BYTES = 4;

/** The width of values that each follow their length. */
export const ANY_WIDTH = 0;

/** The parts of a Parquet column that the encoder hands over. */
export enum ColumnPart {
  Values = 0,
  /** Of the column that was compressed last. */
  Page = 1,
  Minimum = 2,
  Maximum = 3,
}
