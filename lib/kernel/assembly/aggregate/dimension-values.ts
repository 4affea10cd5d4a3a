// The values that one row has for a dimension: a list's items, or the pieces of a split.
import { Splitter } from '../../abi/aggregate';
import { CELL_BYTES, CellKind } from '../../abi/cells';
import { compareBytes } from '../memory/byte-buffer';
import { cellKind, cellLength, cellPointer, itemCount, itemOf, NULL_CELL, textCell } from '../rows/cells';
import { writeUtf8 } from '../scan/encoding';
import { Dimension } from './job';
import { listTraits } from './traits';
import { codePointAt, encodedLength, wordCharacter } from './unicode';

/** Lower-casing turns two bytes into three at worst. */
const FOLDED_GROWTH: usize = 2;

// @inline
export function valueCount(dimension: Dimension): i32 {
  return <i32>(dimension.values.length / CELL_BYTES);
}

// @inline
export function valueAt(dimension: Dimension, index: i32): u64 {
  return load<u64>(dimension.values.data + <usize>index * CELL_BYTES);
}

/** Empty values are dropped. */
// @inline
function addValue(dimension: Dimension, start: usize, end: usize): void {
  if (end > start) store<u64>(dimension.values.extend(CELL_BYTES), textCell(start, <i32>(end - start)));
}

function addWords(dimension: Dimension, start: usize, end: usize): void {
  let out = dimension.words.data + dimension.words.length;
  let word = out;
  for (let at = start; at < end; ) {
    const length = encodedLength(at);
    const folded = wordCharacter(codePointAt(at, length));
    at += length;
    if (folded !== 0) {
      out = writeUtf8(out, folded);
    } else {
      addValue(dimension, word, out);
      word = out;
    }
  }
  addValue(dimension, word, out);
  dimension.words.length = out - dimension.words.data;
}

function addPieces(dimension: Dimension, start: usize, end: usize): void {
  const separator = dimension.separator;
  const length = <usize>dimension.separatorBytes;
  let piece = start;
  for (let at = start; at + length <= end; ) {
    if (load<u8>(at) === load<u8>(separator) && compareBytes(at, length, separator, length) === 0) {
      addValue(dimension, piece, at);
      at += length;
      piece = at;
    } else {
      at++;
    }
  }
  addValue(dimension, piece, end);
}

/** Room for all the words at once, since growing would move those that `values` already points to. */
function reserveWords(dimension: Dimension, cell: u64): void {
  let bytes: usize = 0;
  for (let index = 0; index < itemCount(cell); index++) bytes += <usize>cellLength(itemOf(cell, index));
  dimension.words.length = 0;
  dimension.words.reserve(bytes * FOLDED_GROWTH);
}

/** Fills `dimension.values`. A row with no value goes under null. */
export function collectValues(dimension: Dimension, cell: u64): void {
  dimension.values.length = 0;
  if (cellKind(cell) === CellKind.List) dimension.traits |= listTraits(cell);
  if (dimension.splitter === Splitter.Words) reserveWords(dimension, cell);
  for (let index = 0; index < itemCount(cell); index++) {
    const start = cellPointer(itemOf(cell, index));
    const end = start + <usize>cellLength(itemOf(cell, index));
    if (dimension.splitter === Splitter.Words) addWords(dimension, start, end);
    else if (dimension.splitter === Splitter.Separator) addPieces(dimension, start, end);
    else addValue(dimension, start, end);
  }
  if (dimension.values.length === 0) store<u64>(dimension.values.extend(CELL_BYTES), NULL_CELL);
}

export function hasDifferentValues(dimension: Dimension): bool {
  const first = valueAt(dimension, 0);
  for (let index = 1; index < valueCount(dimension); index++) {
    const other = valueAt(dimension, index);
    if (compareBytes(cellPointer(first), cellLength(first), cellPointer(other), cellLength(other)) !== 0) return true;
  }
  return false;
}
