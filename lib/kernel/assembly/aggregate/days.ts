// The day of each row of the batch.
import { NO_COLUMN, RowFault } from '../../abi/aggregate';
import { BATCH_ROWS, CellKind } from '../../abi/cells';
import { MIN_DAY, ValueFault } from '../../abi/values';
import { maskOfLength, VECTOR_BYTES } from '../memory/vectors';
import { cellAddress, cellKind, cellLength, cellPointer, isNull } from '../rows/cells';
import { readDay } from '../values/time/day';
import { setFault } from './faults';
import { batchCells, fixedDay, timeColumn } from './job';

const COMPARED_BYTES = 32;
const DAYS = memory.data(BATCH_ROWS * sizeof<i32>(), 16);

// @inline
function dayAddress(row: i32): usize {
  return DAYS + <usize>row * sizeof<i32>();
}

// @inline
export function dayOfRow(row: i32): i32 {
  return load<i32>(dayAddress(row));
}

/** Events come in order, so many share their second with the row before. Gives those from `row` on its day. */
// @inline
function repeatDay(cells: usize, row: i32, rowCount: i32, known: u64, day: i32): i32 {
  const length = <usize>cellLength(known);
  const firstMask = v128.load(maskOfLength(min(length, VECTOR_BYTES)));
  const secondMask = v128.load(maskOfLength(length - min(length, VECTOR_BYTES)));
  const first = v128.load(cellPointer(known));
  const second = v128.load(cellPointer(known), VECTOR_BYTES);
  for (; row < rowCount; row++) {
    const cell = cellAddress(cells, 0, row);
    if (load<u32>(cell, sizeof<usize>()) !== <u32>(known >> 32)) break;
    const text = load<usize>(cell);
    const inFirst = v128.and(v128.xor(v128.load(text), first), firstMask);
    if (v128.any_true(v128.or(inFirst, v128.and(v128.xor(v128.load(text, VECTOR_BYTES), second), secondMask)))) break;
    store<i32>(dayAddress(row), day);
  }
  return row;
}

// @inline
function readCell(cell: u64, row: i32): i32 {
  if (isNull(cell) || cellKind(cell) === CellKind.List) {
    setFault(row, isNull(cell) ? RowFault.NoTime : RowFault.UnexpectedList, timeColumn);
    return ValueFault.Missing;
  }
  const day = readDay(cell);
  if (day < MIN_DAY) setFault(row, day === ValueFault.Missing ? RowFault.NoTime : RowFault.Value, timeColumn, day);
  return day;
}

export function readDays(rowCount: i32): void {
  if (timeColumn === NO_COLUMN) {
    for (let row = 0; row < rowCount; row++) store<i32>(dayAddress(row), fixedDay);
    return;
  }
  const cells = cellAddress(batchCells, timeColumn, 0);
  for (let row = 0; row < rowCount; ) {
    const cell = load<u64>(cellAddress(cells, 0, row));
    const day = readCell(cell, row);
    store<i32>(dayAddress(row++), day);
    if (day >= MIN_DAY && cellLength(cell) <= COMPARED_BYTES) row = repeatDay(cells, row, rowCount, cell, day);
  }
}
