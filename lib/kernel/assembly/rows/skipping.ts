// Rows that do not count. `skipped` has a bit for each row of an object, and a batch starts at its row `first`.
import { BATCH_ROWS, CELL_BYTES } from '../../abi/cells';
import { MIN_DAY } from '../../abi/values';
import { KEY_ENTRY_BYTES, KEY_STAMP_OFFSET } from '../../abi/views';
import { keepLoads } from '../aggregate/prefetch';
import { murmur, secondHalf } from '../kinds/parts/murmur';
import { cellAddress, cellLength, cellPointer, NULL_CELL } from './cells';

const KEPT_ROWS = memory.data(BATCH_ROWS * sizeof<u16>() + sizeof<u16>(), 16);
const SECOND_HASH_OFFSET = 8;
const PREFETCHED: u32 = 128;

// @inline
function isSkipped(skipped: usize, row: u32): u32 {
  return (<u32>load<u8>(skipped + (row >> 3)) >> (row & 7)) & 1;
}

// @inline
function skipIf(skipped: usize, row: u32, condition: bool): void {
  store<u8>(skipped + (row >> 3), <u32>load<u8>(skipped + (row >> 3)) | (u32(condition) << (row & 7)));
}

export function countSkipped(skipped: usize, first: u32, count: u32): u32 {
  const end = first + count;
  let found: u32 = 0;
  let row = first;
  for (; row < end && (row & 7) !== 0; row++) found += isSkipped(skipped, row);
  for (; row + 64 <= end; row += 64) found += <u32>popcnt(load<u64>(skipped + (row >> 3)));
  for (; row < end; row++) found += isSkipped(skipped, row);
  return found;
}

/** Moves the rows that count to the front of the batch, and returns how many they are. */
export function dropSkipped(cells: usize, columnCount: i32, count: u32, skipped: usize, first: u32): u32 {
  const dropped = countSkipped(skipped, first, count);
  if (dropped === 0 || dropped === count) return count - dropped;
  let kept: u32 = 0;
  for (let row: u32 = 0; row < count; row++) {
    store<u16>(KEPT_ROWS + kept * sizeof<u16>(), row);
    kept += isSkipped(skipped, first + row) ^ 1;
  }
  for (let column = 0; column < columnCount; column++) {
    const start = cellAddress(cells, column, 0);
    for (let row: u32 = 0; row < kept; row++) {
      const from = <u32>load<u16>(KEPT_ROWS + row * sizeof<u16>());
      store<u64>(start + row * CELL_BYTES, load<u64>(start + from * CELL_BYTES));
    }
  }
  return kept;
}

/** Skips the rows of other days. Returns how many have a ValueFault for a day: those are left to the caller. */
export function skipOtherDays(days: usize, count: u32, day: i32, skipped: usize, first: u32): u32 {
  let faults: u32 = 0;
  for (let row: u32 = 0; row < count; row++) {
    const found = load<i32>(days + row * sizeof<i32>());
    if (found < MIN_DAY) faults++;
    else if (found !== day) skipIf(skipped, first + row, true);
  }
  return faults;
}

/** The first row after `from` whose text differs from that row's, or `count`. */
export function endOfEqualTexts(cells: usize, from: i32, count: i32): i32 {
  const known = load<u64>(cellAddress(cells, 0, from));
  for (let row = from + 1; row < count; row++) {
    const cell = load<u64>(cellAddress(cells, 0, row));
    if (cell === known) continue;
    if (cellLength(cell) !== cellLength(known)) return row;
    if (memory.compare(cellPointer(cell), cellPointer(known), cellLength(cell)) !== 0) return row;
  }
  return count;
}

/** Writes an entry (abi/views.ts) for each row's key. Here a null differs from an empty text. */
export function hashKeys(cells: usize, columnCount: i32, count: i32, stamp: u32, entries: usize): void {
  for (let row = 0; row < count; row++, entries += KEY_ENTRY_BYTES) {
    let first: u64 = 0;
    let second: u64 = 0;
    for (let column = 0; column < columnCount; column++) {
      const cell = load<u64>(cellAddress(cells, column, row));
      first = murmur(cellPointer(cell), <usize>cellLength(cell), first + (cell === NULL_CELL ? 1 : 2));
      second = rotl<u64>(second, 1) ^ secondHalf;
    }
    store<u64>(entries, first);
    store<u32>(entries, <u32>(second >> 32), SECOND_HASH_OFFSET);
    store<u32>(entries, stamp, KEY_STAMP_OFFSET);
  }
}

// @inline
function stampOf(entry: usize): u32 {
  return load<u32>(entry, KEY_STAMP_OFFSET);
}

// @inline
function homeOf(table: usize, slotCount: u32, entry: usize): usize {
  return table + <usize>(((load<u64>(entry) >> 32) * slotCount) >> 32) * KEY_ENTRY_BYTES;
}

/** Loads the first slots of the next few entries, so that their cache misses overlap. */
// @inline
function prefetchSlots(table: usize, slotCount: u32, entries: usize, count: u32): void {
  let total: usize = 0;
  for (let index: u32 = 0; index < min(count, PREFETCHED); index++) {
    total += load<usize>(homeOf(table, slotCount, entries + index * KEY_ENTRY_BYTES));
  }
  keepLoads(total);
}

/** The slot that has the entry's key, or else the empty one where it belongs. The table is never full. */
// @inline
function slotOf(table: usize, slotCount: u32, entry: usize): usize {
  const first = load<u64>(entry);
  const second = load<u32>(entry, SECOND_HASH_OFFSET);
  const end = table + slotCount * KEY_ENTRY_BYTES;
  let slot = homeOf(table, slotCount, entry);
  while (stampOf(slot) !== 0 && (load<u64>(slot) !== first || load<u32>(slot, SECOND_HASH_OFFSET) !== second)) {
    slot += KEY_ENTRY_BYTES;
    if (slot === end) slot = table;
  }
  return slot;
}

/** Raises each entry's key to its stamp, and returns how many keys were new. Those are added only if `adds`. */
export function stampKeys(table: usize, slotCount: u32, entries: usize, count: u32, adds: bool): u32 {
  let added: u32 = 0;
  for (let index: u32 = 0, entry = entries; index < count; index++, entry += KEY_ENTRY_BYTES) {
    if (index % PREFETCHED === 0) prefetchSlots(table, slotCount, entry, count - index);
    if (stampOf(entry) === 0) continue;
    const slot = slotOf(table, slotCount, entry);
    const before = stampOf(slot);
    if (before === 0 && !adds) continue;
    added += u32(before === 0);
    if (before < stampOf(entry)) v128.store(slot, v128.load(entry));
  }
  return added;
}

/** Skips the rows whose keys have a greater stamp in the table than in `entries`. */
export function skipKeys(table: usize, slotCount: u32, entries: usize, count: u32, skipped: usize, first: u32): void {
  for (let row: u32 = 0; row < count; row++, entries += KEY_ENTRY_BYTES) {
    if (row % PREFETCHED === 0) prefetchSlots(table, slotCount, entries, count - row);
    skipIf(skipped, first + row, stampOf(slotOf(table, slotCount, entries)) > stampOf(entries));
  }
}
