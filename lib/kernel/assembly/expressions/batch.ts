// What the host calls for each batch: start it, run steps over the selected rows, narrow those, and hand results on.
import { RowFault } from '../../abi/aggregate';
import { BATCH_ROWS, CELL_BYTES, CELL_KIND_SHIFT, CellKind } from '../../abi/cells';
import { InnerKind, RowFlag, StepKind } from '../../abi/expressions';
import { isGood, setFault } from '../aggregate/faults';
import { copyShort } from '../memory/byte-buffer';
import { VECTOR_BYTES } from '../memory/vectors';
import { cellKind, cellLength, cellPointer, isNull, listItem, makeCell, NULL_CELL, textCell } from '../rows/cells';
import { find } from '../scan/bytes';
import { COMMA, POINT, ZERO } from '../values/characters';
import { GROUP_DIGITS } from '../values/decimal';
import { countDigits } from '../values/digits';
import { evaluateInto, useOperations } from './evaluate';
import { ALL_ROWS, runOverItems, Step, vectorAt } from './lists';
import { startMemos } from './memo';
import { startNumbers } from './numbers/read';
import { isPointTheMark } from './numbers/small';
import { operationOf } from './operations';
import { endText, results } from './results';
import {
  bindRows,
  cellEnd,
  columnCell,
  hasKind,
  isTrue,
  maskOf,
  returnVectors,
  rowAt,
  setCell,
  setRow,
  withKind,
} from './vectors';

const FLAGS = memory.data(BATCH_ROWS + <i32>VECTOR_BYTES, 16);
const KEPT_ROWS = memory.data(BATCH_ROWS * sizeof<u32>(), 16);

let batchRows = 0;
let selection = ALL_ROWS;
let selected = 0;
let lastStepHadLists = false;

/** Selects every row, and ends the life of the last batch's results. `isInput` is false for stored keys. */
export function startExpressions(rowCount: i32, isInput: bool): void {
  useOperations(operationOf);
  results.clear();
  startMemos();
  startNumbers(isInput);
  batchRows = rowCount;
  selection = ALL_ROWS;
  selected = rowCount;
}

function mayHaveLists(step: Step): bool {
  const listKind = i32x4.splat(CellKind.List);
  for (let column = 0; column < step.columnCount; column++) {
    const cells = vectorAt(step.columns, column);
    const end = cells + <usize>batchRows * CELL_BYTES;
    if (cellKind(load<u64>(cells)) === CellKind.List) return true;
    let lists = i32x4.splat(0);
    for (let pair = cells + <usize>(batchRows & 1) * CELL_BYTES; pair < end; pair += 2 * CELL_BYTES) {
      lists = v128.or(lists, i32x4.eq(i32x4.shr_u(v128.load(pair), CELL_KIND_SHIFT), listKind));
    }
    if ((i32x4.extract_lane(lists, 1) | i32x4.extract_lane(lists, 3)) !== 0) return true;
  }
  return false;
}

/** Fills the step's results for the selected rows. Returns the RowFlag bits that any row has. */
export function runStep(address: usize): i32 {
  const step = changetype<Step>(address);
  memory.fill(FLAGS, 0, batchRows + <i32>VECTOR_BYTES);
  if (selected < batchRows) memory.fill(step.out, 0, batchRows * CELL_BYTES);
  returnVectors(0);
  lastStepHadLists = step.kind === StepKind.Pick || mayHaveLists(step);
  if (lastStepHadLists) {
    runOverItems(step, selection, selected, FLAGS);
  } else {
    bindRows(step.columns, FLAGS);
    evaluateInto(step.root, selection, selected, step.out);
  }
  let flags: u64 = 0;
  for (let row: usize = 0; row < <usize>batchRows; row += sizeof<u64>()) flags |= load<u64>(FLAGS + row);
  for (let shift: u64 = 32; shift >= 8; shift >>= 1) flags |= flags >> shift;
  return <u8>flags;
}

/** Of the last step. */
export function countMisfits(): i32 {
  let count = 0;
  for (let row: usize = 0; row < <usize>batchRows; row++) count += load<u8>(FLAGS + row) & RowFlag.Misfit;
  return count;
}

/** Of a column of the last step: the most items that a list has, in a row whose truth is true. */
export function longestList(values: usize, truths: usize): i32 {
  let longest = 0;
  for (let row: usize = 0; lastStepHadLists && row < <usize>batchRows; row++) {
    const cell = columnCell(values, row);
    if (cellKind(cell) === CellKind.List && isTrue(columnCell(truths, row))) longest = max(longest, cellLength(cell));
  }
  return longest;
}

/** Some row of the last step has the flag. */
export function firstFlaggedRow(flag: RowFlag): i32 {
  let row = 0;
  while ((load<u8>(FLAGS + <usize>row) & flag) === 0) row++;
  return row;
}

/** Keeps selected only the rows whose truth is true, and marks the others as filtered out. */
export function filterRows(truths: usize): void {
  let kept = 0;
  for (let index = 0; index < selected; index++) {
    const row = rowAt(selection, index);
    const passes = isTrue(columnCell(truths, row));
    setRow(KEPT_ROWS, kept, row);
    kept += <i32>passes;
    if (!passes) setFault(<i32>row, RowFault.Filtered, 0);
  }
  selection = KEPT_ROWS;
  selected = kept;
}

/** For a file whose mark may be a comma, where a point could group thousands. So could a comma before three digits. */
function withComma(number: u64): u64 {
  const point = find(cellPointer(number), cellEnd(number), POINT);
  if (point === cellEnd(number)) return number;
  const places = <i32>(cellEnd(number) - point) - 1;
  const start = results.take(cellLength(number) + 1);
  let end = start + <usize>cellLength(number);
  copyShort(start, cellPointer(number), cellLength(number));
  store<u8>(start + (point - cellPointer(number)), COMMA);
  if (places === GROUP_DIGITS && countDigits(point + 1, places) === places) store<u8>(end++, ZERO);
  return endText(start, end);
}

function plainList(list: u64, isNumeric: bool): u64 {
  const items = results.take(<usize>cellLength(list) * CELL_BYTES);
  let hasValue = false;
  for (let index = 0; index < cellLength(list); index++) {
    setCell(items, index, plainCell(listItem(list, index), isNumeric));
    if (!isNull(listItem(list, index))) hasValue = true;
  }
  return hasValue ? makeCell(CellKind.List, items, cellLength(list)) : NULL_CELL;
}

function plainCell(cell: u64, isNumeric: bool): u64 {
  if (isNull(cell)) return NULL_CELL;
  if (cellKind(cell) === CellKind.List) return plainList(cell, isNumeric);
  if (!hasKind(cell, InnerKind.Number)) return cell;
  return withKind(isNumeric && !isPointTheMark() ? withComma(cell) : cell, CellKind.Text);
}

/** Copies values to a column of the batch, in the kinds that the aggregator reads. With `truths`, only where true. */
export function writeColumn(values: usize, truths: usize, isNumeric: bool, out: usize): void {
  for (let row: usize = 0; row < <usize>batchRows; row++) {
    let cell = columnCell(values, row);
    if (truths !== 0) cell &= maskOf(<i32>isTrue(columnCell(truths, row)));
    setCell(out, row, cellKind(cell) === CellKind.Text ? cell : plainCell(cell, isNumeric));
  }
}

/** Once the aggregator has the batch: how many of the rows that it counted are not true. */
export function countUnmatched(truths: usize): i32 {
  let count = 0;
  for (let row = 0; row < batchRows; row++) count += <i32>isGood(row) & <i32>!isTrue(columnCell(truths, row));
  return count;
}

/** Makes a column of values that lie side by side. `starts` are i32 offsets from `bytes`, and `lengths` are i32s. */
export function unpackColumn(bytes: usize, starts: usize, lengths: usize, out: usize): void {
  for (let row = 0; row < batchRows; row++) {
    const length = <i32>rowAt(lengths, row);
    setCell(out, row, length > 0 ? textCell(bytes + rowAt(starts, row), length) : NULL_CELL);
  }
}

/** A byte for each row: 1 where its truth is true. */
export function writeMask(truths: usize, out: usize): void {
  for (let row: usize = 0; row < <usize>batchRows; row++) store<u8>(out + row, isTrue(columnCell(truths, row)));
}
