// Collects the values inside JSON arrays as lists. Each field of an array's items is a list of its own. Those that
// expressions read are kept aligned: an item that lacks the field leaves a null in its place, as it does in Parquet.
import { CELL_BYTES, CellKind } from '../../../abi/cells';
import { cellAddress, cellKind, cellLength, cellPointer, listItem, makeCell, NULL_CELL } from '../../rows/cells';
import { cells } from '../batch';
import { takeScratch } from '../scratch';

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
export function longestOf(columns: usize, row: i32): i32 {
  let longest = 0;
  for (let at = columns; load<i32>(at) >= 0; at += sizeof<i32>()) {
    longest = max(longest, lengthAt(cellAddress(cells, load<i32>(at), row)));
  }
  return longest;
}

/**
 * Ends an item that began when the lists had `before` values, and returns how many they have now. If the item holds an
 * array in turn, each of its own values is repeated beside that array's items.
 */
export function endItem(columns: usize, row: i32, before: i32): i32 {
  const length = max(before + 1, longestOf(columns, row));
  for (let at = columns; load<i32>(at) >= 0; at += sizeof<i32>()) {
    const address = cellAddress(cells, load<i32>(at), row);
    const filler = lengthAt(address) === before + 1 ? listItem(load<u64>(address), before) : NULL_CELL;
    while (lengthAt(address) < length) appendToList(address, filler);
  }
  return length;
}
