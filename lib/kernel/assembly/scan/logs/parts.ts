// The share of a log's field that a column takes.

import { FieldPart, ScanStop } from '../../../abi/scan';
import { copyShort } from '../../memory/byte-buffer';
import { NULL_CELL, textCell } from '../../rows/cells';
import {
  CLOSE_SQUARE,
  COLON,
  COMMA,
  isDigit,
  LOWER_A,
  lowerCase,
  MINUS,
  OPEN_SQUARE,
  POINT,
  QUESTION_MARK,
  SLASH,
  SPACE,
  UPPER_T,
  UPPER_Z,
} from '../../values/characters';
import { refuse, setCell } from '../batch';
import { byteAt, find } from '../bytes';
import { decodeText, UNREADABLE_CELL } from '../encoding';
import { pickColumn, pickPart } from '../picks';
import { takeScratch } from '../scratch';

const HEX_LETTERS: u32 = 6;
const IPV4_POINTS = 3;

/** Sets the pick's column from the field in [from, end) of the line in [record, lineEnd). */
// @inline
export function takeField(pick: usize, row: i32, from: usize, end: usize, record: usize, lineEnd: usize): void {
  const part = pickPart(pick);
  const cell = partOf(from, end, lineEnd, part);
  if (cell === UNREADABLE_CELL) refuse(ScanStop.Encoding, record, from, pickColumn(pick));
  if (part !== FieldPart.FirstAddress || cell !== NULL_CELL) setCell(pickColumn(pick), row, cell);
}

function partOf(from: usize, end: usize, lineEnd: usize, part: FieldPart): u64 {
  if (part === FieldPart.Whole) return cellOf(from, end);
  if (part <= FieldPart.Protocol) return partOfRequest(from, end, part);
  if (part === FieldPart.Address) return cellOf(from, findLast(from, end, COLON));
  if (part === FieldPart.Port) return cellOf(min(findLast(from, end, COLON) + 1, end), end);
  if (part === FieldPart.DateAndTime) return joinDateAndTime(from, end, lineEnd);
  if (part === FieldPart.FirstAddress) return firstAddress(from, end);
  if (part === FieldPart.BeforePath) return cellOf(from, find(from, end, SLASH));
  if (part === FieldPart.FromPath) return cellOf(find(from, end, SLASH), end);
  if (part === FieldPart.BeforeQuery) return cellOf(from, find(from, end, QUESTION_MARK));
  if (part === FieldPart.Query) return cellOf(min(find(from, end, QUESTION_MARK) + 1, end), end);
  return decodeText(from, end);
}

// @inline
function cellOf(from: usize, end: usize): u64 {
  return end - from === 1 && byteAt(from) === MINUS ? NULL_CELL : decodeText(from, end);
}

function partOfRequest(from: usize, end: usize, part: FieldPart): u64 {
  // What a port scanner sends has no spaces, and so no method, URL or protocol.
  const methodEnd = find(from, end, SPACE);
  if (methodEnd === end) return NULL_CELL;
  if (part === FieldPart.Method) return cellOf(from, methodEnd);
  const urlEnd = findUrlEnd(methodEnd + 1, end);
  return part === FieldPart.Url ? cellOf(methodEnd + 1, urlEnd) : cellOf(min(urlEnd + 1, end), end);
}

/** A URL may hold spaces, and a load balancer puts one more after the protocol of a request that it could not read. */
function findUrlEnd(url: usize, end: usize): usize {
  const last = findLast(url, end, SPACE);
  return last + 1 === end ? findLast(url, last, SPACE) : last;
}

/** The last `byte` in [from, end), or else `end`. */
function findLast(from: usize, end: usize, byte: i32): usize {
  for (let at = end; at > from; at--) {
    if (byteAt(at - 1) === byte) return at - 1;
  }
  return end;
}

/** The time ends at the same separator as the date. */
function joinDateAndTime(date: usize, dateEnd: usize, lineEnd: usize): u64 {
  const end = find(dateEnd + 1, lineEnd, byteAt(dateEnd));
  const text = takeScratch(end - date + 1);
  const out = text + (end - date);
  copyShort(text, date, end - date);
  store<u8>(text + (dateEnd - date), UPPER_T);
  store<u8>(out, UPPER_Z);
  return decodeText(text, out + 1);
}

/** Proxies also write `unknown`, and a server may log something else altogether in this place. */
function firstAddress(list: usize, end: usize): u64 {
  for (let from = list; from < end; ) {
    const itemEnd = find(from, end, COMMA);
    while (from < itemEnd && byteAt(from) === SPACE) from++;
    const address = addressIn(from, find(from, itemEnd, SPACE));
    if (address !== NULL_CELL) return address;
    from = itemEnd + 1;
  }
  return NULL_CELL;
}

/** An IP address, less the port of `192.0.2.1:80` or `[2001:db8::1]:80`; null for any other text. */
function addressIn(from: usize, end: usize): u64 {
  if (byteAt(from) === OPEN_SQUARE) end = find(++from, end, CLOSE_SQUARE);
  let points = 0;
  let colons = 0;
  let at = from;
  for (; at < end; at++) {
    const byte = byteAt(at);
    if (byte === COLON && points === IPV4_POINTS) break;
    if (byte === POINT) points++;
    else if (byte === COLON) colons++;
    else if (!isDigit(byte) && <u32>(lowerCase(byte) - LOWER_A) >= HEX_LETTERS) return NULL_CELL;
  }
  return points === IPV4_POINTS || colons > 1 ? textCell(from, <i32>(at - from)) : NULL_CELL;
}
