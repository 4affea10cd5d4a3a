// `json_extract_scalar`. It checks the whole text, in a copy that ends with the zero byte that the scanner's tokens
// stop at. Each step returns the address after what it read, or 0 for broken JSON.
import { InnerKind } from '../../../abi/expressions';
import { MAX_JSON_DEPTH } from '../../../abi/scan';
import { copyShort } from '../../memory/byte-buffer';
import { cellLength, cellPointer, NULL_CELL } from '../../rows/cells';
import { BACKSLASH, byteAt, find, isLineEnd, QUOTE } from '../../scan/bytes';
import { CLOSE_BRACE, OPEN_BRACE } from '../../scan/json/record';
import { isMissingWord, LONE_SURROGATE_CELL, resolveEscapes, skipRestOfString, skipWord } from '../../scan/json/tokens';
import { CLOSE_SQUARE, COLON, COMMA, isDigit, OPEN_SQUARE, SPACE, TAB } from '../../values/characters';
import { sameBytes } from '../characters';
import { table } from '../evaluate';
import { results, startDraft } from '../results';
import { hasKind, MISFIT, spanCell, tableCell, tableSize, withKind } from '../vectors';

/** From an address in the copy to the same place in the text. */
let toOriginal: usize = 0;
let found: u64 = NULL_CELL;

// @inline
function skipSpace(from: usize): usize {
  let at = from;
  while (byteAt(at) <= SPACE && (byteAt(at) === SPACE || byteAt(at) === TAB || isLineEnd(byteAt(at)))) at++;
  return at;
}

function stringCell(start: usize, end: usize): u64 {
  if (find(start, end, BACKSLASH) === end) return spanCell(start + toOriginal, end + toOriginal);
  const text = resolveEscapes(start, end, results.take(end - start));
  return text === LONE_SURROGATE_CELL ? MISFIT : text;
}

function isKey(step: u64, start: usize, end: usize): bool {
  if (hasKind(step, InnerKind.Position) || end - start < <usize>cellLength(step)) return false;
  const key = stringCell(start, end);
  return cellLength(key) === cellLength(step) && sameBytes(cellPointer(key), cellPointer(step), cellLength(step));
}

/** Of two equal keys, the first counts. */
function readMembers(opening: usize, depth: i32, isOnPath: bool): usize {
  const isObject = byteAt(opening) === OPEN_BRACE;
  const closing = isObject ? CLOSE_BRACE : CLOSE_SQUARE;
  let isLooking = isOnPath && depth < tableSize(table);
  const step = isLooking ? tableCell(table, depth) : NULL_CELL;
  let at = skipSpace(opening + 1);
  if (byteAt(at) === closing) return at + 1;
  for (let index: usize = 0; ; index++) {
    let isWanted = isLooking && hasKind(step, InnerKind.Position) && cellPointer(step) === index;
    if (isObject) {
      const keyEnd = byteAt(at) === QUOTE ? skipRestOfString(at + 1) : 0;
      if (keyEnd === 0) return 0;
      isWanted = isLooking && isKey(step, at + 1, keyEnd - 1);
      at = skipSpace(keyEnd);
      if (byteAt(at) !== COLON) return 0;
      at = skipSpace(at + 1);
    }
    if (isWanted) isLooking = false;
    at = readValue(at, depth + 1, isWanted);
    if (at === 0) return 0;
    at = skipSpace(at);
    if (byteAt(at) !== COMMA) break;
    at = skipSpace(at + 1);
  }
  return byteAt(at) === closing ? at + 1 : 0;
}

function readValue(at: usize, depth: i32, isOnPath: bool): usize {
  const first = byteAt(at);
  if (first === OPEN_BRACE || first === OPEN_SQUARE)
    return depth < MAX_JSON_DEPTH ? readMembers(at, depth, isOnPath) : 0;
  const end = first === QUOTE ? skipRestOfString(at + 1) : skipWord(at);
  if (end === 0 || !isOnPath || depth !== tableSize(table) || isMissingWord(at)) return end;
  found = first === QUOTE ? stringCell(at + 1, end - 1) : spanCell(at + toOriginal, end + toOriginal);
  if (isDigit(byteAt(end - 1))) found = withKind(found, InnerKind.Number);
  return end;
}

export function jsonScalar(text: u64, _: u64, __: u64): u64 {
  const length = <usize>cellLength(text);
  if (length === 0) return NULL_CELL;
  const copy = startDraft(length);
  copyShort(copy, cellPointer(text), length);
  store<u8>(copy + length, 0);
  toOriginal = cellPointer(text) - copy;
  found = NULL_CELL;
  const end = readValue(skipSpace(copy), 0, true);
  return end !== 0 && skipSpace(end) === copy + length ? found : MISFIT;
}
