/**
 * What compaction and the kernel agree on. Its records are those of a spill, with another key:
 *
 *   | the part of the segment | each dimension, in the segment's order | the day's code |
 *
 * Each is text, written as in a spill's key: every byte + 1, then 0.
 */

/** A row group's keys. Their codes fit 16 bits, and a filter on one value looks at no more than these. */
export const TABLE_GROUP_KEYS = 16384;

/** The buffers of a row group that the encoder hands over. */
export enum TableBuffer {
  /** Of a key column: its distinct values, each after its u32 length, with every byte + 1. */
  Dictionary = 0,
  /** Of a key column: a u16 for each row. */
  Codes = 1,
  /** Of a metric: each row's state after its u32 length. */
  States = 2,
  /** Of a metric that has one: for each value of the first key column, the sum of its rows' estimates, as an f64. */
  Sizes = 3,
}
