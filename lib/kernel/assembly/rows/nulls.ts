// `input.nulls`: texts that mean null.
import { CELL_BYTES, CellKind } from '../../abi/cells';
import { cellKind, cellLength, cellPointer, NULL_CELL } from './cells';

/** Makes null each of `count` cells, and each item of their lists, that holds the `length` bytes at `text`. */
export function clearText(cells: usize, count: i32, text: usize, length: i32): void {
  const first = load<u8>(text);
  for (let at = cells, end = cells + <usize>count * CELL_BYTES; at < end; at += CELL_BYTES) {
    const cell = load<u64>(at);
    // A text's kind is 0, so this tests the kind and the length at once.
    if (<i32>(cell >> 32) === length) {
      const isSame = load<u8>(cellPointer(cell)) === first && memory.compare(cellPointer(cell), text, length) === 0;
      if (isSame) store<u64>(at, NULL_CELL);
    } else if (cellKind(cell) === CellKind.List) {
      clearText(cellPointer(cell), cellLength(cell), text, length);
    }
  }
}
