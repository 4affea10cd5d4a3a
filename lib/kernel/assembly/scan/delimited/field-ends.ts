// The index of a window of delimited text, which a first pass writes 64 bytes at a time and a second turns into cells.
//
//   FIELD_ENDS:   | address of each separator and line end … |
//   ROW_ENTRIES:  | for each row of the batch, the address of its first entry in FIELD_ENDS … |
import { BATCH_ROWS } from '../../../abi/cells';

/** Small enough for the index and its text to stay in cache between the passes. */
export const WINDOW_BYTES: usize = 1 << 14;
export const ENTRY_BYTES: usize = 4;
export const BLOCK_BYTES: usize = 64;

export const FIELD_ENDS = memory.data(<i32>((WINDOW_BYTES + 2 * BLOCK_BYTES) * ENTRY_BYTES), 16);
export const ROW_ENTRIES = memory.data(BATCH_ROWS * <i32>ENTRY_BYTES, 16);

/** What a window holds beyond plain ASCII fields. The second pass skips the work for whatever is absent. */
export const HAS_QUOTES = 1;
export const HAS_DOUBLED_QUOTES = 2;
export const HAS_QUOTED_LINE_ENDS = 4;
export const HAS_NON_ASCII = 8;

export let windowTraits = 0;
/** Entries from here on are junk. */
export let fieldEndsLimit: usize = 0;

/** `allBytes` is the window's vectors, ORed together. */
// @inline
export function finishIndex(limit: usize, allBytes: v128, quoteTraits: i32): void {
  fieldEndsLimit = limit;
  windowTraits = quoteTraits | (i8x16.bitmask(allBytes) !== 0 ? HAS_NON_ASCII : 0);
}

// @inline
export function setRowEntry(row: i32, entry: usize): void {
  store<usize>(<usize>row * ENTRY_BYTES, entry, ROW_ENTRIES);
}

/** A bit for each byte of a block, from the four vectors that mark them. */
// @inline
export function bitsOf(a: v128, b: v128, c: v128, d: v128): u64 {
  const low = i8x16.bitmask(a) | (i8x16.bitmask(b) << 16);
  const high = i8x16.bitmask(c) | (i8x16.bitmask(d) << 16);
  return <u64>(<u32>low) | ((<u64>(<u32>high)) << 32);
}

// @inline
function dropLowest(bits: u64): u64 {
  return bits & (bits - 1);
}

/** Writes the addresses of the two lowest bits, or junk where there is none, and returns the other bits. */
// @inline
export function writeTwo(out: usize, block: usize, bits: u64): u64 {
  store<usize>(out, block + <usize>ctz(bits));
  const rest = dropLowest(bits);
  store<usize>(out, block + <usize>ctz(rest), ENTRY_BYTES);
  return dropLowest(rest);
}

// @inline
export function writeFour(out: usize, block: usize, bits: u64): u64 {
  return writeTwo(out + 2 * ENTRY_BYTES, block, writeTwo(out, block, bits));
}

/** Writing a fixed number of entries, and keeping only the real ones, spares a branch that no processor can predict. */
// @inline
export function appendFieldEnds(out: usize, block: usize, bits: u64): usize {
  const end = out + <usize>popcnt(bits) * ENTRY_BYTES;
  let rest = writeTwo(out + 4 * ENTRY_BYTES, block, writeFour(out, block, bits));
  if (rest !== 0) {
    let at = out + 6 * ENTRY_BYTES;
    do {
      rest = writeFour(at + 4 * ENTRY_BYTES, block, writeFour(at, block, rest));
      at += 8 * ENTRY_BYTES;
    } while (rest !== 0);
  }
  return end;
}
