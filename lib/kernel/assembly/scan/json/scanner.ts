// The scanner for JSON: objects on lines, end to end, spread over lines, or in one array.

import { JsonLayout, ScanStop } from '../../../abi/scan';
import { CLOSE_SQUARE, COMMA, OPEN_SQUARE, SPACE } from '../../values/characters';
import {
  isLastPiece,
  lines,
  refuse,
  scanPosition,
  setLines,
  setPosition,
  setRowStart,
  starve,
  textEnd,
} from '../batch';
import {
  BYTE_ORDER_MARK_BYTES,
  byteAt,
  countLines,
  findAny,
  isByteOrderMark,
  LINE_FEED,
  pastLineEnd,
  QUOTE,
  RETURN,
} from '../bytes';
import { beginItems, nextItem, readRecordOfItems, resumeItems } from './items';
import { clearMemos } from './paths';
import { CLOSE_BRACE, itemRows, OPEN_BRACE, readRecord, valueFault, valueFaultAt, valueFaultColumn } from './record';
import { mayBeCut, skipSpace, tokenFault, tokenFaultAt } from './tokens';

/** What may come next between records. */
enum Expecting {
  Record,
  ArrayStart,
  RecordOrArrayEnd,
  CommaOrArrayEnd,
}

let layout = JsonLayout.Compact;
let root: usize = 0;
let expecting = Expecting.Record;

export function configureJson(fileLayout: JsonLayout, rootNode: usize): void {
  layout = fileLayout;
  root = rootNode;
  expecting = layout === JsonLayout.Array ? Expecting.ArrayStart : Expecting.Record;
  clearMemos();
}

export function isJsonArrayClosed(): bool {
  return expecting === Expecting.ArrayStart;
}

/** Reads up to `maxRows` of the records that start in [from, splitEnd), and returns how many. */
export function scanJson(from: usize, splitEnd: usize, maxRows: i32): i32 {
  return scanRecords(from, splitEnd, maxRows, false);
}

/** The same for the items of those records' lists. It may stop inside a record, and then goes on from there. */
export function scanJsonItems(from: usize, splitEnd: usize, maxRows: i32): i32 {
  beginItems(from, maxRows);
  const rows = nextItem === 0 ? scanRecords(from, splitEnd, maxRows, true) : resumeItems(from);
  setLines(countLines(from, scanPosition()));
  return rows;
}

/** Reads what stands round the list of a record that is too long to hold. */
export function scanEnvelope(record: usize): void {
  beginItems(record, 1);
  if (readRecordOfItems(record, root, 0) === 0) refuse(tokenFault, record, tokenFaultAt, 0);
  else if (valueFault !== ScanStop.Enough) refuse(valueFault, record, valueFaultAt, valueFaultColumn);
  if (layout === JsonLayout.Array) expecting = Expecting.CommaOrArrayEnd;
}

// @inline
function scanRecords(from: usize, splitEnd: usize, maxRows: i32, isUnnesting: bool): i32 {
  let rows = 0;
  let record = from;
  for (;;) {
    if (byteAt(record) === LINE_FEED) {
      setLines(lines + 1);
      record++;
    }
    if (byteAt(record) !== OPEN_BRACE || layout === JsonLayout.Array) record = skipToRecord(record);
    if (textEnd - record < BYTE_ORDER_MARK_BYTES && (record === textEnd || !isLastPiece)) {
      starve();
      break;
    }
    if (rows === maxRows || record >= splitEnd) break;
    if (expecting === Expecting.ArrayStart || expecting === Expecting.CommaOrArrayEnd) {
      refuse(ScanStop.JsonSyntax, record, record, 0);
      break;
    }

    const firstLine = lines;
    const end = isUnnesting ? readRecordOfItems(record, root, rows) : readRecord(record, root, rows);
    const isObject = byteAt(record) === OPEN_BRACE;
    const isCut = mayBeCut(end === 0 ? tokenFaultAt : end);
    if (end === 0 || (!isObject && (isCut || layout !== JsonLayout.Array))) {
      setLines(firstLine);
      if (isCut) starve();
      else if (end === 0) refuse(tokenFault, record, tokenFaultAt, 0);
      else refuse(ScanStop.NotAnObject, record, record, 0);
      break;
    }
    if (layout === JsonLayout.Array) expecting = Expecting.CommaOrArrayEnd;
    if (!isObject || valueFault !== ScanStop.Enough) {
      if (isObject) refuse(valueFault, record, valueFaultAt, valueFaultColumn);
      else refuse(ScanStop.NotAnObject, record, record, 0);
      record = end;
      break;
    }
    if (isUnnesting) rows = itemRows;
    else setRowStart(rows++, record);
    record = isUnnesting && nextItem !== 0 ? nextItem : end;
    if (record !== end) break;
  }
  setPosition(record);
  return rows;
}

/** Passes over space, an array's punctuation, and the byte-order marks of files that were joined end to end. */
function skipToRecord(from: usize): usize {
  let at = skipSpace(from);
  while (isByteOrderMark(at)) at = skipSpace(at + BYTE_ORDER_MARK_BYTES);
  for (; ; at = skipSpace(at + 1)) {
    const byte = byteAt(at);
    const canClose = expecting === Expecting.RecordOrArrayEnd || expecting === Expecting.CommaOrArrayEnd;
    if (byte === COMMA && expecting === Expecting.CommaOrArrayEnd) expecting = Expecting.Record;
    else if (byte === OPEN_SQUARE && expecting === Expecting.ArrayStart) expecting = Expecting.RecordOrArrayEnd;
    else if (byte === CLOSE_SQUARE && canClose) expecting = Expecting.ArrayStart;
    else break;
  }
  return at;
}

/** Where a record may start, after a line end or a closing brace in [from, end); 0 if nowhere. */
export function seekJson(from: usize, end: usize): usize {
  for (let at = from; ; at++) {
    at = findAny(at, end, LINE_FEED, RETURN, CLOSE_BRACE);
    if (at === end) break;
    if (byteAt(at) === CLOSE_BRACE) {
      const next = at + 1 + <usize>(byteAt(at + 1) === SPACE);
      if (byteAt(next) === OPEN_BRACE && byteAt(next + 1) === QUOTE) return next;
    } else if (layout === JsonLayout.Compact || byteAt(pastLineEnd(at)) === OPEN_BRACE) {
      return pastLineEnd(at);
    }
  }
  return 0;
}
