// The layout is drawn in abi/cells.ts. A cell travels as one u64.
import { BATCH_ROWS, CELL_BYTES, CELL_KIND_SHIFT, CELL_LENGTH_MASK, CellKind } from '../../abi/cells';

export const NULL_CELL: u64 = 0;

/** The address of one cell of the batch at `cells`. */
// @inline
export function cellAddress(cells: usize, column: i32, row: i32): usize {
  return cells + <usize>(column * BATCH_ROWS + row) * CELL_BYTES;
}

// @inline
export function makeCell(kind: CellKind, pointer: usize, length: i32): u64 {
  return <u64>pointer | ((<u64>(<u32>((kind << CELL_KIND_SHIFT) | length))) << 32);
}

// @inline
export function textCell(pointer: usize, length: i32): u64 {
  return makeCell(CellKind.Text, pointer, length);
}

// @inline
export function cellPointer(cell: u64): usize {
  return <usize>cell;
}

// @inline
export function cellLength(cell: u64): i32 {
  return <i32>(cell >> 32) & CELL_LENGTH_MASK;
}

// @inline
export function cellKind(cell: u64): CellKind {
  return <CellKind>(cell >> (32 + CELL_KIND_SHIFT));
}

/** Typed cells have a length too, so 0 means null for every kind. */
// @inline
export function isNull(cell: u64): bool {
  return cellLength(cell) === 0;
}

// @inline
export function listItem(list: u64, index: i32): u64 {
  return load<u64>(cellPointer(list) + <usize>index * CELL_BYTES);
}

/** With `itemOf`, treats a plain cell as a list of one. */
// @inline
export function itemCount(cell: u64): i32 {
  return cellKind(cell) === CellKind.List ? cellLength(cell) : 1;
}

// @inline
export function itemOf(cell: u64, index: i32): u64 {
  return cellKind(cell) === CellKind.List ? listItem(cell, index) : cell;
}
