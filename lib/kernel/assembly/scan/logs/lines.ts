// The scanner for formats with one record on each line: access logs, and plain lists of values.

import { FieldPart, HeaderKind, LineLayout, NO_FIELD, PICK_BYTES, ScanStop } from '../../../abi/scan';
import { NULL_CELL } from '../../rows/cells';
import {
  CLOSE_SQUARE,
  HASH,
  isDigit,
  LOWER_A,
  MINUS,
  OPEN_SQUARE,
  SPACE,
  TAB,
  UNDERSCORE,
} from '../../values/characters';
import {
  isLastPiece,
  lines,
  refuse,
  setCell,
  setLines,
  setPosition,
  setRowStart,
  starve,
  stop,
  textEnd,
} from '../batch';
import {
  BACKSLASH,
  byteAt,
  find,
  findAny,
  findLineEnd,
  isBlank,
  pastByteOrderMarks,
  pastLineEnd,
  QUOTE,
} from '../bytes';
import { pickColumn, pickField, pickPart } from '../picks';
import { takeField } from './parts';
import { readTemplate } from './template';

/** `#Fields:`, as a little-endian integer. */
const FIELDS_DIRECTIVE: u64 = 0x3a73646c65694623;
const MAX_ENCLOSED_FIELDS = 32;

let layout = LineLayout.Whole;
let picks: usize = 0;
let minFields: i32 = 0;
let enclosedFields: u32 = 0;
let userField = NO_FIELD;
let headerKind = HeaderKind.None;
let header: usize = 0;
let headerLength: usize = 0;

/**
 * `enclosed` has a bit for each field that must be in quotes or brackets, by which other lines are told apart.
 * `user` is the field before the time that may hold spaces, or NO_FIELD.
 */
export function configureLines(lineLayout: LineLayout, fewest: i32, enclosed: u32, user: i32, pickList: usize): void {
  layout = lineLayout;
  minFields = fewest;
  enclosedFields = enclosed;
  userField = user;
  picks = pickList;
}

/** The line of names that the picks follow, if any. Logs that were joined end to end may hold another. */
export function setLogHeader(kind: HeaderKind, text: usize, length: usize): void {
  headerKind = kind;
  header = text;
  headerLength = length;
}

/** Any row of values has a digit or a capital, mostly at its very start. */
function isRowOfNames(from: usize, end: usize): bool {
  let hasLetter = false;
  for (let at = from; at < end; at++) {
    const byte = byteAt(at);
    if (byte >= LOWER_A) hasLetter = true;
    else if (byte !== MINUS && byte !== SPACE && byte !== UNDERSCORE) return false;
  }
  return hasLetter;
}

// @inline
function isHeaderOrComment(from: usize, end: usize): bool {
  if (headerKind === HeaderKind.Directive) return byteAt(from) === HASH;
  return headerKind === HeaderKind.Names && isRowOfNames(from, end);
}

function checkHeader(from: usize, end: usize): void {
  if (headerLength === 0 || (headerKind === HeaderKind.Directive && load<u64>(from) !== FIELDS_DIRECTIVE)) return;
  const isSame = end - from === headerLength && memory.compare(from, header, headerLength) === 0;
  if (!isSame) refuse(ScanStop.ChangedHeader, from, from, 0);
}

/** Reads up to `maxRows` of the lines that start in [from, splitEnd), and returns how many. */
export function scanLineRecords(from: usize, splitEnd: usize, maxRows: i32): i32 {
  let rows = 0;
  let record = from;
  while (rows < maxRows && record < splitEnd && stop === ScanStop.Enough) {
    const end = findLineEnd(record, textEnd);
    if (end === textEnd && (record === end || !isLastPiece)) {
      starve();
      break;
    }
    const from = pastByteOrderMarks(record);
    const first = byteAt(from);
    if (isHeaderOrComment(from, end)) {
      checkHeader(from, end);
    } else if (first > SPACE || !isBlank(from, end, SPACE)) {
      if (layout >= LineLayout.Template) readTemplate(from, end, rows, picks, layout === LineLayout.OpenTemplate);
      else if (!readLine(from, end, rows, 0)) readOddLine(from, end, rows);
      if (stop === ScanStop.Enough) setRowStart(rows++, record);
    }
    if (end < textEnd) setLines(lines + 1);
    record = end < textEnd ? pastLineEnd(end) : end;
  }
  setPosition(record);
  return rows;
}

/** Servers write a user's name as it was typed. Only a line that is otherwise malformed pays for that. */
function readOddLine(record: usize, lineEnd: usize, row: i32): void {
  const userEnd: usize = userField === NO_FIELD ? 0 : findUserEnd(record, lineEnd);
  if (userEnd === 0 || !readLine(record, lineEnd, row, userEnd)) refuse(ScanStop.LogSyntax, record, record, 0);
}

/** The space before the time, or 0. A name follows a lone dash and is not one, unlike the fields of another format. */
function findUserEnd(record: usize, lineEnd: usize): usize {
  let ident = record;
  for (let field = 1; field < userField; field++) ident = find(ident, lineEnd, SPACE) + 1;
  const user = ident + 2;
  if (user >= lineEnd || !isDash(ident) || isDash(user)) return 0;
  let at = find(user + 1, lineEnd, OPEN_SQUARE);
  while (at < lineEnd && !(byteAt(at - 1) === SPACE && isDigit(byteAt(at + 1))))
    at = find(at + 1, lineEnd, OPEN_SQUARE);
  return at < lineEnd && find(user, at, QUOTE) === at ? at - 1 : 0;
}

// @inline
function isDash(field: usize): bool {
  return byteAt(field) === MINUS && byteAt(field + 1) === SPACE;
}

/** Returns whether the line is well formed. `userEnd` is 0 if the user's name ends as any field does. */
// @inline
function readLine(record: usize, lineEnd: usize, row: i32, userEnd: usize): bool {
  let pick = picks;
  let fields = 0;
  let isWellFormed = true;
  for (let from = record; from <= lineEnd && isWellFormed; fields++) {
    const first = byteAt(from);
    const enclosure = <usize>(layout === LineLayout.Spaces && (first === QUOTE || isBracketed(first, fields)));
    let end = enclosure !== 0 ? findEnclosedEnd(from, lineEnd) : findBareEnd(from, lineEnd);
    if (userEnd !== 0 && fields === userField) end = userEnd;
    isWellFormed = enclosure !== 0 ? end !== 0 : !mustBeEnclosed(fields);
    for (; isWellFormed && pickField(pick) === fields; pick += PICK_BYTES) {
      takeField(pick, row, from + enclosure, end - enclosure, record, lineEnd);
    }
    from = end + 1;
  }
  // Formats gain fields over the years, so older lines lack the last ones.
  for (; pickField(pick) >= 0; pick += PICK_BYTES) {
    if (pickPart(pick) !== FieldPart.FirstAddress) setCell(pickColumn(pick), row, NULL_CELL);
  }
  return isWellFormed && fields >= minFields;
}

// @inline
function mustBeEnclosed(field: i32): bool {
  return field < MAX_ENCLOSED_FIELDS && ((enclosedFields >> field) & 1) !== 0;
}

/** Elsewhere a bracket is text, as in an IPv6 address with a port. */
// @inline
function isBracketed(first: i32, field: i32): bool {
  return first === OPEN_SQUARE && mustBeEnclosed(field);
}

// @inline
function findBareEnd(from: usize, lineEnd: usize): usize {
  return layout === LineLayout.Whole ? lineEnd : find(from, lineEnd, layout === LineLayout.Tabs ? TAB : SPACE);
}

/** The address after the quote or bracket that ends the field, or 0. Not every server escapes inner quotes. */
// @inline
function findEnclosedEnd(opening: usize, lineEnd: usize): usize {
  const closer = byteAt(opening) === QUOTE ? QUOTE : CLOSE_SQUARE;
  let at = findAny(opening + 1, lineEnd, closer, BACKSLASH, BACKSLASH);
  while (at < lineEnd && !(byteAt(at) === closer && (at + 1 === lineEnd || byteAt(at + 1) === SPACE))) {
    at = findAny(at + 1 + <usize>(byteAt(at) === BACKSLASH), lineEnd, closer, BACKSLASH, BACKSLASH);
  }
  return at < lineEnd ? at + 1 : 0;
}
