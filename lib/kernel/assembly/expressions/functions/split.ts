// `split_part`.
import { CellKind } from '../../../abi/cells';
import { VECTOR_BYTES } from '../../memory/vectors';
import { cellKind, cellLength, cellPointer, NULL_CELL } from '../../rows/cells';
import { findBytes } from '../characters';
import { argumentOf } from '../evaluate';
import { READ, readWhole, wholeValue } from '../numbers/read';
import { cellEnd, cellOf, constantOf, MISFIT, maskOf, Node, rowAt, setCell, spanCell } from '../vectors';
import { skipCharacters } from './text';

/** A text of up to this many bytes, and its end, have a bit each in a u64. */
const SHORT_BYTES = 48;

/** With an empty separator, each character is a part. */
export function splitPart(text: u64, separator: u64, position: u64): u64 {
  const status = readWhole(position);
  if (status !== READ) return status;
  if (wholeValue < 1) return MISFIT;
  const end = cellEnd(text);
  const length = <usize>cellLength(separator);
  let start = cellPointer(text);
  if (length === 0) {
    start = skipCharacters(start, end, wholeValue - 1);
    return spanCell(start, skipCharacters(start, end, 1));
  }
  for (let left = wholeValue - 1; ; left--) {
    const found = findBytes(start, end, cellPointer(separator), length);
    if (left === 0) return spanCell(start, found === 0 ? end : found);
    if (found === 0) break;
    start = found + length;
  }
  return NULL_CELL;
}

/** Whether the separator is one constant byte, and the part a constant that a short text could have. */
export function isSplitAtByte(node: Node): bool {
  const position = constantOf(node.argument(2));
  if (cellLength(constantOf(node.argument(1))) !== 1 || cellKind(position) !== CellKind.Integer) return false;
  return load<u64>(cellPointer(position)) - 1 < <u64>SHORT_BYTES;
}

// @inline
function placesOf(at: usize, offset: usize, byte: v128): u64 {
  return (<u64>i8x16.bitmask(i8x16.eq(v128.load(at + offset), byte))) << (<u64>offset);
}

/** Finds all the separators of a short text at once, so that no branch depends on where they are. */
export function splitAtByte(node: Node, rows: usize, count: i32, out: usize): void {
  const texts = argumentOf(node, 0, rows, count);
  const separator = constantOf(node.argument(1));
  const position = constantOf(node.argument(2));
  const byte = v128.load8_splat(cellPointer(separator));
  const skipped = load<i32>(cellPointer(position)) - 1;
  for (let index = 0; index < count; index++) {
    const row = rowAt(rows, index);
    const text = cellOf(texts, row);
    const at = cellPointer(text);
    if (cellLength(text) > SHORT_BYTES) {
      setCell(out, row, splitPart(text, separator, position));
      continue;
    }
    const end = (<u64>1) << (<u64>cellLength(text));
    const separators = placesOf(at, 0, byte) | placesOf(at, VECTOR_BYTES, byte) | placesOf(at, 2 * VECTOR_BYTES, byte);
    let ends = (separators & (end - 1)) | end;
    let start: usize = 0;
    for (let left = skipped; left > 0; left--) {
      start = <usize>ctz(ends) + 1;
      ends &= ends - 1;
    }
    setCell(out, row, spanCell(at + start, at + <usize>ctz(ends)) & maskOf(<i32>(ends !== 0)));
  }
}
