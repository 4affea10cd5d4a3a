// Nulls and lists. Each entry of a column has a definition level, which is the greatest when it has a value, and
// a repetition level, which is 0 when it starts a row. Levels are arrays of u32.
import { CELL_BYTES, CellKind } from '../../abi/cells';
import { cellLength, cellPointer, listItem, makeCell, NULL_CELL } from '../rows/cells';

// @inline
function levelAt(levels: usize, index: i32): u32 {
  return load<u32>(levels + index * 4);
}

export function countLevel(levels: usize, count: i32, level: u32): i32 {
  let sums = i32x4.splat(0);
  let index = 0;
  for (; index + 4 <= count; index += 4) {
    sums = i32x4.sub(sums, i32x4.eq(v128.load(levels + index * 4), i32x4.splat(level)));
  }
  let found = i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1);
  found += i32x4.extract_lane(sums, 2) + i32x4.extract_lane(sums, 3);
  for (; index < count; index++) found += i32(levelAt(levels, index) === level);
  return found;
}

/** Moves the first `present` cells apart, to the entries that have a value, and makes the others null. */
export function spreadCells(cells: usize, present: i32, definitions: usize, count: i32, greatest: u32): void {
  for (let index = count - 1; index >= present; index--) {
    const hasValue = levelAt(definitions, index) === greatest;
    present -= i32(hasValue);
    store<u64>(cells + index * CELL_BYTES, select<u64>(load<u64>(cells + present * CELL_BYTES), NULL_CELL, hasValue));
  }
}

/** How many of `count` entries come before the row start that follows `rows` others. */
export function entriesOfRows(repetitions: usize, count: i32, rows: i32): i32 {
  for (let index = 0; index < count; index++) {
    rows -= i32(levelAt(repetitions, index) === 0);
    if (rows < 0) return index;
  }
  return count;
}

/**
 * Makes a list cell in `rows` for each row of the entries, the first of which starts a row. Lists within lists
 * are flattened. An entry defined below `itemLevel` stands for an empty or absent list, and is dropped.
 */
export function gatherLists(
  entries: usize,
  repetitions: usize,
  definitions: usize,
  count: i32,
  itemLevel: u32,
  rows: usize,
): void {
  let kept = entries;
  for (let index = 0; index < count; rows += CELL_BYTES) {
    const first = kept;
    do {
      store<u64>(kept, load<u64>(entries + index * CELL_BYTES));
      if (levelAt(definitions, index) >= itemLevel) kept += CELL_BYTES;
      index++;
    } while (index < count && levelAt(repetitions, index) !== 0);
    store<u64>(rows, kept === first ? NULL_CELL : makeCell(CellKind.List, first, <i32>(kept - first) / CELL_BYTES));
  }
}

/**
 * The same for each item of the list at `depth`, whose own lists become a cell in `items`. Returns how many, and leaves
 * each one's levels at the front of the arrays.
 */
export function gatherItems(
  entries: usize,
  repetitions: usize,
  definitions: usize,
  count: i32,
  itemLevel: u32,
  depth: u32,
  items: usize,
): i32 {
  let kept = entries;
  let item = 0;
  for (let index = 0; index < count; item++) {
    const first = kept;
    store<u32>(repetitions + item * 4, levelAt(repetitions, index));
    store<u32>(definitions + item * 4, levelAt(definitions, index));
    do {
      store<u64>(kept, load<u64>(entries + index * CELL_BYTES));
      if (levelAt(definitions, index) >= itemLevel) kept += CELL_BYTES;
      index++;
    } while (index < count && levelAt(repetitions, index) > depth);
    const length = <i32>(kept - first) / CELL_BYTES;
    store<u64>(items + item * CELL_BYTES, length === 0 ? NULL_CELL : makeCell(CellKind.List, first, length));
  }
  return item;
}

/** Replaces each row's list of a map's values with the one under `key`. Returns false if the lists do not pair up. */
export function pickMapValues(keyLists: usize, valueLists: usize, count: i32, key: usize, keyLength: i32): bool {
  for (let row = 0; row < count; row++) {
    const keys = load<u64>(keyLists + row * CELL_BYTES);
    const values = load<u64>(valueLists + row * CELL_BYTES);
    if (cellLength(keys) !== cellLength(values)) return false;
    let picked = NULL_CELL;
    for (let index = 0; index < cellLength(keys); index++) {
      const candidate = listItem(keys, index);
      if (cellLength(candidate) === keyLength && memory.compare(cellPointer(candidate), key, keyLength) === 0) {
        picked = listItem(values, index);
      }
    }
    store<u64>(valueLists + row * CELL_BYTES, picked);
  }
  return true;
}
