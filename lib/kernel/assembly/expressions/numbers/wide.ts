// Numbers of any size, a decimal digit to a byte, and pencil-and-paper arithmetic on them.
import { InnerKind, MAX_NUMBER_DIGITS } from '../../../abi/expressions';
import { writeSign } from '../../parquet/digits';
import { POINT, ZERO } from '../../values/characters';
import { endText, results } from '../results';
import { MISFIT, withKind } from '../vectors';

/** Enough for the product of two numbers that `fit`. */
export const WIDE_DIGITS = 4 * MAX_NUMBER_DIGITS + 8;

/** 0.d₀d₁d₂… × 10^top, with the digits right after these fields. Once trimmed, neither end is a zero. */
@unmanaged
export class Wide {
  top: i32 = 0;
  count: i32 = 0;
  isNegative: bool = false;

  @inline
  get digits(): usize {
    return changetype<usize>(this) + offsetof<Wide>();
  }

  /** The power of ten of the last digit. */
  @inline
  get low(): i32 {
    return this.top - this.count;
  }

  @inline
  digitAt(power: i32): i32 {
    const index = this.top - 1 - power;
    return <u32>index < <u32>this.count ? <i32>load<u8>(this.digits + <usize>index) : 0;
  }

  @inline
  setDigit(power: i32, digit: i32): void {
    store<u8>(this.digits + <usize>(this.top - 1 - power), digit);
  }

  /** Makes it zeros, from the power below `top` down to `low`. */
  reset(top: i32, low: i32, isNegative: bool): void {
    this.top = top;
    this.count = max(0, top - low);
    this.isNegative = isNegative;
    memory.fill(this.digits, 0, this.count);
  }

  trim(): void {
    while (this.count > 0 && this.digitAt(this.low) === 0) this.count--;
    let zeros = 0;
    while (zeros < this.count && load<u8>(this.digits + <usize>zeros) === 0) zeros++;
    this.count -= zeros;
    this.top -= zeros;
    if (zeros > 0) memory.copy(this.digits, this.digits + <usize>zeros, this.count);
    if (this.count === 0) this.reset(0, 0, false);
  }
}

const WIDE_BYTES = <i32>offsetof<Wide>() + WIDE_DIGITS;
export const first = changetype<Wide>(memory.data(WIDE_BYTES, 4));
export const second = changetype<Wide>(memory.data(WIDE_BYTES, 4));
export const outcome = changetype<Wide>(memory.data(WIDE_BYTES, 4));
export const spare = changetype<Wide>(memory.data(WIDE_BYTES, 4));
/** What is left to divide, lowest digit first. */
const REST = memory.data(WIDE_DIGITS);

function compareSizes(a: Wide, b: Wide): i32 {
  if (a.count === 0 || b.count === 0) return a.count - b.count;
  if (a.top !== b.top) return a.top - b.top;
  const order = memory.compare(a.digits, b.digits, min(a.count, b.count));
  return order !== 0 ? order : a.count - b.count;
}

export function compareWide(a: Wide, b: Wide): i32 {
  if (a.isNegative !== b.isNegative) return a.isNegative ? -1 : 1;
  return a.isNegative ? compareSizes(b, a) : compareSizes(a, b);
}

/** Drops the digits below the power `low`, and adds one to the last that stays if `grows`. */
export function cutWide(number: Wide, low: i32, grows: bool): void {
  if (number.low >= low) return;
  number.count = max(0, number.top - low);
  if (grows) {
    while (number.count > 0 && number.digitAt(number.low) === 9) number.count--;
    if (number.count === 0) {
      const top = max(number.top, low);
      number.reset(top + 1, top, number.isNegative);
    }
    number.setDigit(number.low, number.digitAt(number.low) + 1);
  }
  number.trim();
}

/** Halves round away from zero, as SQL's decimals do. */
export function roundWide(number: Wide, places: i32): void {
  cutWide(number, -places, number.digitAt(-places - 1) >= 5);
}

/** Rounds to the most places that a number may have. False if it has too many digits before the point. */
export function fit(number: Wide): bool {
  roundWide(number, MAX_NUMBER_DIGITS);
  return number.top <= MAX_NUMBER_DIGITS;
}

export function addWide(a: Wide, b: Wide, sum: Wide): void {
  const isFirstLarger = compareSizes(a, b) >= 0;
  const larger = isFirstLarger ? a : b;
  const smaller = isFirstLarger ? b : a;
  const sign = a.isNegative === b.isNegative ? 1 : -1;
  sum.reset(max(a.top, b.top) + 1, min(a.low, b.low), larger.isNegative);
  let carry = 0;
  for (let power = sum.low; power < sum.top; power++) {
    const digit = larger.digitAt(power) + sign * smaller.digitAt(power) + carry;
    carry = digit < 0 ? -1 : <i32>(digit > 9);
    sum.setDigit(power, digit - 10 * carry);
  }
  sum.trim();
}

export function multiplyWide(a: Wide, b: Wide, product: Wide): void {
  product.reset(a.top + b.top, a.low + b.low, a.isNegative !== b.isNegative);
  let carry: u32 = 0;
  for (let power = product.low; power < product.top; power++) {
    const last = min(a.top - 1, power - b.low);
    for (let own = max(a.low, power - b.top + 1); own <= last; own++) carry += a.digitAt(own) * b.digitAt(power - own);
    product.setDigit(power, carry % 10);
    carry /= 10;
  }
  product.trim();
}

/** Takes the divisor's digits from REST, unless they are more. */
function takeFromRest(divisor: Wide): bool {
  let order = 0;
  for (let index = divisor.count; index >= 0 && order === 0; index--) {
    order = <i32>load<u8>(REST + <usize>index) - divisor.digitAt(divisor.low + index);
  }
  if (order < 0) return false;
  for (let index = 0, borrow = 0; index <= divisor.count; index++) {
    const digit = <i32>load<u8>(REST + <usize>index) - divisor.digitAt(divisor.low + index) - borrow;
    borrow = <i32>(digit < 0);
    store<u8>(REST + <usize>index, digit + 10 * borrow);
  }
  return true;
}

/** Cuts the quotient off after `places`. `b` is not zero. */
export function divideWide(a: Wide, b: Wide, places: i32, quotient: Wide): void {
  quotient.reset(a.top - b.low, -places, a.isNegative !== b.isNegative);
  memory.fill(REST, 0, b.count + 1);
  for (let power = quotient.top - 1; power >= -places; power--) {
    for (let index = <usize>b.count; index > 0; index--) store<u8>(REST + index, load<u8>(REST + index - 1));
    store<u8>(REST, a.digitAt(power + b.low));
    let digit = 0;
    while (takeFromRest(b)) digit++;
    quotient.setDigit(power, digit);
  }
  quotient.trim();
}

export function writeWide(number: Wide): u64 {
  if (!fit(number)) return MISFIT;
  const start = results.take(WIDE_DIGITS);
  let end = writeSign(start, number.isNegative);
  for (let power = max(number.top - 1, 0); power >= min(number.low, 0); power--) {
    if (power === -1) store<u8>(end++, POINT);
    store<u8>(end++, ZERO + number.digitAt(power));
  }
  return withKind(endText(start, end), InnerKind.Number);
}
