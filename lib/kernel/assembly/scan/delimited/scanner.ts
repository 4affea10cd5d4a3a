// The scanner for CSV and its relatives. With the index in hand, a row costs the same however many fields it skips.
import { CELL_BYTES } from '../../../abi/cells';
import { PICK_BYTES, Quotes, ScanStop } from '../../../abi/scan';
import { cellAddress, textCell } from '../../rows/cells';
import {
  cells,
  lines,
  scanPosition,
  scanRowStart,
  setLines,
  setPosition,
  setRowStart,
  starve,
  stop,
  textEnd,
} from '../batch';
import { byteAt, countLines, isByteOrderMark, pastLineEnd, QUOTE } from '../bytes';
import { UNREADABLE_CELL } from '../encoding';
import { pickColumn, pickField } from '../picks';
import {
  bareField,
  fieldCount,
  isFiller,
  isPadded,
  mayBeFiller,
  picks,
  quotedField,
  quotes,
  separator,
} from './dialect';
import {
  ENTRY_BYTES,
  FIELD_ENDS,
  fieldEndsLimit,
  HAS_DOUBLED_QUOTES,
  HAS_NON_ASCII,
  HAS_QUOTED_LINE_ENDS,
  ROW_ENTRIES,
  setRowEntry,
  WINDOW_BYTES,
  windowTraits,
} from './field-ends';
import { scanDelimitedRecord } from './record';
import { findRegularRecords, wasRegular } from './regular';
import { indexWindow, RECORD_ENDS } from './window';

/** Text that is not regular tends to stay so, and trying costs a pass. */
const WINDOWS_BETWEEN_TRIES = 32;
const NO_BYTE = -1;

let windowsBeforeTry = 0;
/** How many records the last window passed, filler included. */
let recordsPassed = 0;

/** Reads up to `maxRows` of the records that start in [from, splitEnd), and returns how many. */
export function scanDelimited(from: usize, splitEnd: usize, maxRows: i32): i32 {
  let rows = 0;
  let record = from;
  setPosition(record);
  while (rows < maxRows && record < splitEnd && stop === ScanStop.Enough) {
    if (record === textEnd) {
      starve();
      break;
    }
    const end = min(record + WINDOW_BYTES, textEnd);
    let checkedRows = rows;
    if (--windowsBeforeTry < 0) {
      checkedRows = findRegularRecords(record, min(end, splitEnd), rows, maxRows);
      recordsPassed = checkedRows - rows;
      windowsBeforeTry = wasRegular ? 0 : WINDOWS_BETWEEN_TRIES;
    }
    if (checkedRows === rows) {
      const indexed = indexWindow(record, end, maxRows - rows, separator, quotes);
      checkedRows = checkRecords(record, splitEnd, min(indexed, maxRows - rows), rows);
    }
    rows = takeRows(record, rows, checkedRows);
    if (scanPosition() === record && scanDelimitedRecord(record, rows)) rows++;
    record = scanPosition();
  }
  return rows;
}

/** Fills the cells of the checked rows, stopping before any that is unreadable, and returns the new row count. */
function takeRows(from: usize, firstRow: i32, checkedRows: i32): i32 {
  let rows = checkedRows;
  for (let pick = picks; pickField(pick) >= 0; pick += PICK_BYTES) {
    const column = cellAddress(cells, pickColumn(pick), 0);
    if (windowTraits === 0 && !isPadded) takePlainColumn(pickField(pick), column, firstRow, rows);
    else rows = takeColumn(pickField(pick), column, firstRow, rows);
  }
  if (rows < checkedRows) setPosition(scanRowStart(rows));
  const isLinePerRecord = rows === checkedRows && (windowTraits & HAS_QUOTED_LINE_ENDS) === 0;
  setLines(lines + (isLinePerRecord ? recordsPassed : countLines(from, scanPosition())));
  return rows;
}

/** Gives a row to each record with the right number of fields, passes over filler, and stops at any other. */
function checkRecords(from: usize, splitEnd: usize, count: i32, firstRow: i32): i32 {
  const toLastEntry = <usize>(fieldCount - 1) * ENTRY_BYTES;
  let entry = FIELD_ENDS;
  let record = from;
  let row = firstRow;
  let index = 0;
  for (; index < count; index++) {
    const end = load<usize>(<usize>index * ENTRY_BYTES, RECORD_ENDS);
    if (record >= splitEnd) break;
    if (end >= textEnd) break;
    const isSuspect = mayBeFiller(record, end);
    if (isSuspect && isByteOrderMark(record)) break;
    if (isSuspect && isFiller(record, end)) {
      while (load<usize>(entry) !== end) entry += ENTRY_BYTES;
    } else {
      setRowEntry(row, entry);
      entry += toLastEntry;
      if (entry >= fieldEndsLimit) break;
      if (load<usize>(entry) !== end) break;
      setRowStart(row++, record);
    }
    entry += ENTRY_BYTES;
    record = pastLineEnd(end);
  }
  recordsPassed = index;
  setPosition(record);
  return row;
}

// @inline
function entryOf(row: i32, field: i32): usize {
  return load<usize>(<usize>row * ENTRY_BYTES, ROW_ENTRIES) + <usize>field * ENTRY_BYTES;
}

// @inline
function fieldStart(row: i32, field: i32, entry: usize): usize {
  return field === 0 ? scanRowStart(row) : load<usize>(entry - ENTRY_BYTES) + 1;
}

function takePlainColumn(field: i32, column: usize, firstRow: i32, endRow: i32): void {
  if (field === 0) {
    for (let row = firstRow; row < endRow; row++) {
      const from = scanRowStart(row);
      store<u64>(cellAddress(column, 0, row), textCell(from, <i32>(load<usize>(entryOf(row, 0)) - from)));
    }
    return;
  }
  const toEntry = <usize>(field - 1) * ENTRY_BYTES;
  const end = <usize>endRow * ENTRY_BYTES;
  let at = <usize>firstRow * ENTRY_BYTES;
  if (at === end) return;
  do {
    // The separators on both sides, as one load: | before | after | becomes | before + 1 | after - before - 1 |.
    const ends = load<u64>(load<usize>(at, ROW_ENTRIES) + toEntry) + 1;
    store<u64>(column + at * (<usize>CELL_BYTES / ENTRY_BYTES), ends - (ends << 32));
    at += ENTRY_BYTES;
  } while (at < end);
}

/** Returns the first row whose field is unreadable, or else `endRow`. */
function takeColumn(field: i32, column: usize, firstRow: i32, endRow: i32): i32 {
  const mayNeedDecoding = (windowTraits & (HAS_DOUBLED_QUOTES | HAS_NON_ASCII)) !== 0 || isPadded;
  const opening = quotes === Quotes.Text ? NO_BYTE : QUOTE;
  for (let row = firstRow; row < endRow; row++) {
    const entry = entryOf(row, field);
    const start = fieldStart(row, field, entry);
    const enclosure = <usize>(byteAt(start) === opening);
    const from = start + enclosure;
    const end = load<usize>(entry) - enclosure;
    let cell = textCell(from, <i32>(end - from));
    if (mayNeedDecoding) {
      cell = enclosure !== 0 ? quotedField(from, end, QUOTE) : bareField(from, end);
      if (cell === UNREADABLE_CELL) return row;
    }
    store<u64>(cellAddress(column, 0, row), cell);
  }
  return endRow;
}
