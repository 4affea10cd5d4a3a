// The parts of  scheme://user@host:port/path?query#fragment, any of which may be absent.
import { copyShort } from '../../memory/byte-buffer';
import { cellLength, cellPointer, NULL_CELL } from '../../rows/cells';
import { byteAt, find, findAny } from '../../scan/bytes';
import { isUtf8 } from '../../scan/encoding';
import {
  CLOSE_SQUARE,
  COLON,
  EQUALS,
  HASH,
  hexValue,
  isDigit,
  isLetter,
  MINUS,
  OPEN_SQUARE,
  PLUS,
  POINT,
  QUESTION_MARK,
  SLASH,
  SPACE,
} from '../../values/characters';
import { sameBytes } from '../characters';
import { endText, results } from '../results';
import { cellEnd, MISFIT, spanCell } from '../vectors';

const PERCENT = 0x25;
const AMPERSAND = 0x26;
const AT_SIGN = 0x40;
const ESCAPE_BYTES: usize = 3;

// @inline
function isSchemeByte(byte: i32): bool {
  return isLetter(byte) || isDigit(byte) || byte === PLUS || byte === MINUS || byte === POINT;
}

// @inline
function skipScheme(start: usize, end: usize): usize {
  if (!isLetter(byteAt(start))) return start;
  let at = start;
  while (at < end && isSchemeByte(byteAt(at))) at++;
  return at < end && byteAt(at) === COLON ? at + 1 : start;
}

// @inline
function startsAuthority(at: usize, end: usize): bool {
  return at + 2 <= end && byteAt(at) === SLASH && byteAt(at + 1) === SLASH;
}

// @inline
function authorityEnd(start: usize, end: usize): usize {
  return findAny(start, end, SLASH, QUESTION_MARK, HASH);
}

/** `space` is PLUS where that stands for a space, and otherwise PERCENT. */
function decode(start: usize, end: usize, space: i32): u64 {
  let next = findAny(start, end, PERCENT, space, space);
  if (next === end) return spanCell(start, end);
  const text = results.take(end - start);
  let out = text;
  for (let at = start; ; next = findAny(at, end, PERCENT, space, space)) {
    copyShort(out, at, next - at);
    out += next - at;
    if (next === end) break;
    const isEscape = byteAt(next) === PERCENT;
    const byte = isEscape ? (hexValue(byteAt(next + 1)) << 4) | hexValue(byteAt(next + 2)) : SPACE;
    at = next + (isEscape ? ESCAPE_BYTES : 1);
    if (byte < 0 || at > end) return MISFIT;
    store<u8>(out++, byte);
  }
  return isUtf8(text, out) ? endText(text, out) : MISFIT;
}

export function urlDecode(text: u64, _: u64, __: u64): u64 {
  return decode(cellPointer(text), cellEnd(text), PLUS);
}

export function urlHost(url: u64, _: u64, __: u64): u64 {
  let start = skipScheme(cellPointer(url), cellEnd(url));
  if (!startsAuthority(start, cellEnd(url))) return NULL_CELL;
  start += 2;
  const end = authorityEnd(start, cellEnd(url));
  for (let at = find(start, end, AT_SIGN); at < end; at = find(start, end, AT_SIGN)) start = at + 1;
  const isBracketed = start < end && byteAt(start) === OPEN_SQUARE;
  return spanCell(start, find(isBracketed ? find(start, end, CLOSE_SQUARE) : start, end, COLON));
}

/** Scanners send paths with broken escapes all day, and those stay as they were written. */
export function urlPath(url: u64, _: u64, __: u64): u64 {
  let start = skipScheme(cellPointer(url), cellEnd(url));
  if (startsAuthority(start, cellEnd(url))) start = authorityEnd(start + 2, cellEnd(url));
  else if (start > cellPointer(url) && byteAt(start) !== SLASH) return NULL_CELL;
  const stop = findAny(start, cellEnd(url), QUESTION_MARK, HASH, PERCENT);
  if (stop === cellEnd(url) || byteAt(stop) !== PERCENT) return spanCell(start, stop);
  const end = findAny(stop, cellEnd(url), QUESTION_MARK, HASH, HASH);
  const path = decode(start, end, PERCENT);
  return path === MISFIT ? spanCell(start, end) : path;
}

/** The first parameter of that name. */
export function urlParameter(url: u64, name: u64, _: u64): u64 {
  const end = cellEnd(url);
  const length = <usize>cellLength(name);
  let at = findAny(cellPointer(url), end, QUESTION_MARK, HASH, HASH);
  while (at < end && byteAt(at) !== HASH) {
    const start = at + 1;
    at = findAny(start, end, AMPERSAND, HASH, HASH);
    if (start + length > at || !sameBytes(start, cellPointer(name), length)) continue;
    if (start + length === at) break;
    if (byteAt(start + length) === EQUALS) return decode(start + length + 1, at, PLUS);
  }
  return NULL_CELL;
}
