// Checks one JSON record in full, and stores the values that the job's paths lead to. As in tokens.ts, each step
// returns the address after what it read, or 0 on a fault. A `node` of 0 means that nothing below is wanted.

import { LIST_OF_ROWS, MAX_JSON_DEPTH, ScanStop } from '../../../abi/scan';
import { cellAddress, cellLength, cellPointer, isNull, NULL_CELL, textCell } from '../../rows/cells';
import { appendToList, endItem, longestOf } from '../../rows/lists';
import { CLOSE_SQUARE, COLON, COMMA, isDigit, OPEN_SQUARE, SPACE } from '../../values/characters';
import { cells, lines, setRowStart } from '../batch';
import { byteAt, QUOTE } from '../bytes';
import { UNREADABLE_CELL } from '../encoding';
import {
  alignedColumnsOf,
  childOf,
  columnOf,
  firstChild,
  hasChildren,
  looseChildOf,
  matchesMemo,
  memoChild,
  memoFor,
  memoLength,
  nextMemo,
  START_MEMO,
  setJsonNodeSeen,
  setNextMemo,
  writeMemo,
} from './paths';
import {
  decodeString,
  fail,
  findStringStop,
  isMissingWord,
  LONE_SURROGATE_CELL,
  skipRestOfString,
  skipSpace,
  skipUnsigned,
  skipWord,
} from './tokens';

export const OPEN_BRACE = 0x7b;
export const CLOSE_BRACE = 0x7d;

/** The first value of a well-formed record that no cell can hold. */
export let valueFault: ScanStop = ScanStop.Enough;
export let valueFaultAt: usize = 0;
export let valueFaultColumn: i32 = 0;

let row: i32 = 0;
/** The memo of the key before, at any depth. Records mostly repeat the keys of earlier ones, in the same order. */
let lastMemo: usize = 0;
/** How many arrays enclose the value at hand. Inside any, a column collects a list. */
let arrayDepth: i32 = 0;

/** The list of `input.unnest` in the record at hand: its opening bracket or 0, how deep it lies, and its items' node. */
export let listStart: usize = 0;
export let listDepth: i32 = 0;
export let itemNode: usize = 0;
/** The row after those that its items have filled, and the first item that has none, or 0. */
export let itemRows: i32 = 0;
export let unreadItem: usize = 0;
let maxItemRows: i32 = 0;

/** Comes before each record whose items are rows (items.ts). */
export function expectList(firstRow: i32, maxRows: i32): void {
  listStart = 0;
  unreadItem = 0;
  itemRows = firstRow;
  maxItemRows = maxRows;
}

// @inline
export function readRecord(at: usize, root: usize, intoRow: i32): usize {
  row = intoRow;
  lastMemo = START_MEMO;
  arrayDepth = 0;
  valueFault = ScanStop.Enough;
  return byteAt(at) !== OPEN_BRACE ? readOtherValue(at, 0, 0) : readObject(at, root, 1);
}

/** Reads one item of the list of `input.unnest` as if it were a record. */
export function readItem(at: usize, node: usize, depth: i32, intoRow: i32): usize {
  row = intoRow;
  arrayDepth = 0;
  valueFault = ScanStop.Enough;
  return readValue(at, node, depth);
}

/** The faults of items are their own, and the record goes on in its first row. */
function readListOfRows(bracket: usize, node: usize, depth: i32): usize {
  if (arrayDepth > 0 || listStart !== 0) noteValueFault(ScanStop.NotOneList, bracket, node);
  if (valueFault !== ScanStop.Enough) return readArray(bracket, 0, depth);
  const firstRow = row;
  listStart = bracket;
  listDepth = depth;
  itemNode = firstChild(node);
  let at = skipSpace(bracket + 1);
  if (byteAt(at) === CLOSE_SQUARE) return at + 1;
  for (;;) {
    const isTaken = unreadItem === 0 && itemRows < maxItemRows;
    const end = readItem(at, isTaken ? itemNode : 0, depth, itemRows);
    if (end === 0) return 0;
    if (isTaken && valueFault === ScanStop.Enough) setRowStart(itemRows++, at);
    else if (unreadItem === 0) unreadItem = at;
    at = skipSpace(end);
    if (byteAt(at) !== COMMA) break;
    at = skipSpace(at + 1);
  }
  row = firstRow;
  valueFault = ScanStop.Enough;
  return byteAt(at) === CLOSE_SQUARE ? at + 1 : fail(ScanStop.JsonSyntax, at);
}

function readObject(brace: usize, node: usize, depth: i32): usize {
  let at = skipSpace(brace + 1);
  if (byteAt(at) === CLOSE_BRACE) return at + 1;
  for (;;) {
    let memo = nextMemo(lastMemo);
    if (matchesMemo(memo, at, node)) {
      at += memoLength(memo);
    } else {
      memo = memoFor(at, node);
      setNextMemo(lastMemo, memo);
      at = matchesMemo(memo, at, node) ? at + memoLength(memo) : readKey(at, node, memo);
      if (at === 0) break;
    }
    lastMemo = memo;
    at = readValue(at, memoChild(memo), depth);
    if (at === 0) break;
    if (byteAt(at) !== COMMA) {
      at = skipSpace(at);
      if (byteAt(at) !== COMMA) return byteAt(at) === CLOSE_BRACE ? at + 1 : fail(ScanStop.JsonSyntax, at);
    }
    at++;
  }
  return 0;
}

/** Reads up to the value, and leaves the key's node in `memo`. */
function readKey(from: usize, parent: usize, memo: usize): usize {
  const firstLine = lines;
  const opening = skipSpace(from);
  if (byteAt(opening) !== QUOTE) return fail(ScanStop.JsonSyntax, opening);
  const key = opening + 1;
  let at = findStringStop(key);
  let name = textCell(key, <i32>(at - key));
  if (byteAt(at) === QUOTE) {
    at++;
  } else {
    at = skipRestOfString(at);
    if (at === 0) return 0;
    if (parent !== 0) name = decodeString(key, at - 1);
  }
  at = skipSpace(at);
  if (byteAt(at) !== COLON) return fail(ScanStop.JsonSyntax, at);
  at = skipSpace(at + 1);
  const isWanted = parent !== 0 && name < LONE_SURROGATE_CELL;
  let child = isWanted ? childOf(parent, cellPointer(name), cellLength(name)) : 0;
  const loose = isWanted && child === 0 ? looseChildOf(parent, cellPointer(name), cellLength(name)) : 0;
  if (loose !== 0 && takesOtherSpelling(loose, at)) child = loose;
  if (child !== 0) setJsonNodeSeen(child, true);
  // Matching a memo counts no lines, and another spelling is judged record by record.
  writeMemo(memo, from, at, parent, child, lines === firstLine && loose === 0);
  return at;
}

/** Another spelling never displaces a value of the name itself, and an object under it is some other field. */
function takesOtherSpelling(node: usize, value: usize): bool {
  if (columnOf(node) < 0) return true;
  if (byteAt(value) === OPEN_BRACE) return false;
  return arrayDepth > 0 || isNull(load<u64>(cellAddress(cells, columnOf(node), row)));
}

/** Plain strings and unsigned numbers, which most values are, need no call. */
// @inline
function readValue(at: usize, node: usize, depth: i32): usize {
  const first = byteAt(at);
  if (first === QUOTE) {
    const stop = findStringStop(at + 1);
    if (byteAt(stop) !== QUOTE) return readRestOfString(at, stop, node);
    if (node !== 0) storeValue(node, textCell(at + 1, <i32>(stop - at - 1)));
    return stop + 1;
  }
  if (!isDigit(first)) return readOtherValue(at, node, depth);
  const end = skipUnsigned(at);
  if (node !== 0) storeValue(node, textCell(at, <i32>(end - at)));
  return end;
}

function readRestOfString(opening: usize, from: usize, node: usize): usize {
  const end = skipRestOfString(from);
  if (end === 0 || node === 0) return end;
  if (columnOf(node) === LIST_OF_ROWS) noteValueFault(ScanStop.NotAList, opening, node);
  if (columnOf(node) < 0) return end;
  const cell = decodeString(opening + 1, end - 1);
  if (cell < LONE_SURROGATE_CELL) storeValue(node, cell);
  else noteValueFault(cell === UNREADABLE_CELL ? ScanStop.Encoding : ScanStop.LoneSurrogate, opening, node);
  return end;
}

/** Reads a value of any kind, after any space. */
function readOtherValue(from: usize, node: usize, depth: i32): usize {
  const at = skipSpace(from);
  const first = byteAt(at);
  if (first === QUOTE) return readRestOfString(at, at + 1, node);
  if (first !== OPEN_BRACE && first !== OPEN_SQUARE) {
    const end = skipWord(at);
    if (end !== 0 && node !== 0) storeValue(node, isMissingWord(at) ? NULL_CELL : textCell(at, <i32>(end - at)));
    return end;
  }
  if (depth === MAX_JSON_DEPTH) return fail(ScanStop.JsonDepth, at);
  if (node !== 0 && columnOf(node) === LIST_OF_ROWS) {
    if (first === OPEN_SQUARE) return readListOfRows(at, node, depth + 1);
    noteValueFault(ScanStop.NotAList, at, node);
  }
  if (first === OPEN_SQUARE) return readArray(at, node, depth + 1);
  if (node !== 0 && columnOf(node) >= 0) noteValueFault(ScanStop.ObjectAsValue, at, node);
  return readObject(at, node !== 0 && hasChildren(node) ? node : 0, depth + 1);
}

function readArray(bracket: usize, node: usize, depth: i32): usize {
  // Of two equal keys, the later one counts.
  if (node !== 0 && arrayDepth === 0) storeValue(node, NULL_CELL);
  let at = skipSpace(bracket + 1);
  if (byteAt(at) === CLOSE_SQUARE) return at + 1;
  arrayDepth++;
  const aligned: usize = node === 0 ? 0 : alignedColumnsOf(node);
  const rowCells = cellAddress(cells, 0, row);
  let items = aligned === 0 ? 0 : longestOf(aligned, rowCells);
  for (;;) {
    at = readValue(at, node, depth);
    if (at === 0) return 0;
    if (aligned !== 0) items = endItem(aligned, rowCells, items);
    at = skipSpace(at);
    if (byteAt(at) !== COMMA) break;
    at += 1 + <usize>(byteAt(at + 1) === SPACE);
  }
  arrayDepth--;
  return byteAt(at) === CLOSE_SQUARE ? at + 1 : fail(ScanStop.JsonSyntax, at);
}

// @inline
function storeValue(node: usize, cell: u64): void {
  const column = columnOf(node);
  if (column < 0) {
    if (column === LIST_OF_ROWS && !isNull(cell)) noteValueFault(ScanStop.NotAList, cellPointer(cell), node);
    return;
  }
  const address = cellAddress(cells, column, row);
  if (arrayDepth === 0) store<u64>(address, cell);
  else appendToList(address, cell);
}

function noteValueFault(cause: ScanStop, at: usize, node: usize): void {
  if (valueFault !== ScanStop.Enough) return;
  valueFault = cause;
  valueFaultAt = at;
  valueFaultColumn = columnOf(node);
}
