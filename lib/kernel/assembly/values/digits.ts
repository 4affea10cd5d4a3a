// Runs of digits, a word at a time. Loads may pass the end of a value by 16 bytes, which every allocation allows.
import { ZERO } from './characters';

const POWERS_OF_TEN = memory.data<u64>([
  1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000, 100000000000, 1000000000000,
  10000000000000, 100000000000000, 1000000000000000, 10000000000000000, 100000000000000000, 1000000000000000000,
]);
export const EIGHT_ZEROS: u64 = 0x3030303030303030;

// @inline
export function powerOfTen(exponent: i32): u64 {
  return load<u64>(POWERS_OF_TEN + <usize>exponent * 8);
}

/** How many of the 16 bytes at `pointer` are digits before one is not. */
// @inline
function digitsInVector(pointer: usize): i32 {
  const values = i8x16.sub(v128.load(pointer), i8x16.splat(<i8>ZERO));
  return ctz(~i8x16.bitmask(i8x16.le_u(values, i8x16.splat(9))));
}

/** The length of the run of digits at `pointer`, up to `length` and up to 32. */
// @inline
export function countDigits(pointer: usize, length: i32): i32 {
  let count = digitsInVector(pointer);
  if (count === 16 && length > 16) count += digitsInVector(pointer + 16);
  return min(count, length);
}

/** The value of 1 to 8 digits: neighbours join into pairs, then fours, then all eight. */
// @inline
export function shortValue(pointer: usize, count: i32): u64 {
  let value = (load<u64>(pointer) ^ EIGHT_ZEROS) << (<u64>(64 - 8 * count));
  value = (value * 10 + (value >> 8)) & 0x00ff00ff00ff00ff;
  value = (value * 100 + (value >> 16)) & 0x0000ffff0000ffff;
  return (value * 10000 + (value >> 32)) & 0xffffffff;
}

/** The value of 1 to 19 digits. */
// @inline
export function digitsValue(pointer: usize, count: i32): u64 {
  let read = ((count - 1) & 7) + 1;
  let value = shortValue(pointer, read);
  for (; read < count; read += 8) value = value * 100000000 + shortValue(pointer + <usize>read, 8);
  return value;
}
