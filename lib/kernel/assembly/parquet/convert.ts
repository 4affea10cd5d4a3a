// Rewrites cells of stored bytes, in place, as cells that the aggregator reads. New bytes go to `out`.
import { CELL_BYTES, CellKind, DECIMAL_BYTES, DECIMAL_PLACES } from '../../abi/cells';
import { DECIMAL_TEXT_BYTES, MAX_DECIMAL_BYTES, Meaning } from '../../abi/parquet';
import { cellLength, cellPointer, makeCell, textCell } from '../rows/cells';
import { MINUS } from '../values/characters';
import { placePoint, writeSign, writeUnsigned, writeWideMagnitude } from './digits';
import { secondsOf, ticksPerSecond, writeTime } from './times';

const INTEGER_BYTES = 8;
const UUID_TEXT_BYTES = 36;

// @inline
function integerOf(cell: u64, meaning: Meaning): i64 {
  const value = cellPointer(cell);
  if (cellLength(cell) > 4) return load<i64>(value);
  return meaning === Meaning.Unsigned ? <i64>load<u32>(value) : <i64>load<i32>(value);
}

// @inline
function writeUuid(out: usize, value: usize): usize {
  const digits = i8x16(48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 97, 98, 99, 100, 101, 102);
  const bytes = v128.load(value);
  const high = i8x16.swizzle(digits, i8x16.shr_u(bytes, 4));
  const low = i8x16.swizzle(digits, v128.and(bytes, i8x16.splat(15)));
  const front = i8x16.shuffle(high, low, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
  const back = i8x16.shuffle(high, low, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
  v128.store(out, front);
  store<u32>(out, i32x4.extract_lane(front, 2), 9);
  store<u32>(out, i32x4.extract_lane(front, 3), 14);
  v128.store(out, back, 20);
  store<u32>(out, i32x4.extract_lane(back, 0), 19);
  for (let hyphen = 8; hyphen <= 23; hyphen += 5) store<u8>(out + hyphen, MINUS);
  return out + UUID_TEXT_BYTES;
}

/** Returns false for a decimal of no bytes or too many. */
export function convertToText(cells: usize, count: i32, out: usize, meaning: Meaning, scale: i32, isUtc: bool): bool {
  for (let address = cells, last = cells + count * CELL_BYTES; address < last; address += CELL_BYTES) {
    const cell = load<u64>(address);
    const value = cellPointer(cell);
    const start = out;
    if (meaning <= Meaning.WideDecimal) {
      let digits: usize;
      if (meaning === Meaning.WideDecimal) {
        if (cellLength(cell) === 0 || cellLength(cell) > MAX_DECIMAL_BYTES) return false;
        digits = writeSign(out, load<i8>(value) < 0);
        out = writeWideMagnitude(digits, value, cellLength(cell));
      } else {
        const integer = integerOf(cell, meaning);
        const isNegative = meaning === Meaning.Signed && integer < 0;
        digits = writeSign(out, isNegative);
        out = writeUnsigned(digits, isNegative ? -integer : integer);
      }
      if (scale > 0) out = placePoint(digits, out, scale);
    } else if (meaning === Meaning.Uuid) {
      out = writeUuid(out, value);
    } else {
      out = writeTime(out, meaning, value, integerOf(cell, meaning), scale, isUtc);
    }
    store<u64>(address, textCell(start, <i32>(out - start)));
  }
  return true;
}

// @inline
export function decimalCell(out: usize, digits: i64, places: i32): u64 {
  store<i64>(out, digits);
  store<i32>(out, places, DECIMAL_PLACES);
  return makeCell(CellKind.Decimal, out, DECIMAL_BYTES);
}

/** Whether a big-endian number has nothing but its sign before its last eight bytes. */
// @inline
function fitsInteger(bytes: usize, length: i32): bool {
  if (length <= INTEGER_BYTES) return length > 0;
  const sign = load<i8>(bytes + length - INTEGER_BYTES) >> 7;
  const signBytes = ctz(~i8x16.bitmask(i8x16.eq(v128.load(bytes), i8x16.splat(sign))));
  return signBytes >= length - INTEGER_BYTES;
}

// @inline
function bigEndianInteger(bytes: usize, length: i32): i64 {
  const kept = min(length, INTEGER_BYTES);
  return bswap<i64>(load<i64>(bytes + length - kept)) >> (8 * (INTEGER_BYTES - kept));
}

/** As `convertToText`, for decimals that are only amounts. Those whose digits fit an i64 need no text. */
export function convertToDecimals(
  cells: usize,
  count: i32,
  out: usize,
  meaning: Meaning,
  scale: i32,
  isUtc: bool,
): bool {
  for (let address = cells, last = cells + count * CELL_BYTES; address < last; address += CELL_BYTES) {
    const cell = load<u64>(address);
    const isWide = meaning === Meaning.WideDecimal;
    if (isWide && !fitsInteger(cellPointer(cell), cellLength(cell))) {
      if (!convertToText(address, 1, out, meaning, scale, isUtc)) return false;
      out += DECIMAL_TEXT_BYTES;
    } else {
      const digits = isWide ? bigEndianInteger(cellPointer(cell), cellLength(cell)) : integerOf(cell, meaning);
      store<u64>(address, decimalCell(out, digits, scale));
      out += DECIMAL_BYTES;
    }
  }
  return true;
}

/** To an i64 each: the integer itself if `kind` is Integer, or else a date's or a timestamp's seconds. */
export function convertToIntegers(
  cells: usize,
  count: i32,
  out: usize,
  meaning: Meaning,
  scale: i32,
  kind: CellKind,
): void {
  const perSecond = ticksPerSecond(scale);
  for (let address = cells, last = cells + count * CELL_BYTES; address < last; address += CELL_BYTES) {
    const cell = load<u64>(address);
    const integer = integerOf(cell, meaning);
    store<i64>(out, kind === CellKind.Integer ? integer : secondsOf(meaning, cellPointer(cell), integer, perSecond));
    store<u64>(address, makeCell(kind, out, INTEGER_BYTES));
    out += INTEGER_BYTES;
  }
}
