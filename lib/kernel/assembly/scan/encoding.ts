// Turns a cell's stored bytes into valid UTF-8.
import { CellEncoding } from '../../abi/scan';
import { textCell } from '../rows/cells';
import { FIRST_NON_ASCII } from '../values/characters';
import { byteAt, findNonAscii } from './bytes';
import { takeScratch } from './scratch';

/** Stands in for a cell whose bytes are not text in the file's encoding. */
export const UNREADABLE_CELL: u64 = u64.MAX_VALUE;

const FIRST_LATIN_1 = 0xa0;
/** The code points of bytes 0x80 to 0x9f. The five that the code page leaves unassigned stand for themselves. */
const WINDOWS_1252 = memory.data<u16>([
  0x20ac, 0x81, 0x201a, 0x192, 0x201e, 0x2026, 0x2020, 0x2021, 0x2c6, 0x2030, 0x160, 0x2039, 0x152, 0x8d, 0x17d, 0x8f,
  0x90, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014, 0x2dc, 0x2122, 0x161, 0x203a, 0x153, 0x9d, 0x17e, 0x178,
]);
const MAX_UTF8_BYTES_PER_BYTE: usize = 3;
/** Western languages seldom put more accented letters in a row; other scripts' code pages nearly always do. */
const MAX_ACCENTS_IN_A_ROW = 3;

let cellEncoding: CellEncoding = CellEncoding.Utf8OrWindows1252;

export function setCellEncoding(encoding: CellEncoding): void {
  cellEncoding = encoding;
}

/** The text in [from, end) as a cell, or UNREADABLE_CELL. */
// @inline
export function decodeText(from: usize, end: usize): u64 {
  return findNonAscii(from, end) === end ? textCell(from, <i32>(end - from)) : decodeNonAscii(from, end);
}

function decodeNonAscii(from: usize, end: usize): u64 {
  if (cellEncoding === CellEncoding.Windows1252) return fromWindows1252(from, end);
  if (isUtf8(from, end)) return textCell(from, <i32>(end - from));
  if (cellEncoding === CellEncoding.Utf8 || !looksLikeWindows1252(from, end)) return UNREADABLE_CELL;
  return fromWindows1252(from, end);
}

export function isUtf8(from: usize, end: usize): bool {
  let at = from;
  while (at < end) {
    if (byteAt(at) < FIRST_NON_ASCII) {
      at = findNonAscii(at, end);
    } else {
      const length = sequenceLength(at);
      if (length === 0) return false;
      at += length;
    }
  }
  return at === end;
}

/** The length of the multi-byte sequence at `at`; 0 if it is broken, overlong, a surrogate or past U+10FFFF. */
// @inline
function sequenceLength(at: usize): usize {
  const bytes = load<u32>(at);
  const lead = bytes & 0xff;
  if ((bytes & 0xc0e0) === 0x80c0) return lead >= 0xc2 ? 2 : 0;
  const firstTwo = (lead << 8) | ((bytes >> 8) & 0xff);
  if ((bytes & 0xc0c0f0) === 0x8080e0) return firstTwo >= 0xe0a0 && (firstTwo & 0xffe0) !== 0xeda0 ? 3 : 0;
  if ((bytes & 0xc0c0c0f8) === 0x808080f0) return firstTwo >= 0xf090 && firstTwo < 0xf490 ? 4 : 0;
  return 0;
}

/** False for damaged UTF-8 and for most text in other code pages, which would otherwise come out garbled. */
function looksLikeWindows1252(from: usize, end: usize): bool {
  let accents = 0;
  for (let at = from; at < end; at++) {
    const byte = byteAt(at);
    accents = byte < FIRST_NON_ASCII ? 0 : accents + 1;
    if (accents === 0) continue;
    const isUnassigned = byte < FIRST_LATIN_1 && windows1252CodePoint(byte) === byte;
    const length = sequenceLength(at);
    if (isUnassigned || accents > MAX_ACCENTS_IN_A_ROW || (length !== 0 && at + length <= end)) return false;
  }
  return true;
}

// @inline
function windows1252CodePoint(byte: i32): i32 {
  if (byte < FIRST_NON_ASCII || byte >= FIRST_LATIN_1) return byte;
  return <i32>load<u16>(WINDOWS_1252 + <usize>(byte - FIRST_NON_ASCII) * sizeof<u16>());
}

function fromWindows1252(from: usize, end: usize): u64 {
  const text = takeScratch((end - from) * MAX_UTF8_BYTES_PER_BYTE);
  let out = text;
  for (let at = from; at < end; at++) out = writeUtf8(out, windows1252CodePoint(byteAt(at)));
  return textCell(text, <i32>(out - text));
}

/** Returns the address after what it wrote. */
// @inline
export function writeUtf8(out: usize, codePoint: u32): usize {
  if (codePoint < <u32>FIRST_NON_ASCII) {
    store<u8>(out, codePoint);
    return out + 1;
  }
  const length: u32 = codePoint < 0x800 ? 2 : codePoint < 0x10000 ? 3 : 4;
  let rest = codePoint;
  for (let index = length - 1; index > 0; index--) {
    store<u8>(out + index, 0x80 | (rest & 0x3f));
    rest >>= 6;
  }
  store<u8>(out, (0xf00 >> length) | rest);
  return out + length;
}
