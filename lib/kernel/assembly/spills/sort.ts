// Multikey quicksort (Bentley and Sedgewick, 1997) of a table's entries, on eight key bytes at a time.
// Each item carries those bytes, so that comparing needs no visit to the entry.
//
//   item:  | u64 digit: eight key bytes, big-endian | u32 entry | unused |
import { entryKey, entryKeyLength, KeyTable } from '../grains/key-table';
import { takePermanent } from '../memory/arena';
import { compareBytes } from '../memory/byte-buffer';

export const ITEM_BYTES: usize = 16;
export const ITEM_ENTRY_OFFSET = 8;
const DIGIT_BYTES: usize = 8;
const INSERTION_SORT_BYTES: usize = 12 * ITEM_BYTES;

let pivotState: u32 = 1;

// @inline
export function itemEntry(item: usize): usize {
  return load<u32>(item, ITEM_ENTRY_OFFSET);
}

// @inline
function swap(a: usize, b: usize): void {
  const item = v128.load(a);
  v128.store(a, v128.load(b));
  v128.store(b, item);
}

/** No key is a prefix of another, so two that agree so far both have a digit at `depth`. */
function loadDigits(start: usize, end: usize, depth: usize): void {
  for (let item = start; item < end; item += ITEM_BYTES) {
    store<u64>(item, bswap<u64>(load<u64>(entryKey(itemEntry(item)) + depth)));
  }
}

// @inline
function randomDigit(start: usize, end: usize): u64 {
  pivotState = pivotState * 1664525 + 1013904223;
  return load<u64>(start + <usize>((<u64>pivotState * <u64>((end - start) / ITEM_BYTES)) >> 32) * ITEM_BYTES);
}

// @inline
function choosePivot(start: usize, end: usize): u64 {
  const a = randomDigit(start, end);
  const b = randomDigit(start, end);
  return max(min(a, b), min(max(a, b), randomDigit(start, end)));
}

/** Moves the items below `limit` to the front, with no branch on their values, and returns where they end. */
// @inline
function partition(start: usize, end: usize, limit: u64): usize {
  let boundary = start;
  for (let item = start; item < end; item += ITEM_BYTES) {
    const below = load<u64>(item) < limit;
    swap(item, boundary);
    boundary += <usize>below * ITEM_BYTES;
  }
  return boundary;
}

// @inline
function precedes(a: usize, b: usize): bool {
  if (load<u64>(a) !== load<u64>(b)) return load<u64>(a) < load<u64>(b);
  const first = itemEntry(a);
  const second = itemEntry(b);
  return compareBytes(entryKey(first), entryKeyLength(first), entryKey(second), entryKeyLength(second)) < 0;
}

function insertionSort(start: usize, end: usize): void {
  for (let next = start + ITEM_BYTES; next < end; next += ITEM_BYTES) {
    for (let item = next; item > start && precedes(item, item - ITEM_BYTES); item -= ITEM_BYTES) {
      swap(item, item - ITEM_BYTES);
    }
  }
}

/** Loops on the part that is at least half and recurses on the rest, so the stack stays shallow. */
function sortFrom(start: usize, end: usize, depth: usize): void {
  while (end - start > INSERTION_SORT_BYTES) {
    const pivot = choosePivot(start, end);
    const equal = partition(start, end, pivot);
    // No key holds the byte FF eight times over, so adding one cannot wrap.
    const above = partition(equal, end, pivot + 1);
    const half = (end - start) / 2;
    if (above - equal > ITEM_BYTES) loadDigits(equal, above, depth + DIGIT_BYTES);
    if (equal - start <= half) sortFrom(start, equal, depth);
    if (above - equal <= half) sortFrom(equal, above, depth + DIGIT_BYTES);
    if (end - above <= half) sortFrom(above, end, depth);
    if (equal - start > half) {
      end = equal;
    } else if (end - above > half) {
      start = above;
    } else if (above - equal > half) {
      start = equal;
      end = above;
      depth += DIGIT_BYTES;
    } else {
      return;
    }
  }
  insertionSort(start, end);
}

/** An item for each of the table's entries, in the order of their keys, kept until the arena is reset. */
export function sortedEntries(table: KeyTable): usize {
  const start = takePermanent(<usize>(table.count + 1) * ITEM_BYTES);
  let end = start;
  for (let bucket: u32 = 0; bucket <= table.mask; bucket++) {
    const entry = table.entryIn(bucket);
    store<u32>(end, entry, ITEM_ENTRY_OFFSET);
    end += <usize>(entry !== 0) * ITEM_BYTES;
  }
  loadDigits(start, end, 0);
  sortFrom(start, end, 0);
  return start;
}
