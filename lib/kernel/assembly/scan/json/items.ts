// `input.unnest`: each item of one list in a record is a row. Items are read straight into the batch as the record is
// checked, and the record's other fields are copied to them at its end. Items that did not fit, and any after a bad
// one, are read again by later calls.

import { CELL_BYTES } from '../../../abi/cells';
import { ScanStop } from '../../../abi/scan';
import { allocateZeroed } from '../../memory/heap';
import { cellAddress } from '../../rows/cells';
import { CLOSE_SQUARE, COMMA } from '../../values/characters';
import { cells, refuse, setCell, setPosition, setRowStart, starve } from '../batch';
import { byteAt } from '../bytes';
import { keepScratch, releaseKeptScratch } from '../scratch';
import {
  expectList,
  itemNode,
  itemRows,
  listDepth,
  listStart,
  readItem,
  readRecord,
  unreadItem,
  valueFault,
  valueFaultAt,
  valueFaultColumn,
} from './record';
import { mayBeCut, skipSpace, tokenFault, tokenFaultAt } from './tokens';

//   for each column:  0            8                16               24
//                     | is outer   | its empty cell | its outer cell |
const EMPTY_CELL = 8;
const OUTER_CELL = 16;
const COLUMN_BYTES: usize = 24;

let columns: usize = 0;
let columnCount: i32 = 0;
let maxRows: i32 = 0;

/** The first item that is still to be read, or 0. */
export let nextItem: usize = 0;
/** Where that item's record ends. 0 for a record too long to hold, whose items have not been checked. */
let recordEnd: usize = 0;
/** Whether no item of such a record has been read. */
let opensLongList = false;

/** The caller releases the result, and calls `markOuterColumn` for each column that is not of the items. */
export function startUnnesting(count: i32): usize {
  columnCount = count;
  columns = allocateZeroed(<usize>count * COLUMN_BYTES);
  dropItems();
  return columns;
}

export function markOuterColumn(column: i32): void {
  store<bool>(columns + <usize>column * COLUMN_BYTES, true);
}

export function dropItems(): void {
  nextItem = 0;
  releaseKeptScratch();
}

export function isInsideRecord(): bool {
  return nextItem !== 0;
}

export function jsonListStart(): usize {
  return listStart;
}

/** How many objects enclose the list. */
export function jsonListDepth(): i32 {
  return listDepth - 1;
}

function saveRow(row: i32, which: usize): void {
  for (let column = 0; column < columnCount; column++) {
    store<u64>(columns + <usize>column * COLUMN_BYTES + which, load<u64>(cellAddress(cells, column, row)));
  }
}

function fillOuterColumns(firstRow: i32, endRow: i32): void {
  for (let column = 0; column < columnCount; column++) {
    const entry = columns + <usize>column * COLUMN_BYTES;
    if (!load<bool>(entry)) continue;
    const cell = load<u64>(entry, OUTER_CELL);
    const end = cellAddress(cells, column, endRow);
    for (let at = cellAddress(cells, column, firstRow); at < end; at += CELL_BYTES) store<u64>(at, cell);
  }
}

/** Comes first in each call to the scanner, while every row of the batch is still empty. */
export function beginItems(from: usize, rows: i32): void {
  maxRows = rows;
  if (recordEnd !== 0 && from !== nextItem) nextItem = 0;
  if (nextItem === 0) releaseKeptScratch();
  saveRow(0, EMPTY_CELL);
}

/** As `readRecord`. If the record is sound, its items are the rows from `firstRow` up to `itemRows`. */
export function readRecordOfItems(record: usize, root: usize, firstRow: i32): usize {
  expectList(firstRow, maxRows);
  const end = readRecord(record, root, firstRow);
  if (end === 0 || valueFault !== ScanStop.Enough) return end;
  nextItem = unreadItem;
  saveRow(firstRow, OUTER_CELL);
  fillOuterColumns(firstRow + 1, itemRows);
  for (let column = 0; column < columnCount && itemRows === firstRow; column++) {
    setCell(column, firstRow, load<u64>(columns + <usize>column * COLUMN_BYTES, EMPTY_CELL));
  }
  recordEnd = end;
  if (nextItem !== 0) keepScratch();
  return end;
}

/**
 * For a record too long to hold, after the scanner has read it with an empty list in place of its own: the next call
 * reads that list's items, from the opening bracket.
 */
export function enterLongList(): void {
  keepScratch();
  nextItem = listStart;
  recordEnd = 0;
  opensLongList = true;
}

/** Reads on among the items of one record, and returns how many rows that gave. */
export function resumeItems(from: usize): i32 {
  const isLong = recordEnd === 0;
  let rows = 0;
  // In a long list, this is at the bracket or the comma before an item, or at the closing bracket.
  let at = from;
  for (;;) {
    const item = isLong ? skipSpace(at + 1) : at;
    if (isLong && (byteAt(at) === CLOSE_SQUARE || (opensLongList && byteAt(item) === CLOSE_SQUARE))) {
      if (byteAt(at) !== CLOSE_SQUARE) at = item;
      nextItem = 0;
      refuse(ScanStop.LongListEnd, at, at, 0);
      break;
    }
    if (rows === maxRows) break;
    const end = readItem(item, itemNode, listDepth, rows);
    const next = end === 0 ? tokenFaultAt : skipSpace(end);
    if (end === 0 || (byteAt(next) !== COMMA && byteAt(next) !== CLOSE_SQUARE)) {
      if (mayBeCut(next)) starve();
      else refuse(end === 0 ? tokenFault : ScanStop.JsonSyntax, item, next, 0);
      break;
    }
    opensLongList = false;
    const isLast = !isLong && byteAt(next) === CLOSE_SQUARE;
    at = isLong ? next : isLast ? recordEnd : skipSpace(next + 1);
    nextItem = isLast ? 0 : at;
    if (valueFault !== ScanStop.Enough) refuse(valueFault, item, valueFaultAt, valueFaultColumn);
    else setRowStart(rows++, item);
    if (isLast || valueFault !== ScanStop.Enough) break;
  }
  fillOuterColumns(0, rows);
  setPosition(at);
  return rows;
}
