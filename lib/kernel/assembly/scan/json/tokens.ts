// JSON's strings, numbers and words. Each `skip` checks a token and returns the address after it, or 0 after noting
// a fault. The zero byte at the end of the text is a fault in any token, so none needs a bounds check.

import { ScanStop } from '../../../abi/scan';
import { copyShort } from '../../memory/byte-buffer';
import { VECTOR_BYTES } from '../../memory/vectors';
import { cellLength, cellPointer, textCell } from '../../rows/cells';
import {
  isDigit,
  LOWER_A,
  LOWER_E,
  LOWER_F,
  lowerCase,
  MINUS,
  PLUS,
  POINT,
  SLASH,
  SPACE,
  TAB,
  ZERO,
} from '../../values/characters';
import { isLastPiece, lines, setLines, textEnd } from '../batch';
import { BACKSLASH, byteAt, find, LINE_FEED, QUOTE, RETURN, repeated } from '../bytes';
import { decodeText, UNREADABLE_CELL, writeUtf8 } from '../encoding';
import { takeScratch } from '../scratch';

/** Stands in for a string with half of a surrogate pair, which UTF-8 cannot hold. */
export const LONE_SURROGATE_CELL: u64 = UNREADABLE_CELL - 1;

const LOWER_B = 0x62;
const LOWER_N = 0x6e;
const LOWER_R = 0x72;
const LOWER_T = 0x74;
const LOWER_U = 0x75;
const BACKSPACE = 0x08;
const FORM_FEED = 0x0c;

// Words as little-endian integers.
const NULL: u32 = 0x6c6c756e;
const TRUE: u32 = 0x65757274;
const ALSE: u32 = 0x65736c61;
const NAN: u32 = 0x4e614e;
const INFINITY: u64 = 0x7974696e69666e49;

const UNICODE_ESCAPE_BYTES: usize = 6;
const HIGH_SURROGATE = 0xd800;
const LOW_SURROGATE = 0xdc00;
const SURROGATE_BITS = 10;

/** A fault this close to the end of the text at hand may be only a token cut in two. */
const LONGEST_WORD_BYTES: usize = 10;

export let tokenFault: ScanStop = ScanStop.Enough;
export let tokenFaultAt: usize = 0;

export function fail(cause: ScanStop, at: usize): usize {
  tokenFault = cause;
  tokenFaultAt = at;
  return 0;
}

// @inline
export function mayBeCut(fault: usize): bool {
  return !isLastPiece && textEnd - fault < LONGEST_WORD_BYTES;
}

// @inline
export function skipSpace(at: usize): usize {
  return byteAt(at) > SPACE ? at : skipSomeSpace(at);
}

function skipSomeSpace(from: usize): usize {
  let at = from;
  for (let byte = byteAt(at); ; byte = byteAt(++at)) {
    if (byte === LINE_FEED || (byte === RETURN && byteAt(at + 1) !== LINE_FEED)) setLines(lines + 1);
    else if (byte !== SPACE && byte !== TAB && byte !== RETURN) break;
  }
  return at;
}

/** The first quote, backslash, control character or non-ASCII byte. In most strings, that is the closing quote. */
// @inline
export function findStringStop(from: usize): usize {
  let at = from;
  let stops = stringStops(v128.load(at)) | (stringStops(v128.load(at, 16)) << 16);
  while (stops === 0) {
    at += 2 * VECTOR_BYTES;
    stops = stringStops(v128.load(at)) | (stringStops(v128.load(at, 16)) << 16);
  }
  return at + <usize>ctz(stops);
}

// @inline
function quotesOrBackslashes(bytes: v128): v128 {
  return v128.or(i8x16.eq(bytes, repeated(QUOTE)), i8x16.eq(bytes, repeated(BACKSLASH)));
}

/** With the quote and the space swapped, one signed comparison finds all but the backslash. */
// @inline
function stringStops(bytes: v128): i32 {
  const swapped = v128.xor(bytes, repeated(QUOTE ^ SPACE));
  return i8x16.bitmask(v128.or(i8x16.lt_s(swapped, repeated(SPACE + 1)), i8x16.eq(bytes, repeated(BACKSLASH))));
}

/** `from` is anywhere inside a string, but not inside an escape. */
export function skipRestOfString(from: usize): usize {
  let at = from;
  for (;;) {
    const bytes = v128.load(at);
    const controls = v128.andnot(i8x16.lt_s(bytes, repeated(SPACE)), bytes);
    const stops = i8x16.bitmask(v128.or(quotesOrBackslashes(bytes), controls));
    if (stops === 0) {
      at += VECTOR_BYTES;
      continue;
    }
    at += <usize>ctz(stops);
    if (byteAt(at) !== BACKSLASH) break;
    if (escapedByte(byteAt(at + 1)) !== 0) at += 2;
    else if (escapedUnit(at) >= 0) at += UNICODE_ESCAPE_BYTES;
    else break;
  }
  return byteAt(at) === QUOTE ? at + 1 : fail(ScanStop.JsonSyntax, at);
}

/** What a backslash and `letter` stand for, or 0. */
// @inline
function escapedByte(letter: i32): i32 {
  if (letter === QUOTE || letter === BACKSLASH || letter === SLASH) return letter;
  if (letter === LOWER_N) return LINE_FEED;
  if (letter === LOWER_T) return TAB;
  if (letter === LOWER_R) return RETURN;
  if (letter === LOWER_B) return BACKSPACE;
  return letter === LOWER_F ? FORM_FEED : 0;
}

/** The UTF-16 unit of the `\uXXXX` at `at`, or -1. */
function escapedUnit(at: usize): i32 {
  if (byteAt(at) !== BACKSLASH || byteAt(at + 1) !== LOWER_U) return -1;
  let unit: u32 = 0;
  for (let digit = at + 2; digit < at + UNICODE_ESCAPE_BYTES; digit++) {
    const decimal = <u32>(byteAt(digit) - ZERO);
    const letter = <u32>(lowerCase(byteAt(digit)) - LOWER_A);
    if (decimal > 9 && letter > 5) return -1;
    unit = (unit << 4) | select(decimal, letter + 10, decimal <= 9);
  }
  return unit;
}

/** The cell for a checked string's content: text, UNREADABLE_CELL or LONE_SURROGATE_CELL. */
export function decodeString(from: usize, end: usize): u64 {
  const cell = decodeText(from, end);
  if (cell === UNREADABLE_CELL || find(from, end, BACKSLASH) === end) return cell;
  const length = <usize>cellLength(cell);
  return resolveEscapes(cellPointer(cell), cellPointer(cell) + length, takeScratch(length));
}

/** `text` has room for as many bytes as are read. */
export function resolveEscapes(from: usize, end: usize, text: usize): u64 {
  let out = text;
  for (let at = from; ; ) {
    const backslash = find(at, end, BACKSLASH);
    copyShort(out, at, backslash - at);
    out += backslash - at;
    if (backslash === end) break;
    let codePoint = escapedByte(byteAt(backslash + 1));
    at = backslash + 2;
    if (codePoint === 0) {
      codePoint = escapedUnit(backslash);
      at = backslash + UNICODE_ESCAPE_BYTES;
      if (isSurrogate(codePoint, LOW_SURROGATE)) return LONE_SURROGATE_CELL;
      if (isSurrogate(codePoint, HIGH_SURROGATE)) {
        const low = at < end ? escapedUnit(at) : -1;
        if (!isSurrogate(low, LOW_SURROGATE)) return LONE_SURROGATE_CELL;
        codePoint = 0x10000 + ((codePoint - HIGH_SURROGATE) << SURROGATE_BITS) + (low - LOW_SURROGATE);
        at += UNICODE_ESCAPE_BYTES;
      }
    }
    out = writeUtf8(out, codePoint);
  }
  return textCell(text, <i32>(out - text));
}

// @inline
function isSurrogate(unit: i32, first: i32): bool {
  return unit >> SURROGATE_BITS === first >> SURROGATE_BITS;
}

/** Eight digits at a time: a byte is a digit if both it and it plus 6 lie in 0x30 to 0x3f. */
// @inline
function skipDigits(from: usize): usize {
  let at = from;
  let others: u64;
  do {
    const values = load<u64>(at) ^ 0x3030303030303030;
    others = (values | (values + 0x0606060606060606)) & 0xf0f0f0f0f0f0f0f0;
    at += <usize>ctz(others) >> 3;
  } while (others === 0);
  return at;
}

/** `from` is at a digit. */
// @inline
export function skipUnsigned(from: usize): usize {
  const at = byteAt(from) === ZERO ? from + 1 : skipDigits(from);
  const next = byteAt(at);
  return next === POINT || lowerCase(next) === LOWER_E ? skipFractionAndExponent(at) : at;
}

function skipFractionAndExponent(from: usize): usize {
  let at = from;
  if (byteAt(at) === POINT) {
    if (!isDigit(byteAt(++at))) return fail(ScanStop.JsonSyntax, at);
    at = skipDigits(at);
  }
  if (lowerCase(byteAt(at)) !== LOWER_E) return at;
  at++;
  if (byteAt(at) === PLUS || byteAt(at) === MINUS) at++;
  return isDigit(byteAt(at)) ? skipDigits(at) : fail(ScanStop.JsonSyntax, at);
}

/** A negative number, `true`, `false` or `null`; or `NaN` or `Infinity`, which Python writes. */
export function skipWord(at: usize): usize {
  const word = load<u32>(at);
  if (word === NULL || word === TRUE) return at + 4;
  if (byteAt(at) === LOWER_F && load<u32>(at + 1) === ALSE) return at + 5;
  if (isMissingWord(at)) return at + 3;
  const unsigned = at + <usize>(byteAt(at) === MINUS);
  if (isDigit(byteAt(unsigned))) return skipUnsigned(unsigned);
  return load<u64>(unsigned) === INFINITY ? unsigned + 8 : fail(ScanStop.JsonSyntax, at);
}

/** `null`, or `NaN`, which is how data frames spell a missing value. */
// @inline
export function isMissingWord(at: usize): bool {
  const word = load<u32>(at);
  return word === NULL || (word & 0xffffff) === NAN;
}
