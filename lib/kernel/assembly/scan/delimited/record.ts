// Reads one delimited record a field at a time. It takes whatever the index cannot: a quote inside an unquoted field,
// a byte-order mark, a record longer than the window, the last line of a file, and every fault.

import { MAX_RECORD_BYTES, PICK_BYTES, Quotes, ScanStop } from '../../../abi/scan';
import { TAB } from '../../values/characters';
import { isLastPiece, lines, refuse, setCell, setLines, setPosition, setRowStart, starve, textEnd } from '../batch';
import {
  BACKSLASH,
  byteAt,
  countLines,
  find,
  findAny,
  findLineEnd,
  isLineEnd,
  LINE_FEED,
  pastByteOrderMarks,
  pastLineEnd,
  QUOTE,
  RETURN,
} from '../bytes';
import { UNREADABLE_CELL } from '../encoding';
import { pickColumn, pickField } from '../picks';
import {
  bareField,
  fieldCount,
  isFiller,
  isPadded,
  picks,
  quotedField,
  quotes,
  separator,
  skipSpaces,
} from './dialect';

/** The ways to read a record's quotes. The later ones are tried only where RFC 4180 finds the record malformed. */
enum Quoting {
  Doubled,
  /** A backslash escapes a quote or a backslash, as Spark writes by default. */
  Backslash,
  /** A quote that encloses no field is text, since tab-separated files are often written with no quoting at all. */
  Optional,
  /** Every quote is text. */
  None,
}

// What `readFields` found.
let recordEnd: usize = 0;
let fields = 0;
let badQuote: usize = 0;
let unreadableColumn = -1;

/** Reads the record at `record` into `row`, sets the position, and returns whether that made a row. */
export function scanDelimitedRecord(record: usize, row: i32): bool {
  let outcome = readFields(record, row, quotes === Quotes.Text ? Quoting.None : Quoting.Doubled);
  const isWhole = outcome === ScanStop.Enough || outcome === ScanStop.FieldCount;
  const isSkipped = isWhole && isFiller(pastByteOrderMarks(record), recordEnd);
  if (outcome > ScanStop.Starved && !isSkipped && quotes !== Quotes.Text) {
    outcome = readFields(record, row, Quoting.Backslash);
    const mayBeText = separator === TAB || quotes === Quotes.Doubtful;
    if (outcome > ScanStop.Starved) outcome = readFields(record, row, mayBeText ? Quoting.Optional : Quoting.Doubled);
  }

  setPosition(record);
  const hasEnd = outcome === ScanStop.Enough || outcome === ScanStop.FieldCount;
  if (quotes === Quotes.Doubtful && hasEnd && !isSkipped && isRowOnEachLine(record, recordEnd)) {
    if (outcome === ScanStop.Enough) {
      refuse(ScanStop.QuoteOverRows, record, record, countLines(record, recordEnd) + 1);
      return false;
    }
    outcome = readFields(record, row, Quoting.None);
  }
  if (outcome === ScanStop.Starved) {
    starve();
    return false;
  }
  if (outcome === ScanStop.UnclosedQuote || outcome === ScanStop.TextAfterQuote) {
    refuse(outcome, record, badQuote, fields);
    return false;
  }
  const next = recordEnd === textEnd ? recordEnd : pastLineEnd(recordEnd);
  setPosition(next);
  setLines(lines + countLines(record, next));
  if (isSkipped) return false;
  if (outcome === ScanStop.FieldCount) refuse(outcome, record, record, fields);
  else if (unreadableColumn >= 0) refuse(ScanStop.Encoding, record, record, unreadableColumn);
  setRowStart(row, record);
  return outcome === ScanStop.Enough && unreadableColumn < 0;
}

/** Whether [record, end) is several lines, each with a row's separators. Text that is indented by tabs is not. */
function isRowOnEachLine(record: usize, end: usize): bool {
  let hasSecondRow = false;
  if (findLineEnd(record, end) === end) return false;
  for (let line = record; line < end; ) {
    const lineEnd = findLineEnd(line, end);
    let count = 1;
    for (let at = find(line, lineEnd, separator); at < lineEnd; at = find(at + 1, lineEnd, separator)) count++;
    if (line < lineEnd) {
      if (count !== fieldCount) return false;
      if (line > record && (byteAt(line) !== TAB || fieldCount > 2)) hasSecondRow = true;
    }
    line = lineEnd + 1;
  }
  return hasSecondRow;
}

function readFields(record: usize, row: i32, quoting: Quoting): ScanStop {
  const canGrow = !isLastPiece && textEnd - record < <usize>MAX_RECORD_BYTES - 1;
  let pick = picks;
  let end = pastByteOrderMarks(record) - 1;
  fields = 0;
  unreadableColumn = -1;
  do {
    const from = isPadded ? skipSpaces(end + 1) : end + 1;
    let closing: usize = 0;
    if (byteAt(from) === QUOTE && quoting !== Quoting.None) {
      closing = quoting === Quoting.Backslash ? findUnescapedQuote(from) : findUndoubledQuote(from);
      end = closing < textEnd ? skipSpaces(closing + 1) : textEnd;
      if (end === textEnd && canGrow) return ScanStop.Starved;
      const isEnclosed = closing < textEnd && (end === textEnd || byteAt(end) === separator || isLineEnd(byteAt(end)));
      if (!isEnclosed) {
        badQuote = from;
        // A quote still open in a last line with no line end is the mark of a file cut short.
        const isText = quoting === Quoting.Optional && (closing < textEnd || findLineEnd(from, textEnd) < textEnd);
        if (!isText) return closing < textEnd ? ScanStop.TextAfterQuote : ScanStop.UnclosedQuote;
        closing = 0;
      }
    }
    if (closing === 0) end = findAny(from, textEnd, separator, LINE_FEED, RETURN);
    for (; pickField(pick) === fields; pick += PICK_BYTES) {
      const escaper = quoting === Quoting.Backslash ? BACKSLASH : QUOTE;
      const cell = closing === 0 ? bareField(from, end) : quotedField(from + 1, closing, escaper);
      if (cell === UNREADABLE_CELL) unreadableColumn = pickColumn(pick);
      setCell(pickColumn(pick), row, cell);
    }
    fields++;
  } while (byteAt(end) === separator);

  recordEnd = end;
  if (end === textEnd && !isLastPiece) return ScanStop.Starved;
  return fields === fieldCount ? ScanStop.Enough : ScanStop.FieldCount;
}

/** The quote that closes the field opened at `opening`, or else `textEnd`. */
function findUndoubledQuote(opening: usize): usize {
  let at = find(opening + 1, textEnd, QUOTE);
  while (at < textEnd && byteAt(at + 1) === QUOTE) at = find(at + 2, textEnd, QUOTE);
  return at;
}

function findUnescapedQuote(opening: usize): usize {
  let at = findAny(opening + 1, textEnd, QUOTE, BACKSLASH, BACKSLASH);
  while (at < textEnd && byteAt(at) === BACKSLASH) at = findAny(at + 2, textEnd, QUOTE, BACKSLASH, BACKSLASH);
  return at;
}
