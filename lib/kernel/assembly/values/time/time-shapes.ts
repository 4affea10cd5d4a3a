// The fast path for a `time.format`. A value that the pattern has read leaves its shape: its bytes, with any digit
// allowed where it had a number. Another value of that length and shape has its numbers in the same places.
import { VECTOR_BYTES } from '../../memory/vectors';
import { ZERO } from '../characters';
import { shortValue } from '../digits';

const MAX_SHAPE_BYTES = 48;

/** What a time is made of: its numbers, in the order of PatternField, then what a shape always fixes. */
export enum Part {
  Year,
  ShortYear,
  Month,
  Day,
  DayOfYear,
  Hour,
  Minute,
  Second,
  HalfDay,
  Weekday,
  Offset,
  Count,
}

//   0                       48                         96
//   | each byte's least value | how far above it may be | for each part: i32 value, u8 place, u8 digits |
const SPREADS = MAX_SHAPE_BYTES;
const PARTS = 2 * MAX_SHAPE_BYTES;
const PART_BYTES = 8;
const PLACE = 4;
const DIGITS = 5;
const IS_KNOWN = PARTS + Part.Count * PART_BYTES;
const SHAPE_BYTES = IS_KNOWN + 8;
/** One for each length. The first is for values that are too long, and never becomes known. */
const SHAPES = memory.data((MAX_SHAPE_BYTES + 1) * SHAPE_BYTES, 16);

export function forgetShapes(): void {
  memory.fill(SHAPES, 0, (MAX_SHAPE_BYTES + 1) * SHAPE_BYTES);
}

// @inline
export function shapeOfLength(length: i32): usize {
  return SHAPES + (length > MAX_SHAPE_BYTES ? 0 : length) * SHAPE_BYTES;
}

/** Starts a shape that only these very bytes have. */
export function startShape(shape: usize, pointer: usize, length: i32): void {
  const indices = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  for (let offset = 0; offset < MAX_SHAPE_BYTES; offset += <i32>VECTOR_BYTES) {
    v128.store(shape + offset, v128.load(pointer + offset));
    v128.store(shape + offset, i8x16.ge_s(indices, i8x16.splat(<i8>(length - offset))), SPREADS);
  }
  for (let part = 0; part < Part.Count; part++) store<u8>(shape + part * PART_BYTES, 0, PARTS + DIGITS);
  store<bool>(shape, false, IS_KNOWN);
}

export function allowDigits(shape: usize, place: i32, count: i32): void {
  for (let at = place; at < min(place + count, MAX_SHAPE_BYTES); at++) {
    store<u8>(shape + at, ZERO);
    store<u8>(shape + at, 9, SPREADS);
  }
}

/** Notes that the part is these digits, of which there are at most four. */
export function placePart(shape: usize, part: Part, place: i32, count: i32): void {
  allowDigits(shape, place, count);
  store<u8>(shape + part * PART_BYTES, place, PARTS + PLACE);
  store<u8>(shape + part * PART_BYTES, count, PARTS + DIGITS);
}

/** What the part is if it has no place. */
// @inline
export function fixPart(shape: usize, part: Part, value: i32): void {
  store<i32>(shape + part * PART_BYTES, value, PARTS);
}

export function finishShape(shape: usize): void {
  store<bool>(shape, shape !== SHAPES, IS_KNOWN);
}

// @inline
function excess(shape: usize, pointer: usize): v128 {
  return i8x16.sub_sat_u(i8x16.sub(v128.load(pointer), v128.load(shape)), v128.load(shape, SPREADS));
}

// @inline
export function hasShape(shape: usize, pointer: usize): bool {
  const front = v128.or(excess(shape, pointer), excess(shape + VECTOR_BYTES, pointer + VECTOR_BYTES));
  const back = excess(shape + 2 * VECTOR_BYTES, pointer + 2 * VECTOR_BYTES);
  return load<bool>(shape, IS_KNOWN) && !v128.any_true(v128.or(front, back));
}

// @inline
export function fixedPart(shape: usize, part: Part): i32 {
  return load<i32>(shape + part * PART_BYTES, PARTS);
}

/** For a value that `hasShape`. */
// @inline
export function partOf(shape: usize, part: Part, pointer: usize): i32 {
  const digits = <i32>load<u8>(shape + part * PART_BYTES, PARTS + DIGITS);
  if (digits === 0) return fixedPart(shape, part);
  const at = pointer + load<u8>(shape + part * PART_BYTES, PARTS + PLACE);
  return digits === 2 ? <i32>load<u8>(at) * 10 + <i32>load<u8>(at, 1) - 11 * ZERO : <i32>shortValue(at, digits);
}
