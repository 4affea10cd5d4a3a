/**
 * A deleted key, in a list or in an open-addressing table:
 *
 *   0                 12      16
 *   | 96 bits of hash | stamp |      a later delete has a greater stamp; 0 is an empty slot
 */
export const KEY_ENTRY_BYTES = 16;
export const KEY_STAMP_OFFSET = 12;

export enum Widening {
  FloatToDouble = 0,
  IntegerToDouble = 1,
  DateToMilliseconds = 2,
}
