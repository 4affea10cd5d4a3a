// Reads a column of amounts. The usual ones have a loop that makes no call, so its state stays in registers.
import { RowFault } from '../../abi/aggregate';
import { AMOUNT_BYTES, CellKind } from '../../abi/cells';
import { ValueFault } from '../../abi/values';
import { cellAddress, cellKind, isNull } from '../rows/cells';
import { readAmount, readUsualAmount } from '../values/amount';
import { isGood, setFault } from './faults';
import { batchCells, cellAt, Metric, Reading } from './job';

let sawEmpty = false;

// @inline
function markEmpty(readings: usize, row: i32): void {
  store<u8>(readings + <usize>row, Reading.Empty);
  sawEmpty = true;
}

/** Returns the first row whose amount is not usual. */
function readUsualAmounts(cells: usize, rowCount: i32, prepared: usize, readings: usize): i32 {
  let row = 0;
  for (; row < rowCount; row++) {
    const cell = load<u64>(cellAddress(cells, 0, row));
    if (isNull(cell) || !isGood(row)) markEmpty(readings, row);
    else if (!readUsualAmount(cell, prepared + <usize>row * AMOUNT_BYTES)) break;
  }
  return row;
}

/** False if the row has no amount. */
// @inline
function readAnyAmount(metric: Metric, row: i32): bool {
  const cell = cellAt(metric.column, row);
  if (isNull(cell) || !isGood(row)) return false;
  if (cellKind(cell) === CellKind.List) {
    setFault(row, RowFault.UnexpectedList, metric.column);
    return false;
  }
  const fault = readAmount(cell, metric.preparedAt(row));
  if (fault === ValueFault.Missing) return false;
  if (fault === ValueFault.Rounded) metric.roundedAmounts++;
  else if (fault !== 0) setFault(row, RowFault.Value, metric.column, fault);
  return true;
}

/** Prepares each row's amount and reading. Returns whether some row has none. */
export function prepareAmounts(metric: Metric, rowCount: i32): bool {
  const cells = cellAddress(batchCells, metric.column, 0);
  sawEmpty = false;
  memory.fill(metric.readings, <u8>Reading.Ready, rowCount);
  // A column with one unusual amount tends to have many, so the rest are not tried as usual ones.
  for (let row = readUsualAmounts(cells, rowCount, metric.prepared, metric.readings); row < rowCount; row++) {
    if (!readAnyAmount(metric, row)) markEmpty(metric.readings, row);
  }
  return sawEmpty;
}
