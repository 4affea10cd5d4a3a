// Numbers of up to 18 digits, which nearly all are: an i64 and its decimal places.
import { CellKind, DECIMAL_PLACES } from '../../../abi/cells';
import { InnerKind } from '../../../abi/expressions';
import { DecimalMark } from '../../../abi/values';
import { writeSign, writeUnsigned } from '../../parquet/digits';
import { cellKind, cellLength, cellPointer } from '../../rows/cells';
import { byteAt } from '../../scan/bytes';
import { MINUS, POINT, ZERO } from '../../values/characters';
import { decimalMark, GROUP_DIGITS } from '../../values/decimal';
import { countDigits, digitsValue, EIGHT_ZEROS, powerOfTen, shortValue } from '../../values/digits';
import { endText, results } from '../results';
import { asPlainText, hasKind, withKind } from '../vectors';

export const SMALL_DIGITS = 18;
export const SMALL_LIMIT: f64 = 1e18;
const SMALL_TEXT_BYTES: usize = 48;
/** Added to a word, it sets the high bit of each byte above 9. */
const PAST_NINE: u64 = 0x7676767676767676;
const HIGH_BITS: u64 = 0x8080808080808080;

/** The last number read. */
export let smallValue: i64 = 0;
export let smallPlaces = 0;
/** The last two numbers read, each with `pairPlaces` decimal places. */
export let pairFirst: i64 = 0;
export let pairSecond: i64 = 0;
export let pairPlaces = 0;

// @inline
export function isPointTheMark(): bool {
  return decimalMark === DecimalMark.LikelyPoint || decimalMark === DecimalMark.Point;
}

// @inline
export function isBinary(cell: u64): bool {
  return cellKind(cell) === CellKind.Integer || cellKind(cell) === CellKind.Decimal;
}

/** Of a cell that `isBinary`. */
// @inline
export function placesOf(cell: u64): i32 {
  return cellKind(cell) === CellKind.Decimal ? load<i32>(cellPointer(cell), DECIMAL_PLACES) : 0;
}

/** The value of a text of up to eight digits and nothing else, or else -1. */
// @inline
export function shortInteger(cell: u64): i64 {
  // Any other kind of cell looks too long, and so does a null once 1 is taken from it.
  const length = <u32>(asPlainText(cell) >> 32);
  if (length - 1 >= 8) return -1;
  const digits = (load<u64>(cellPointer(cell)) ^ EIGHT_ZEROS) << (<u64>(64 - 8 * length));
  if (((digits | (digits + PAST_NINE)) & HIGH_BITS) !== 0) return -1;
  return <i64>shortValue(cellPointer(cell), length);
}

function readFraction(cell: u64, point: usize, wholeDigits: i32, places: i32): bool {
  if (byteAt(point) !== POINT || places === 0 || wholeDigits + places > SMALL_DIGITS) return false;
  if (countDigits(point + 1, places) !== places) return false;
  if (places === GROUP_DIGITS && !isPointTheMark() && !hasKind(cell, InnerKind.Number)) return false;
  smallValue = smallValue * <i64>powerOfTen(places) + <i64>digitsValue(point + 1, places);
  smallPlaces = places;
  return true;
}

/** False for a longer number, and for one that is not written plainly. */
// @inline
export function readSmall(cell: u64): bool {
  smallPlaces = 0;
  smallValue = cellKind(cell) === CellKind.Integer ? load<i64>(cellPointer(cell)) : shortInteger(cell);
  return <u64>smallValue < <u64>SMALL_LIMIT || readOtherSmall(cell);
}

function readOtherSmall(cell: u64): bool {
  const pointer = cellPointer(cell);
  if (isBinary(cell)) {
    smallValue = load<i64>(pointer);
    smallPlaces = placesOf(cell);
    return <u64>abs(smallValue) < powerOfTen(SMALL_DIGITS) && <u32>smallPlaces <= <u32>SMALL_DIGITS;
  }
  const isNegative = byteAt(pointer) === MINUS;
  const first = pointer + <usize>isNegative;
  const length = cellLength(cell) - <i32>isNegative;
  const count = countDigits(first, length);
  if (<u32>(count - 1) >= <u32>SMALL_DIGITS) return false;
  smallValue = <i64>digitsValue(first, count);
  if (count < length && !readFraction(cell, first + <usize>count, count, length - count - 1)) return false;
  if (isNegative) smallValue = -smallValue;
  return true;
}

function alignPair(firstPlaces: i32): bool {
  pairPlaces = max(firstPlaces, smallPlaces);
  const firstFactor = <i64>powerOfTen(pairPlaces - firstPlaces);
  const secondFactor = <i64>powerOfTen(pairPlaces - smallPlaces);
  const fits = max(abs(<f64>pairFirst * <f64>firstFactor), abs(<f64>pairSecond * <f64>secondFactor)) < SMALL_LIMIT;
  pairFirst *= firstFactor;
  pairSecond *= secondFactor;
  return fits;
}

// @inline
export function readSmallPair(a: u64, b: u64): bool {
  if (!readSmall(a)) return false;
  pairFirst = smallValue;
  pairPlaces = smallPlaces;
  if (!readSmall(b)) return false;
  pairSecond = smallValue;
  return pairPlaces === smallPlaces || alignPair(pairPlaces);
}

/** `fraction` has `places` digits. Zeros at its end are dropped. */
export function writeParts(isNegative: bool, whole: u64, fraction: u64, places: i32): u64 {
  const start = results.take(SMALL_TEXT_BYTES);
  let end = writeUnsigned(writeSign(start, isNegative && (whole | fraction) !== 0), whole);
  if (fraction !== 0) {
    // A leading 1 keeps the fraction's first zeros, and the point then takes its place.
    const point = end;
    end = writeUnsigned(point, powerOfTen(places) + fraction);
    store<u8>(point, POINT);
    while (byteAt(end - 1) === ZERO) end--;
  }
  return withKind(endText(start, end), InnerKind.Number);
}

export function writeSmall(value: i64, places: i32 = 0): u64 {
  const magnitude = <u64>abs(value);
  if (places === 0) return writeParts(value < 0, magnitude, 0, 0);
  const whole = magnitude / powerOfTen(places);
  return writeParts(value < 0, whole, magnitude - whole * powerOfTen(places), places);
}
