// How a sample of a column's ids is written. As text, 101 and 101.0 are two ids, and so is one UUID in two cases.
import { IdShape } from '../../../abi/aggregate';
import { cellLength, cellPointer, isNull, itemOf } from '../../rows/cells';
import { byteAt } from '../../scan/bytes';
import { CASE_BIT, isDigit, LOWER_A, LOWER_E, LOWER_F, MINUS, PLUS, POINT, ZERO } from '../../values/characters';
import { isGood } from '../faults';
import { cellAt } from '../job';

const UUID_BYTES: usize = 36;
/** A bit for each place in a UUID that holds a hyphen. */
const UUID_HYPHENS: u64 = (1 << 8) | (1 << 13) | (1 << 18) | (1 << 23);
/** From MD5 to SHA-256. Shorter text may be hexadecimal by chance. */
const MIN_HEX_BYTES: usize = 32;
const MAX_HEX_BYTES: usize = 64;

function skipDigits(from: usize, end: usize): usize {
  let at = from;
  while (at < end && isDigit(byteAt(at))) at++;
  return at;
}

/** Python writes a large float as `1e+16`, and Java as `1.0E7`. `1e16` may as well be hexadecimal. */
function numberShape(text: usize, end: usize): i32 {
  const first = text + <usize>(byteAt(text) === MINUS);
  const point = skipDigits(first, end);
  if (point === first) return 0;
  if (point === end) return IdShape.Integer;
  let at = point;
  if (byteAt(point) === POINT) {
    at++;
    while (at < end && byteAt(at) === ZERO) at++;
    if (at === end) return at > point + 1 ? IdShape.WholeFloat : 0;
    at = skipDigits(at, end);
  }
  if (point !== first + 1 || at + 1 >= end || (byteAt(at) | CASE_BIT) !== LOWER_E) return 0;
  const isSigned = byteAt(at + 1) === PLUS;
  return (isSigned || at > point) && skipDigits(at + 1 + <usize>isSigned, end) === end ? IdShape.WholeFloat : 0;
}

/** Nothing for text with no letter, or with letters of both cases. */
function hexShape(text: usize, length: usize, hyphens: u64, lower: IdShape, upper: IdShape): i32 {
  let shapes = 0;
  for (let index: usize = 0; index < length; index++) {
    const byte = byteAt(text + index);
    if (((hyphens >> <u64>index) & 1) !== 0) {
      if (byte !== MINUS) return 0;
    } else if (!isDigit(byte)) {
      if ((byte | CASE_BIT) < LOWER_A || (byte | CASE_BIT) > LOWER_F) return 0;
      shapes |= (byte & CASE_BIT) !== 0 ? lower : upper;
    }
  }
  return shapes === (lower | upper) ? 0 : shapes;
}

function shapeOf(id: u64): i32 {
  const text = cellPointer(id);
  const length = <usize>cellLength(id);
  if (length === 0 || length > MAX_HEX_BYTES) return 0;
  if (length < MIN_HEX_BYTES) return numberShape(text, text + length);
  if (length === UUID_BYTES) return hexShape(text, length, UUID_HYPHENS, IdShape.LowerUuid, IdShape.UpperUuid);
  return hexShape(text, length, 0, IdShape.LowerHex, IdShape.UpperHex);
}

/** The IdShape bits of the first `count` counted rows that have an id, in each `stretch` rows of [from, end). */
export function sampleIdShapes(column: i32, from: i32, end: i32, stretch: i32, count: i32): i32 {
  let shapes = 0;
  for (let first = from; first < end; first += stretch) {
    const last = min(first + stretch, end);
    for (let row = first, left = count; row < last && left > 0; row++) {
      const cell = cellAt(column, row);
      if (isNull(cell) || !isGood(row)) continue;
      shapes |= shapeOf(itemOf(cell, 0));
      left--;
    }
  }
  return shapes;
}
