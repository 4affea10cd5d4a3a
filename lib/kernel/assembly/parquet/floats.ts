// Floats as the fewest digits that read back exactly, spelled as pandas and DuckDB write them: 17850.0, 1e-05.
// The method is Schubfach (Giulietti, 2020). Between about 1e-11 and 1e16 its products are exact in 128 bits and need
// no table; the host writes the other floats.
import { CELL_BYTES, DECIMAL_BYTES } from '../../abi/cells';
import { LOW_HALF } from '../memory/words';
import { cellLength, cellPointer, textCell } from '../rows/cells';
import { LOWER_E, MINUS, POINT, ZERO } from '../values/characters';
import { powerOfTen } from '../values/digits';
import { decimalCell } from './convert';
import { writeGroup, writeSign, writeUnsigned } from './digits';

const DOUBLE_FRACTION_BITS = 52;
const DOUBLE_BIAS = 1023;
const SINGLE_FRACTION_BITS = 23;
/** 5^27 is the last power of five in an i64, and scales floats whose last bit is worth 2^-89. */
const MAX_PLACES = 27;
const MIN_EXPONENT = -89;
const POWERS_OF_FIVE = memory.data(8 * (MAX_PLACES + 1), 8);
for (let places = 0, power: u64 = 1; places <= MAX_PLACES; places++, power *= 5) {
  store<u64>(POWERS_OF_FIVE + 8 * places, power);
}
const LEAST_WITH_EXPONENT: f64 = 1e16;
/** A float below 1 with more zeros than this after its point is written with an exponent. */
const MAX_LEADING_ZEROS = 3;
/** log10(2) and log10(4/3), in units of 2^-22. */
const LOG_OF_TWO = 1_262_611;
const LOG_OF_FOUR_THIRDS = 524_031;
const LOG_BITS = 22;
/** No two decimals of up to 15 digits are the same double: nine before the point, say, and six after it. */
const SHORT_LIMIT: f64 = 1e9;
const SHORT_PLACES = 6;
const SHORT_SCALE: f64 = 1e6;
/** `0.000000`, little-endian. */
const ZERO_POINT_ZEROS: u64 = 0x3030303030302e30;

/** The float in hand is some digits, of which this many follow the point. */
let places = 0;

/** `value` × 2^exponent × 10^places, cut to an integer whose lowest bit is set if anything was cut. */
// @inline
function scaled(value: u64, exponent: i32): u64 {
  if (exponent >= 0) {
    const divisor = powerOfTen(max(0, -places));
    const whole = (value << exponent) * powerOfTen(max(0, places));
    return (whole / divisor) | u64(whole % divisor !== 0);
  }
  const power = load<u64>(POWERS_OF_FIVE + 8 * places);
  const lows = (value & LOW_HALF) * (power & LOW_HALF);
  const middle = (value >> 32) * (power & LOW_HALF) + (value & LOW_HALF) * (power >> 32) + (lows >> 32);
  const high = (value >> 32) * (power >> 32) + (middle >> 32);
  const low = value * power;
  const cut = <u64>(-exponent - places);
  return ((high << 1) << (63 - cut)) | (low >> cut) | u64((low << 1) << (63 - cut) !== 0);
}

/** For `significand` × 2^exponent. All the arithmetic is in quarters of the last digit. */
// @inline
function shortestDigits(significand: u64, exponent: i32, isSingle: bool): u64 {
  // Below a power of two, the floats lie twice as close.
  const isUneven = (significand & (significand - 1)) === 0;
  places = -((exponent * LOG_OF_TWO - (isUneven ? LOG_OF_FOUR_THIRDS : 0)) >> LOG_BITS);
  const isOdd = significand & 1;
  const least = scaled(4 * significand - 2 + u64(isUneven), exponent) + isOdd;
  const exact = scaled(4 * significand, exponent);
  const most = scaled(4 * significand + 2, exponent) - isOdd;

  const below = exact >> 2;
  const tens = (below / 10) * 10;
  // Halfway between two answers, JavaScript takes the even one for a double and the greater for a single.
  const isAboveCloser = (exact & 3) + select<u64>(1, below & 1, isSingle) > 2;
  const takesAbove = u64(4 * below < least) | (u64(4 * below + 4 <= most) & u64(isAboveCloser));
  return select<u64>(tens, select<u64>(tens + 10, below + takesAbove, 4 * tens + 40 <= most), 4 * tens >= least);
}

/** For a float that is not negative and is in range. Most that people have typed need no search. */
// @inline
function digitsOf(size: f64, exponent: i32, isSingle: bool): u64 {
  const guess = nearest(size * SHORT_SCALE);
  if (size === 0 || (!isSingle && size < SHORT_LIMIT && guess / SHORT_SCALE === size)) {
    places = size === 0 ? 0 : SHORT_PLACES;
    return <u64>(<i64>guess);
  }
  const fractionBits = isSingle ? SINGLE_FRACTION_BITS : DOUBLE_FRACTION_BITS;
  const significand = ((reinterpret<u64>(size) << (63 - DOUBLE_FRACTION_BITS)) | (1 << 63)) >> (63 - fractionBits);
  const digits = shortestDigits(significand, exponent, isSingle) * powerOfTen(max(0, -places));
  places = max(0, places);
  return digits;
}

/** The end of the digits before `end`, without the zeros that end them. One of them is not zero, or is a point. */
// @inline
function withoutZeros(end: usize): usize {
  let others: u64;
  do {
    others = load<u64>(end - 8) ^ 0x3030303030303030;
    end -= <usize>clz(others) >> 3;
  } while (others === 0);
  return end;
}

/** Moves the up to 24 bytes at `at` on by `distance`. */
// @inline
function makeRoom(at: usize, distance: i32): void {
  const front = v128.load(at);
  const back = load<u64>(at, 16);
  v128.store(at + distance, front);
  store<u64>(at + distance, back, 16);
}

// @inline
function writeDecimal(out: usize, digits: u64): usize {
  const end = writeUnsigned(out, digits);
  if (places === 0) {
    store<u16>(end, POINT | (ZERO << 8));
    return end + 2;
  }
  const wholeDigits = <i32>(end - out) - places;
  if (wholeDigits > 0) {
    const point = out + wholeDigits;
    makeRoom(point, 1);
    store<u8>(point, POINT);
    return max(withoutZeros(end + 1), point + 2);
  }
  if (-wholeDigits <= MAX_LEADING_ZEROS) {
    const first = load<u64>(out);
    makeRoom(out, 2 - wholeDigits);
    store<u64>(out, ZERO_POINT_ZEROS);
    store<u64>(out + 2 - wholeDigits, first);
    return withoutZeros(end + 2 - wholeDigits);
  }
  makeRoom(out + 1, 1);
  store<u8>(out, POINT, 1);
  let mark = withoutZeros(end + 1);
  if (mark === out + 2) mark--;
  store<u16>(mark, LOWER_E | (MINUS << 8));
  return writeGroup(mark + 2, 1 - wholeDigits, 2);
}

/** The end of the text that `writeFloats` has written. */
let written: usize = 0;

export function floatTextEnd(): usize {
  return written;
}

/** Rewrites cells of floats as text or as decimals at `out`. Stops at one that it cannot write, and returns its address. */
export function writeFloats(cells: usize, end: usize, out: usize, asDecimals: bool): usize {
  let address = cells;
  for (; address < end; address += CELL_BYTES) {
    const cell = load<u64>(address);
    const isSingle = cellLength(cell) === 4;
    const value = isSingle ? <f64>load<f32>(cellPointer(cell)) : load<f64>(cellPointer(cell));
    const bits = reinterpret<u64>(abs(value));
    const fractionBits = isSingle ? SINGLE_FRACTION_BITS : DOUBLE_FRACTION_BITS;
    const exponent = <i32>(bits >> DOUBLE_FRACTION_BITS) - DOUBLE_BIAS - fractionBits;
    if (cellLength(cell) < 4 || !(abs(value) < LEAST_WITH_EXPONENT) || (exponent <= MIN_EXPONENT && bits !== 0)) break;
    const digits = digitsOf(abs(value), exponent, isSingle);
    const start = out;
    if (asDecimals) {
      store<u64>(address, decimalCell(out, select<i64>(-digits, digits, value < 0), places));
      out += DECIMAL_BYTES;
    } else {
      out = writeDecimal(writeSign(out, reinterpret<i64>(value) < 0), digits);
      store<u64>(address, textCell(start, <i32>(out - start)));
    }
  }
  written = out;
  return address;
}
