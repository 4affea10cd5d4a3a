// A step over rows that hold lists. Each item, or combination of items, becomes a row of its own in a second batch,
// which is evaluated whenever it fills.
import { MAX_KEYS_PER_ROW } from '../../abi/aggregate';
import { BATCH_ROWS, CELL_BYTES, CellKind } from '../../abi/cells';
import { RowFlag, STEP_HEADER_BYTES, StepKind } from '../../abi/expressions';
import { cellKind, cellLength, isNull, itemCount, itemOf, listItem, makeCell, NULL_CELL } from '../rows/cells';
import { evaluate } from './evaluate';
import { results } from './results';
import {
  bindRows,
  cellOf,
  flagRow,
  isTrue,
  lendVector,
  lentVectors,
  Node,
  returnVectors,
  rowAt,
  setCell,
  setRow,
} from './vectors';

@unmanaged
export class Step {
  kind: StepKind = StepKind.Each;
  root: Node = changetype<Node>(0);
  picked: Node = changetype<Node>(0);
  out: usize = 0;
  columnCount: i32 = 0;

  @inline
  get columns(): usize {
    return changetype<usize>(this) + STEP_HEADER_BYTES;
  }
}

/** The selection of every row. */
export const ALL_ROWS = memory.data(BATCH_ROWS * sizeof<u32>(), 16);
for (let row = 0; row < BATCH_ROWS; row++) setRow(ALL_ROWS, row, row);

const ITEM_FLAGS = memory.data(BATCH_ROWS, 16);
const NO_ROW = usize.MAX_VALUE;

/** The second batch: its columns, and for each of its rows the row that it came from and where its result goes. */
let itemColumns: usize = 0;
let owners: usize = 0;
let targets: usize = 0;
let filled = 0;
let ownerFlags: usize = 0;
let lastPickedOwner = NO_ROW;

// @inline
export function vectorAt(columns: usize, index: i32): usize {
  return load<usize>(columns + <usize>index * sizeof<usize>());
}

function evaluateItems(step: Step): void {
  const kept = lentVectors;
  memory.fill(ITEM_FLAGS, 0, filled);
  let values = evaluate(step.root, ALL_ROWS, filled);
  let items = ALL_ROWS;
  let count = filled;
  if (step.kind !== StepKind.Each) {
    items = lendVector();
    count = 0;
    for (let item = 0; item < filled; item++) {
      if (!isTrue(cellOf(values, item)) || rowAt(owners, item) === lastPickedOwner) continue;
      lastPickedOwner = rowAt(owners, item);
      setRow(items, count++, item);
    }
    if (step.kind === StepKind.Pick) values = evaluate(step.picked, items, count);
  }
  for (let index = 0; index < count; index++) {
    const item = rowAt(items, index);
    store<u64>(rowAt(targets, <i32>item), cellOf(values, item));
  }
  for (let item = 0; item < filled; item++) {
    const flags = load<u8>(ITEM_FLAGS + <usize>item);
    if (flags !== 0) flagRow(ownerFlags, rowAt(owners, item), flags);
  }
  filled = 0;
  returnVectors(kept);
}

// @inline
function endItem(step: Step, row: usize, target: usize): void {
  setRow(owners, filled, row);
  setRow(targets, filled, target);
  if (++filled === BATCH_ROWS) evaluateItems(step);
}

/** Lists are paired by position, so they must be of one length. A plain value goes with every item. */
function addPositions(step: Step, row: usize): void {
  let length = 0;
  for (let column = 0; column < step.columnCount; column++) {
    const cell = cellOf(vectorAt(step.columns, column), row);
    if (cellKind(cell) !== CellKind.List || isNull(cell)) continue;
    if (length !== 0 && length !== cellLength(cell)) {
      flagRow(ownerFlags, row, RowFlag.Misfit);
      return;
    }
    length = cellLength(cell);
  }
  const givesList = step.kind === StepKind.Each && length > 0;
  const target = givesList ? results.take(<usize>length * CELL_BYTES) : step.out + row * CELL_BYTES;
  if (givesList) setCell(step.out, row, makeCell(CellKind.List, target, length));
  for (let index = 0; index < max(length, 1); index++) {
    for (let column = 0; column < step.columnCount; column++) {
      const cell = cellOf(vectorAt(step.columns, column), row);
      // A derived `''` stays what it is in a batch with no lists.
      const isEmptyList = cellKind(cell) === CellKind.List && isNull(cell);
      setCell(vectorAt(itemColumns, column), filled, isEmptyList ? NULL_CELL : itemOf(cell, index));
    }
    endItem(step, row, givesList ? target + <usize>index * CELL_BYTES : target);
  }
}

/** A list with nothing else is null. */
function withoutNulls(cell: u64): u64 {
  if (cellKind(cell) !== CellKind.List) return cell;
  const items = results.take(<usize>cellLength(cell) * CELL_BYTES);
  let count = 0;
  for (let index = 0; index < cellLength(cell); index++) {
    if (!isNull(listItem(cell, index))) setCell(items, count++, listItem(cell, index));
  }
  return count === 0 ? NULL_CELL : makeCell(CellKind.List, items, count);
}

/** `choices` has room for a cell of each column. */
function addCombinations(step: Step, row: usize, choices: usize): void {
  let combinations: u64 = 1;
  for (let column = 0; column < step.columnCount; column++) {
    setCell(choices, column, withoutNulls(cellOf(vectorAt(step.columns, column), row)));
    combinations *= itemCount(load<u64>(choices + <usize>column * CELL_BYTES));
    if (combinations > <u64>MAX_KEYS_PER_ROW) {
      flagRow(ownerFlags, row, RowFlag.TooManyCombinations);
      return;
    }
  }
  for (let combination: u32 = 0; combination < <u32>combinations; combination++) {
    let rest = combination;
    for (let column = 0; column < step.columnCount; column++) {
      const choice = load<u64>(choices + <usize>column * CELL_BYTES);
      setCell(vectorAt(itemColumns, column), filled, itemOf(choice, rest % <u32>itemCount(choice)));
      rest /= <u32>itemCount(choice);
    }
    endItem(step, row, step.out + row * CELL_BYTES);
  }
}

export function runOverItems(step: Step, rows: usize, count: i32, flags: usize): void {
  const choices = results.take(<usize>step.columnCount * CELL_BYTES);
  itemColumns = results.take(<usize>step.columnCount * sizeof<usize>());
  for (let column = 0; column < step.columnCount; column++) setRow(itemColumns, column, lendVector());
  owners = lendVector();
  targets = lendVector();
  filled = 0;
  ownerFlags = flags;
  lastPickedOwner = NO_ROW;
  bindRows(itemColumns, ITEM_FLAGS);
  for (let index = 0; index < count; index++) {
    const row = rowAt(rows, index);
    setCell(step.out, row, NULL_CELL);
    if (step.kind === StepKind.Any) addCombinations(step, row, choices);
    else addPositions(step, row);
  }
  evaluateItems(step);
}
