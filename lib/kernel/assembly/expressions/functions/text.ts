// Functions of text. Positions and lengths count characters, from 1.
import { LetterCase, Op } from '../../../abi/expressions';
import { copyShort } from '../../memory/byte-buffer';
import { VECTOR_BYTES } from '../../memory/vectors';
import { cellLength, cellPointer, isNull, NULL_CELL } from '../../rows/cells';
import { findNonAscii } from '../../scan/bytes';
import { isUtf8 } from '../../scan/encoding';
import {
  CASE_GROWTH,
  changeAscii,
  characterAt,
  findBytes,
  firstLetterToChange,
  isAnySpace,
  isWhiteSpace,
  nextCharacter,
  previousCharacter,
  writeInCase,
} from '../characters';
import { argumentOf, option } from '../evaluate';
import { normalizeText } from '../host';
import { READ, readWhole, wholeValue } from '../numbers/read';
import { writeSmall } from '../numbers/small';
import { addToDraft, checkLength, endText, finishDraft, results, startDraft } from '../results';
import { cellEnd, cellOf, EMPTY_CELL, MISFIT, movedTo, Node, rowAt, setCell, spanCell } from '../vectors';

/** As a signed byte, the highest that continues a character. */
const LAST_CONTINUATION: i8 = -65;

// @inline
function append(to: usize, text: u64): usize {
  copyShort(to, cellPointer(text), cellLength(text));
  return to + <usize>cellLength(text);
}

export function concat(a: u64, b: u64, c: u64): u64 {
  const length = <usize>(cellLength(a) + cellLength(b) + cellLength(c));
  if (length === 0) return a;
  checkLength(length);
  const start = results.take(length);
  return spanCell(start, append(append(append(start, a), b), c));
}

/** `lower` and `upper`. Short ASCII text, which most is, takes one vector and a place set aside for it. */
export function changeCases(node: Node, rows: usize, count: i32, out: usize): void {
  const texts = argumentOf(node, 0, rows, count);
  const letterCase = node.op === Op.Upper ? LetterCase.Upper : LetterCase.Lower;
  const firstLetter = firstLetterToChange(letterCase);
  let place = results.take(<usize>count * VECTOR_BYTES);
  for (let index = 0; index < count; index++, place += VECTOR_BYTES) {
    const row = rowAt(rows, index);
    const text = cellOf(texts, row);
    const length = cellLength(text);
    const bytes = v128.load(cellPointer(text));
    if (length <= <i32>VECTOR_BYTES && (i8x16.bitmask(bytes) & ((1 << length) - 1)) === 0) {
      v128.store(place, changeAscii(bytes, firstLetter));
      setCell(out, row, movedTo(text, place));
    } else {
      const start = results.take(<usize>length * CASE_GROWTH);
      setCell(out, row, endText(start, writeInCase(cellPointer(text), cellEnd(text), start, letterCase)));
    }
  }
}

// @inline
function isTrimmed(at: usize, next: usize, characters: u64, takesAnySpace: bool): bool {
  if (characters !== EMPTY_CELL) return findBytes(cellPointer(characters), cellEnd(characters), at, next - at) !== 0;
  return takesAnySpace ? isAnySpace(characterAt(at, next)) : isWhiteSpace(characterAt(at, next));
}

/** Without `characters`, it trims white space. */
export function trimSpaces(text: u64, takesAnySpace: bool, characters: u64 = EMPTY_CELL): u64 {
  let start = cellPointer(text);
  let end = cellEnd(text);
  while (start < end && isTrimmed(start, nextCharacter(start, end), characters, takesAnySpace)) {
    start = nextCharacter(start, end);
  }
  while (start < end && isTrimmed(previousCharacter(start, end), end, characters, takesAnySpace)) {
    end = previousCharacter(start, end);
  }
  return spanCell(start, end);
}

export function trim(text: u64, characters: u64, _: u64): u64 {
  return isNull(text) ? text : trimSpaces(text, false, characters);
}

export function normalize(text: u64, _: u64, __: u64): u64 {
  const start = cellPointer(text);
  if (findNonAscii(start, cellEnd(text)) === cellEnd(text)) return text;
  if (!isUtf8(start, cellEnd(text))) return MISFIT;
  let room = 0;
  let length = 2 * cellLength(text);
  let out: usize = 0;
  while (length > room) {
    room = length;
    out = results.take(room);
    length = normalizeText(start, cellLength(text), option, out, room);
    checkLength(length);
  }
  return endText(out, out + <usize>length);
}

function countCharacters(start: usize, end: usize): i32 {
  let count = 0;
  for (let at = start; at < end; at += VECTOR_BYTES) {
    const starts = i8x16.bitmask(i8x16.gt_s(v128.load(at), i8x16.splat(LAST_CONTINUATION)));
    count += popcnt(starts & ((1 << (<i32>min(end - at, VECTOR_BYTES))) - 1));
  }
  return count;
}

export function lengthOf(text: u64, _: u64, __: u64): u64 {
  return writeSmall(countCharacters(cellPointer(text), cellEnd(text)));
}

export function skipCharacters(from: usize, end: usize, count: i32): usize {
  let at = findNonAscii(from, min(end, from + <usize>count));
  for (let left = count - <i32>(at - from); left > 0 && at < end; left--) at = nextCharacter(at, end);
  return at;
}

/** A negative position counts from the end. Position 0, or one outside the text, gives nothing. */
export function substring(text: u64, position: u64, length: u64): u64 {
  let status = readWhole(position);
  if (status !== READ) return status;
  const end = cellEnd(text);
  const skipped = wholeValue < 0 ? countCharacters(cellPointer(text), end) + wholeValue : wholeValue - 1;
  if (skipped < 0) return NULL_CELL;
  const start = skipCharacters(cellPointer(text), end, skipped);
  if (length === EMPTY_CELL) return spanCell(start, end);
  status = readWhole(length);
  return status === READ ? spanCell(start, skipCharacters(start, end, max(wholeValue, 0))) : status;
}

/** An empty `wanted` is found around every character. */
export function replace(text: u64, wanted: u64, replacement: u64): u64 {
  const end = cellEnd(text);
  const length = <usize>cellLength(wanted);
  let at = cellPointer(text);
  let found = length === 0 ? at : findBytes(at, end, cellPointer(wanted), length);
  if (found === 0) return text;
  startDraft(0);
  while (found !== 0) {
    addToDraft(at, found);
    addToDraft(cellPointer(replacement), cellEnd(replacement));
    at = found + length;
    if (length > 0) found = findBytes(at, end, cellPointer(wanted), length);
    else found = at < end ? nextCharacter(at, end) : 0;
  }
  addToDraft(at, end);
  return finishDraft();
}
