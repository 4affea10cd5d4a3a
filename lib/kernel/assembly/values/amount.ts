// An amount is a little-endian i128 that counts units of 10^-AMOUNT_SCALE.
import { AMOUNT_SCALE, CellKind, DECIMAL_PLACES } from '../../abi/cells';
import { DecimalMark, ValueFault } from '../../abi/values';
import { LOW_HALF } from '../memory/words';
import { cellKind, cellLength, cellPointer } from '../rows/cells';
import { MINUS, POINT, ZERO } from './characters';
import {
  decimalMark,
  digitAt,
  isNegative,
  leadingValue,
  readDecimal,
  showsComma,
  significantDigits,
  wholeDigits,
} from './decimal';
import { countDigits, digitsValue, powerOfTen, shortValue } from './digits';

const MAX_WHOLE_DIGITS = 24;
/** Digits that always fit an i64. */
const WORD_DIGITS = 18;
/** Digits that one load holds. */
const SHORT_DIGITS: u32 = 8;
const HIGH_WORD = 8;

/** Stores ±(a × b + addend), for a up to 2^63 and b up to 10^18. */
// @inline
function storeAmount(out: usize, a: u64, b: u64, addend: u64, negative: bool): void {
  const middle = (a >> 32) * (b & LOW_HALF) + (a & LOW_HALF) * (b >> 32) + (((a & LOW_HALF) * (b & LOW_HALF)) >> 32);
  const low = a * b + addend;
  const high = (a >> 32) * (b >> 32) + (middle >> 32) + <u64>(low < addend);
  store<u64>(out, negative ? 0 - low : low);
  store<u64>(out, negative ? ~high + <u64>(low === 0) : high, HIGH_WORD);
}

// @inline
function storeScaled(out: usize, digits: i64, places: i32): void {
  storeAmount(out, <u64>abs(digits), powerOfTen(AMOUNT_SCALE - places), 0, digits < 0);
}

function readSpelledAmount(pointer: usize, length: i32, out: usize): i32 {
  const fault = readDecimal(pointer, length, decimalMark, true);
  if (fault !== 0) return fault;
  if (showsComma && decimalMark === DecimalMark.LikelyPoint) return ValueFault.UnexpectedComma;
  if (wholeDigits > MAX_WHOLE_DIGITS) return ValueFault.AmountTooLarge;
  const kept = wholeDigits + AMOUNT_SCALE;
  let upper = leadingValue(kept - WORD_DIGITS);
  let lower: u64 = 0;
  for (let index = kept - WORD_DIGITS; index < kept; index++) lower = lower * 10 + digitAt(index);
  // Halves round away from zero, as SQL's decimals do.
  if (digitAt(kept) >= 5 && ++lower === powerOfTen(WORD_DIGITS)) {
    lower = 0;
    if (++upper === powerOfTen(WORD_DIGITS)) return ValueFault.AmountTooLarge;
  }
  storeAmount(out, upper, powerOfTen(WORD_DIGITS), lower, isNegative);
  return significantDigits > kept ? ValueFault.Rounded : 0;
}

function readTextAmount(pointer: usize, length: i32, out: usize): i32 {
  const negative = load<u8>(pointer) === MINUS;
  const first = pointer + <usize>negative;
  const unsignedLength = length - <i32>negative;
  const count = countDigits(first, unsignedLength);
  if (<u32>(count - 1) >= <u32>WORD_DIGITS) return readSpelledAmount(pointer, length, out);
  let fraction: u64 = 0;
  let outcome = 0;
  if (count < unsignedLength) {
    const point = first + <usize>count;
    const places = unsignedLength - count - 1;
    const isPlain =
      load<u8>(point) === POINT &&
      (decimalMark === DecimalMark.LikelyPoint || decimalMark === DecimalMark.Point) &&
      places > 0 &&
      countDigits(point + 1, places) === places &&
      // Zeros at the end are no rounding, which the general parser can tell.
      (places <= AMOUNT_SCALE || load<u8>(point + <usize>places) !== ZERO);
    if (!isPlain) return readSpelledAmount(pointer, length, out);
    const kept = min(places, AMOUNT_SCALE);
    fraction = digitsValue(point + 1, kept) * powerOfTen(AMOUNT_SCALE - kept);
    if (places > kept) {
      fraction += u64(<i32>load<u8>(point, 1 + AMOUNT_SCALE) - ZERO >= 5);
      outcome = ValueFault.Rounded;
    }
  }
  storeAmount(out, digitsValue(first, count), powerOfTen(AMOUNT_SCALE), fraction, negative);
  return outcome;
}

/** Halves round away from zero here too. */
function storeRounded(out: usize, value: i64, divisor: u64): i32 {
  const rest = <u64>abs(value) % divisor;
  storeAmount(out, <u64>abs(value) / divisor, 1, u64(2 * rest >= divisor), value < 0);
  return rest === 0 ? 0 : ValueFault.Rounded;
}

/** As `readAmount`, for a typed number that needs no rounding, or a few digits. False for any other cell. */
// @inline
export function readUsualAmount(cell: u64, out: usize): bool {
  const pointer = cellPointer(cell);
  // Any other kind of cell than text looks too long, and so does a null once 1 is taken from it.
  if (<u32>(cell >> 32) - 1 < SHORT_DIGITS) {
    if (countDigits(pointer, cellLength(cell)) !== cellLength(cell)) return false;
    storeAmount(out, shortValue(pointer, cellLength(cell)), powerOfTen(AMOUNT_SCALE), 0, false);
    return true;
  }
  const isDecimal = cellKind(cell) === CellKind.Decimal;
  if (!isDecimal && cellKind(cell) !== CellKind.Integer) return false;
  const places = isDecimal ? load<i32>(pointer, DECIMAL_PLACES) : 0;
  if (places > AMOUNT_SCALE) return false;
  storeScaled(out, load<i64>(pointer), places);
  return true;
}

/** Stores a cell's amount at `out`. Returns 0 or a ValueFault. */
// @inline
export function readAmount(cell: u64, out: usize): i32 {
  if (cellKind(cell) === CellKind.Text) return readTextAmount(cellPointer(cell), cellLength(cell), out);
  const value = load<i64>(cellPointer(cell));
  const places = cellKind(cell) === CellKind.Decimal ? load<i32>(cellPointer(cell), DECIMAL_PLACES) : 0;
  if (places > AMOUNT_SCALE) return storeRounded(out, value, powerOfTen(places - AMOUNT_SCALE));
  storeScaled(out, value, places);
  return 0;
}
