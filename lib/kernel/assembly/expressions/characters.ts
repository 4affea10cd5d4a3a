// Searching UTF-8 text, stepping through its characters and changing their case. Bytes that are not UTF-8, which a
// binary column may hold, pass through one at a time.
import { LetterCase } from '../../abi/expressions';
import { codePointAt, encodedLength } from '../aggregate/unicode';
import { VECTOR_BYTES } from '../memory/vectors';
import { byteAt, repeated } from '../scan/bytes';
import { isUtf8, writeUtf8 } from '../scan/encoding';
import { CASE_BIT, FIRST_NON_ASCII, LETTERS, LOWER_A, SPACE, TAB, UPPER_A } from '../values/characters';
import { changeCase } from './host';

const REPLACEMENT_CHARACTER: u32 = 0xfffd;
/** Changing case turns two bytes into three at worst. */
export const CASE_GROWTH: usize = 2;

const CACHED_CASES: u32 = 1 << 13;
/** Direct-mapped:  | u32 code point × 4 + LetterCase | u32 changed code point |. */
const CASES = memory.data(<i32>CACHED_CASES * 8, 8);

// @inline
export function sameBytes(a: usize, b: usize, length: usize): bool {
  let offset: usize = 0;
  let same: usize;
  do {
    same = <usize>ctz(~i8x16.bitmask(i8x16.eq(v128.load(a + offset), v128.load(b + offset))));
    offset += same;
  } while (same === VECTOR_BYTES && offset < length);
  return offset >= length;
}

/** A bit for each of 16 places where a text of `length` bytes has the right first byte and the right last one. */
// @inline
export function possibleStarts(at: usize, length: usize, first: v128, last: v128): i32 {
  return i8x16.bitmask(v128.and(i8x16.eq(v128.load(at), first), i8x16.eq(v128.load(at + length - 1), last)));
}

/** Where `length` (at least 1) bytes first occur in [from, end), or 0. */
// @inline
export function findBytes(from: usize, end: usize, wanted: usize, length: usize): usize {
  const first = v128.load8_splat(wanted);
  const last = v128.load8_splat(wanted + length - 1);
  for (let at = from; at + length <= end; at += VECTOR_BYTES) {
    let candidates = possibleStarts(at, length, first, last);
    for (; candidates !== 0; candidates &= candidates - 1) {
      const start = at + <usize>ctz(candidates);
      if (start + length > end) return 0;
      if (length <= 2 || sameBytes(start, wanted, length)) return start;
    }
  }
  return 0;
}

// @inline
export function isContinuation(at: usize): bool {
  return (byteAt(at) & 0xc0) === FIRST_NON_ASCII;
}

// @inline
export function nextCharacter(at: usize, end: usize): usize {
  let next = at + 1;
  while (next < end && isContinuation(next)) next++;
  return next;
}

// @inline
export function previousCharacter(start: usize, at: usize): usize {
  let previous = at - 1;
  while (previous > start && isContinuation(previous)) previous--;
  return previous;
}

/** The character in [at, next). */
// @inline
export function characterAt(at: usize, next: usize): u32 {
  if (byteAt(at) < FIRST_NON_ASCII) return byteAt(at);
  return encodedLength(at) === next - at && next - at > 1 ? codePointAt(at, next - at) : REPLACEMENT_CHARACTER;
}

/** Unicode's white space, without the spaces that forbid a line break. */
export function isWhiteSpace(character: u32): bool {
  if (character <= <u32>SPACE) return character === SPACE || character - TAB < 5 || character >= 0x1c;
  if (character - 0x2000 <= 10) return character !== 0x2007;
  return character === 0x1680 || character - 0x2028 < 2 || character === 0x205f || character === 0x3000;
}

export function isAnySpace(character: u32): bool {
  return (
    isWhiteSpace(character) ||
    character === 0xa0 ||
    character === 0x2007 ||
    character === 0x202f ||
    character === 0xfeff
  );
}

export function inCase(character: u32, letterCase: LetterCase): u32 {
  const key = character * 4 + letterCase;
  const line = CASES + <usize>((character + letterCase * 0x555) & (CACHED_CASES - 1)) * 8;
  if (load<u32>(line) !== key) {
    store<u32>(line, changeCase(character, letterCase), 4);
    store<u32>(line, key);
  }
  return load<u32>(line, 4);
}

// @inline
export function firstLetterToChange(letterCase: LetterCase): v128 {
  return repeated(letterCase === LetterCase.Upper ? LOWER_A : UPPER_A);
}

// @inline
export function changeAscii(bytes: v128, firstLetter: v128): v128 {
  const isLetter = i8x16.lt_u(i8x16.sub(bytes, firstLetter), repeated(LETTERS));
  return v128.xor(bytes, v128.and(isLetter, repeated(CASE_BIT)));
}

/** `out` has room for CASE_GROWTH times the text. Returns the end of what was written. */
export function writeInCase(start: usize, end: usize, out: usize, letterCase: LetterCase): usize {
  const firstLetter = firstLetterToChange(letterCase);
  let to = out;
  for (let at = start; at < end; ) {
    const bytes = v128.load(at);
    v128.store(to, changeAscii(bytes, firstLetter));
    const ascii = min(<usize>ctz(i8x16.bitmask(bytes) | (1 << (<i32>VECTOR_BYTES))), end - at);
    at += ascii;
    to += ascii;
    while (at < end && byteAt(at) >= FIRST_NON_ASCII) {
      const next = nextCharacter(at, end);
      if (isUtf8(at, next)) {
        to = writeUtf8(to, inCase(codePointAt(at, next - at), letterCase));
        at = next;
      } else {
        store<u8>(to++, byteAt(at++));
      }
    }
  }
  return to;
}
