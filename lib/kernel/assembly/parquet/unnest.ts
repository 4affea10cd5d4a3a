// `input.unnest`: from a batch whose columns of the list hold a list with an entry for each item, to a row for each item.
import { BATCH_ROWS, CELL_BYTES, CellKind } from '../../abi/cells';
import { cellAddress, cellKind, cellLength, listItem, NULL_CELL } from '../rows/cells';

/**
 * Lists the next batch of items, as the row of each (i32) at `rows` and its place in that row's list at `places`.
 * It starts after the last of the `before` items that are listed there, and returns how many it found.
 */
export function listItems(lists: usize, rowCount: i32, rows: usize, places: usize, before: i32): i32 {
  let row = before === 0 ? 0 : load<i32>(rows + <usize>(before - 1) * 4);
  let place = before === 0 ? 0 : load<i32>(places + <usize>(before - 1) * 4) + 1;
  let count = 0;
  for (; row < rowCount && count < BATCH_ROWS; row++) {
    const length = cellLength(load<u64>(lists + <usize>row * CELL_BYTES));
    for (; place < length && count < BATCH_ROWS; place++) {
      store<i32>(rows + <usize>count * 4, row);
      store<i32>(places + <usize>count * 4, place);
      count++;
    }
    place = 0;
  }
  return count;
}

/** Fills one column for the listed items. `places` is 0 for a column outside the list, whose cells repeat. */
export function spreadItems(from: usize, to: usize, column: i32, rows: usize, places: usize, count: i32): void {
  for (let item = 0; item < count; item++) {
    let cell = load<u64>(cellAddress(from, column, load<i32>(rows + <usize>item * 4)));
    if (places !== 0 && cellKind(cell) === CellKind.List) {
      const place = load<i32>(places + <usize>item * 4);
      cell = place < cellLength(cell) ? listItem(cell, place) : NULL_CELL;
    }
    store<u64>(cellAddress(to, column, item), cell);
  }
}
