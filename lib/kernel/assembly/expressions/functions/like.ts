// SQL's `like`. The pieces between `%` signs have fixed numbers of characters, so taking the earliest match of each in
// turn is always right, and nothing backtracks.
import { ANY_CHARACTER, LetterCase } from '../../../abi/expressions';
import { VECTOR_BYTES } from '../../memory/vectors';
import { cellLength, cellPointer, isNull } from '../../rows/cells';
import { byteAt } from '../../scan/bytes';
import {
  CASE_GROWTH,
  findBytes,
  isContinuation,
  nextCharacter,
  possibleStarts,
  previousCharacter,
  sameBytes,
  writeInCase,
} from '../characters';
import { argumentOf, option, table } from '../evaluate';
import { startDraft } from '../results';
import { cellEnd, cellOf, Node, rowAt, setCell, tableCell, tableSize, truthCell, unlessAbsent } from '../vectors';

/** The end of the piece if it stands at `from`, or else 0. */
function matchAt(piece: u64, from: usize, end: usize): usize {
  let at = from;
  for (let wanted = cellPointer(piece); wanted < cellEnd(piece); wanted++) {
    if (at === end) return 0;
    if (byteAt(wanted) === ANY_CHARACTER) at = nextCharacter(at, end);
    else if (byteAt(wanted) !== byteAt(at++)) return 0;
  }
  return at;
}

/** How many bytes the piece has before its first `_`. */
function literalBytes(piece: u64): usize {
  let at = cellPointer(piece);
  while (at < cellEnd(piece) && byteAt(at) !== ANY_CHARACTER) at++;
  return at - cellPointer(piece);
}

/** The end of the piece's first match from `from` on, or 0. */
function findPiece(piece: u64, from: usize, end: usize): usize {
  const literal = literalBytes(piece);
  for (let at = from; at < end; at = nextCharacter(at, end)) {
    if (literal > 0) at = findBytes(at, end, cellPointer(piece), literal);
    if (at === 0) break;
    const matched = matchAt(piece, at, end);
    if (matched !== 0) return matched;
  }
  return 0;
}

function endsWith(piece: u64, from: usize, end: usize): bool {
  let at = end;
  for (let wanted = cellPointer(piece); wanted < cellEnd(piece); wanted++) {
    if (isContinuation(wanted)) continue;
    if (at === from) return false;
    at = previousCharacter(from, at);
  }
  return matchAt(piece, at, end) === end;
}

export function like(text: u64, _: u64, __: u64): u64 {
  let at = cellPointer(text);
  let end = cellEnd(text);
  if (option !== 0) {
    at = startDraft(<usize>cellLength(text) * CASE_GROWTH);
    end = writeInCase(cellPointer(text), end, at, LetterCase.Folded);
  }
  const last = tableSize(table) - 1;
  at = matchAt(tableCell(table, 0), at, end);
  for (let index = 1; index < last && at !== 0; index++) at = findPiece(tableCell(table, index), at, end);
  return truthCell(at !== 0 && (last === 0 ? at === end : endsWith(tableCell(table, last), at, end)));
}

/** Whether the pattern is `%text%`, the commonest. */
export function isSearch(node: Node): bool {
  const pieces = node.table;
  if (node.option !== 0 || tableSize(pieces) !== 3) return false;
  const middle = tableCell(pieces, 1);
  return isNull(tableCell(pieces, 0)) && isNull(tableCell(pieces, 2)) && literalBytes(middle) === cellLength(middle);
}

export function search(node: Node, rows: usize, count: i32, out: usize): void {
  const texts = argumentOf(node, 0, rows, count);
  const wanted = cellPointer(tableCell(node.table, 1));
  const length = <usize>cellLength(tableCell(node.table, 1));
  const first = v128.load8_splat(wanted);
  const last = v128.load8_splat(wanted + length - 1);
  for (let index = 0; index < count; index++) {
    const row = rowAt(rows, index);
    const text = cellOf(texts, row);
    const start = cellPointer(text);
    // Most texts are short and have no place where both ends fit, which shows with no loop.
    const places = <i64>cellLength(text) - <i64>length + 1;
    let isFound = false;
    if (<u64>places > 2 * <u64>VECTOR_BYTES) {
      isFound = findBytes(start, cellEnd(text), wanted, length) !== 0;
    } else {
      const later = possibleStarts(start + VECTOR_BYTES, length, first, last) << (<i32>VECTOR_BYTES);
      let starts = (possibleStarts(start, length, first, last) | later) & <i32>(((<u64>1) << (<u64>places)) - 1);
      while (starts !== 0 && !sameBytes(start + <usize>ctz(starts), wanted, length)) starts &= starts - 1;
      isFound = starts !== 0;
    }
    setCell(out, row, unlessAbsent(text, truthCell(isFound)));
  }
}
