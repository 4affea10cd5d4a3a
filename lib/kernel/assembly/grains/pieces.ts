// Cuts a dimension's cells into pieces: a list's items, words, or what lies between separators.
import { Splitter } from '../../abi/aggregate';
import { CELL_BYTES, CellKind } from '../../abi/cells';
import { Dimension } from '../aggregate/job';
import { listTraits } from '../aggregate/traits';
import { codePointAt, encodedLength, wordCharacter } from '../aggregate/unicode';
import { ByteBuffer, compareBytes } from '../memory/byte-buffer';
import { VECTOR_BYTES } from '../memory/vectors';
import { cellKind, cellLength, cellPointer, itemCount, itemOf, NULL_CELL, textCell } from '../rows/cells';
import { writeUtf8 } from '../scan/encoding';
import { CASE_BIT, LETTERS, LOWER_A, ZERO } from '../values/characters';

/** Lower-casing turns two bytes into three at worst. */
const FOLDED_GROWTH: usize = 2;
const DIGITS: i8 = 10;

/** The cells of the pieces cut since `startPieces`. */
export const pieces = changetype<ByteBuffer>(memory.data(<i32>offsetof<ByteBuffer>(), 4));
/** Holds the lower-cased words that they point to. */
const words = changetype<ByteBuffer>(memory.data(<i32>offsetof<ByteBuffer>(), 4));

/** Makes room for the words of this much text at once, since growing would move those already cut. */
export function startPieces(textBytes: usize): void {
  pieces.length = 0;
  words.length = 0;
  words.reserve(textBytes * FOLDED_GROWTH + 1);
}

/** Empty pieces are dropped. */
// @inline
function addPiece(start: usize, end: usize): void {
  if (end > start) store<u64>(pieces.extend(CELL_BYTES), textCell(start, <i32>(end - start)));
}

/** A bit for each byte of a vector that lies before `end`. */
// @inline
function bitsBefore(at: usize, end: usize): i32 {
  return (1 << (<i32>min(end - at, VECTOR_BYTES))) - 1;
}

// @inline
function inRange(bytes: v128, first: i32, count: i8): v128 {
  return i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(<i8>first)), i8x16.splat(count));
}

/** Sixteen bytes at a time. Returns false, and leaves nothing, if the text is not all ASCII. */
function addAsciiWords(start: usize, end: usize): bool {
  const before = pieces.length;
  const out = words.data + words.length;
  let word: usize = 0;
  let inWord = 0;
  for (let at = start; at < end; at += VECTOR_BYTES) {
    const bytes = v128.load(at);
    if ((i8x16.bitmask(bytes) & bitsBefore(at, end)) !== 0) {
      pieces.length = before;
      return false;
    }
    // Digits have the case bit set already.
    const lower = v128.or(bytes, i8x16.splat(<i8>CASE_BIT));
    const folded = out + (at - start);
    v128.store(folded, lower);
    const inside = i8x16.bitmask(v128.or(inRange(lower, LOWER_A, <i8>LETTERS), inRange(bytes, ZERO, DIGITS)));
    for (let edges = (inside ^ ((inside << 1) | inWord)) & bitsBefore(at, end); edges !== 0; edges &= edges - 1) {
      const edge = folded + <usize>ctz(edges);
      if (inWord !== 0) addPiece(word, edge);
      word = edge;
      inWord ^= 1;
    }
  }
  if (inWord !== 0) addPiece(word, out + (end - start));
  words.length += end - start;
  return true;
}

function addWords(start: usize, end: usize): void {
  let out = words.data + words.length;
  let word = out;
  for (let at = start; at < end; ) {
    const length = encodedLength(at);
    const folded = wordCharacter(codePointAt(at, length));
    at += length;
    if (folded !== 0) {
      out = writeUtf8(out, folded);
    } else {
      addPiece(word, out);
      word = out;
    }
  }
  addPiece(word, out);
  words.length = out - words.data;
}

function addSeparated(dimension: Dimension, start: usize, end: usize): void {
  const separator = dimension.separator;
  const length = <usize>dimension.separatorBytes;
  const firstByte = v128.load8_splat(separator);
  let piece = start;
  for (let at = start; at < end; at += VECTOR_BYTES) {
    let found = i8x16.bitmask(i8x16.eq(v128.load(at), firstByte)) & bitsBefore(at, end);
    for (; found !== 0; found &= found - 1) {
      const place = at + <usize>ctz(found);
      if (place < piece || place + length > end || compareBytes(place, length, separator, length) !== 0) continue;
      addPiece(piece, place);
      piece = place + length;
    }
  }
  addPiece(piece, end);
}

/** Appends the cell's pieces. A cell with none goes under null. */
export function cutCell(dimension: Dimension, cell: u64): void {
  const before = pieces.length;
  if (cellKind(cell) === CellKind.List) dimension.traits |= listTraits(cell);
  for (let index = 0; index < itemCount(cell); index++) {
    const start = cellPointer(itemOf(cell, index));
    const end = start + <usize>cellLength(itemOf(cell, index));
    if (dimension.splitter === Splitter.None) addPiece(start, end);
    else if (dimension.splitter === Splitter.Separator) addSeparated(dimension, start, end);
    else if (!addAsciiWords(start, end)) addWords(start, end);
  }
  if (pieces.length === before) store<u64>(pieces.extend(CELL_BYTES), NULL_CELL);
}
