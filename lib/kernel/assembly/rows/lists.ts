// Builds a row's lists. Each field of a list's items is a list of its own. Those that expressions read are kept aligned:
// an item that lacks the field leaves a null in its place. A `row` is the address of its cell in the first column.
import { CELL_BYTES, CellKind } from '../../abi/cells';
import { takeScratch } from '../scan/scratch';
import { cellAddress, cellKind, cellLength, cellPointer, listItem, makeCell, NULL_CELL } from './cells';

/** A power of two, as is every later capacity. */
const FIRST_LIST_CAPACITY = 4;

// @inline
function lengthAt(address: usize): i32 {
  return cellKind(load<u64>(address)) === CellKind.List ? cellLength(load<u64>(address)) : 0;
}

export function appendToList(address: usize, item: u64): void {
  const length = lengthAt(address);
  let items = cellPointer(load<u64>(address));
  if (length === 0) {
    items = takeScratch(FIRST_LIST_CAPACITY * CELL_BYTES);
  } else if (length >= FIRST_LIST_CAPACITY && popcnt(length) === 1) {
    items = takeScratch(2 * length * CELL_BYTES);
    memory.copy(items, cellPointer(load<u64>(address)), length * CELL_BYTES);
  }
  store<u64>(items + <usize>length * CELL_BYTES, item);
  store<u64>(address, makeCell(CellKind.List, items, length + 1));
}

/** `columns` is the address of i32s, ended by -1. */
export function longestOf(columns: usize, row: usize): i32 {
  let longest = 0;
  for (let at = columns; load<i32>(at) >= 0; at += sizeof<i32>()) {
    longest = max(longest, lengthAt(cellAddress(row, load<i32>(at), 0)));
  }
  return longest;
}

/**
 * Ends an item that began when the lists had `before` values, and returns how many they have now. If the item holds a
 * list in turn, each of its own values is repeated beside that list's items.
 */
export function endItem(columns: usize, row: usize, before: i32): i32 {
  const length = max(before + 1, longestOf(columns, row));
  for (let at = columns; load<i32>(at) >= 0; at += sizeof<i32>()) {
    const address = cellAddress(row, load<i32>(at), 0);
    const filler = lengthAt(address) === before + 1 ? listItem(load<u64>(address), before) : NULL_CELL;
    while (lengthAt(address) < length) appendToList(address, filler);
  }
  return length;
}
