// Flattens the lists within lists of a typed format, aligned by the steps that the JSON scanner takes as it reads.
import { CELL_BYTES, CellKind } from '../../abi/cells';
import { allocate } from '../memory/heap';
import { cellAddress, cellKind, isNull, itemCount, itemOf, NULL_CELL } from './cells';
import { appendToList, endItem, longestOf } from './lists';

//   list:  0       4           8             12          16
//          | count | own count | first inner | next list | a cell for each column, of the item at hand …
//
// Then come the columns that lie in it, as i32s ended by -1: its own, and then those of each inner list in turn.
const COUNT = 0;
const OWN_COUNT = 4;
const FIRST_INNER = 8;
const NEXT = 12;
const HEADER_BYTES: usize = 16;

// @inline
function countOf(list: usize): usize {
  return load<usize>(list, COUNT);
}

// @inline
function columnsOf(list: usize): usize {
  return list + HEADER_BYTES + countOf(list) * CELL_BYTES;
}

// @inline
function addressIn(row: usize, list: usize, index: usize): usize {
  return cellAddress(row, load<i32>(columnsOf(list) + index * sizeof<i32>()), 0);
}

/** `columns` is the address of `count` i32s. The caller releases the result. */
export function newNestedList(columns: usize, count: usize, ownCount: usize, firstInner: usize, next: usize): usize {
  const list = allocate(HEADER_BYTES + count * CELL_BYTES + (count + 1) * sizeof<i32>());
  store<usize>(list, count, COUNT);
  store<usize>(list, ownCount, OWN_COUNT);
  store<usize>(list, firstInner, FIRST_INNER);
  store<usize>(list, next, NEXT);
  memory.copy(columnsOf(list), columns, count * sizeof<i32>());
  store<i32>(columnsOf(list) + count * sizeof<i32>(), -1);
  return list;
}

/** `values` has a cell for each of the list's columns. One that is no list goes with every item. */
function appendItems(list: usize, values: usize, row: usize): void {
  const count = countOf(list);
  const ownCount = load<usize>(list, OWN_COUNT);
  const item = list + HEADER_BYTES;
  let items = 0;
  for (let index: usize = 0; index < count; index++) {
    const value = load<u64>(values + index * CELL_BYTES);
    if (!isNull(value)) items = max(items, itemCount(value));
  }
  let length = longestOf(columnsOf(list), row);
  for (let place = 0; place < items; place++) {
    for (let index: usize = 0; index < count; index++) {
      const value = load<u64>(values + index * CELL_BYTES);
      const cell = cellKind(value) === CellKind.List && place >= itemCount(value) ? NULL_CELL : itemOf(value, place);
      if (index < ownCount) appendToList(addressIn(row, list, index), cell);
      else store<u64>(item + index * CELL_BYTES, cell);
    }
    let innerValues = item + ownCount * CELL_BYTES;
    for (let inner = load<usize>(list, FIRST_INNER); inner !== 0; inner = load<usize>(inner, NEXT)) {
      appendItems(inner, innerValues, row);
      innerValues += countOf(inner) * CELL_BYTES;
    }
    length = endItem(columnsOf(list), row, length);
  }
}

/** The new lists last until `releaseScratch`. `values` has room for a cell of each of the list's columns. */
export function flattenLists(list: usize, cells: usize, rowCount: i32, values: usize): void {
  const count = countOf(list);
  for (let row = cells; row < cellAddress(cells, 0, rowCount); row += CELL_BYTES) {
    let hasList = false;
    for (let index: usize = 0; index < count; index++) {
      const value = load<u64>(addressIn(row, list, index));
      store<u64>(values + index * CELL_BYTES, value);
      if (cellKind(value) === CellKind.List) hasList = true;
    }
    if (!hasList) continue;
    for (let index: usize = 0; index < count; index++) store<u64>(addressIn(row, list, index), NULL_CELL);
    appendItems(list, values, row);
  }
}
