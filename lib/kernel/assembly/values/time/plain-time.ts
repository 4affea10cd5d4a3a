// The fast path for written times. Neighbouring rows mostly share a date, so the last one is remembered as bytes,
// whatever its spelling, and only the rest is parsed:
//
//   2026-03-01T 10:20:30 .123 +01:00
//   01/Mar/2026:10:20:30       +0100
//   |  prefix  | clock  | optional: fraction, zone
import { MIN_DAY } from '../../../abi/values';
import { COLON, MINUS, PLUS, POINT, SPACE, UPPER_T, UPPER_Z, ZERO } from '../characters';
import { countDigits } from '../digits';
import { DAY_SECONDS, dayOfDate, HOUR_SECONDS, MINUTE_SECONDS, noteClock } from './calendar';
import { dayOfInstant, dayOfWallClock, isWrittenElsewhere } from './zone';

/** The value has another shape, or a fault that the general parser will name. */
export const NOT_PLAIN = i32.MIN_VALUE;

const VECTOR_BYTES = 16;
const ISO_MONTH_AT = 5;
const ISO_DAY_AT = 8;
const ISO_DATE_BYTES = 10;
const CLOCK_BYTES = 8;
const WORD_BYTES = 8;
/** ` UTC`, little-endian. */
const SPACE_UTC: u32 = 0x43545520;

// For each byte of a vector, its least value and how far above that it may be.
const DATE_LEAST = memory.data<u8>([48, 48, 48, 48, 45, 48, 48, 45, 48, 48, 0, 0, 0, 0, 0, 0]);
const DATE_SPREAD = memory.data<u8>([9, 9, 9, 9, 0, 1, 9, 0, 3, 9, 255, 255, 255, 255, 255, 255]);
const CLOCK_LEAST = memory.data<u8>([48, 48, 58, 48, 48, 58, 48, 48, 0, 0, 0, 0, 0, 0, 0, 0]);
const CLOCK_SPREAD = memory.data<u8>([2, 9, 0, 5, 9, 0, 5, 9, 255, 255, 255, 255, 255, 255, 255, 255]);

const PREFIX = memory.data(VECTOR_BYTES, VECTOR_BYTES);
/** More bits than a vector has bytes, so nothing matches. */
const NO_PREFIX = -1;
/** A bit for each byte of the prefix. */
let prefixMask = NO_PREFIX;
let prefixBytes = 0;
let prefixDay = 0;

/** The last zone that was written, in the low bytes of a word, and its offset in seconds. */
let zoneText = <u64>UPPER_Z;
let zoneBytes = 1;
let zoneSeconds = 0;

/** Notes that these bytes, when a clock follows them, mean `day`. */
export function rememberDate(pointer: usize, bytes: i32, day: i32): void {
  if (bytes > VECTOR_BYTES) return;
  v128.store(PREFIX, v128.load(pointer));
  prefixMask = (1 << bytes) - 1;
  prefixBytes = bytes;
  prefixDay = day;
}

export function forgetDate(): void {
  prefixMask = NO_PREFIX;
}

// @inline
function fits(pointer: usize, least: usize, spread: usize): bool {
  return !v128.any_true(i8x16.sub_sat_u(i8x16.sub(v128.load(pointer), v128.load(least)), v128.load(spread)));
}

// @inline
function twoDigits(pointer: usize): i32 {
  return <i32>load<u8>(pointer) * 10 + <i32>load<u8>(pointer, 1) - 11 * ZERO;
}

/** The last `bytes` before `end`, which has a whole word before it. */
// @inline
function lastBytes(end: usize, bytes: i32): u64 {
  return load<u64>(end - WORD_BYTES) >> <u64>(8 * (WORD_BYTES - bytes));
}

/** `+01`, `+0100` or `+01:00` as seconds, or NOT_PLAIN. */
function readOffset(pointer: usize, length: i32): i32 {
  const sign = <i32>load<u8>(pointer);
  const hasMinutes = length === 5 || (length === 6 && load<u8>(pointer, 3) === COLON);
  if ((sign !== PLUS && sign !== MINUS) || (!hasMinutes && length !== 3)) return NOT_PLAIN;
  const minutesAt = pointer + <usize>length - 2;
  if (countDigits(pointer + 1, 2) + countDigits(minutesAt, 2) !== 4) return NOT_PLAIN;
  const hours = twoDigits(pointer + 1);
  const minutes = hasMinutes ? twoDigits(minutesAt) : 0;
  if (hours > 23 || minutes > 59) return NOT_PLAIN;
  const seconds = hours * HOUR_SECONDS + minutes * MINUTE_SECONDS;
  return sign === MINUS ? -seconds : seconds;
}

function learnZone(pointer: usize, length: i32): bool {
  const isUtc = length === 1 ? load<u8>(pointer) === UPPER_Z : length === 4 && load<u32>(pointer) === SPACE_UTC;
  const spaces = <i32>(load<u8>(pointer) === SPACE);
  const seconds = isUtc ? 0 : readOffset(pointer + <usize>spaces, length - spaces);
  if (seconds === NOT_PLAIN) return false;
  zoneText = lastBytes(pointer + <usize>length, length);
  zoneBytes = length;
  zoneSeconds = seconds;
  return true;
}

// @inline
function secondsAt(clock: usize): i64 {
  const ofDay = twoDigits(clock) * HOUR_SECONDS + twoDigits(clock + 3) * MINUTE_SECONDS + twoDigits(clock + 6);
  return <i64>prefixDay * DAY_SECONDS + ofDay;
}

/** The day of what follows the remembered prefix, a ValueFault, or NOT_PLAIN. */
// @inline
function readClock(clock: usize, length: i32): i32 {
  const hour = twoDigits(clock);
  if (length < CLOCK_BYTES || hour > 23 || !fits(clock, CLOCK_LEAST, CLOCK_SPREAD)) return NOT_PLAIN;
  noteClock(hour * HOUR_SECONDS);
  let rest = length - CLOCK_BYTES;
  if (rest === 0) return isWrittenElsewhere ? dayOfWallClock(secondsAt(clock)) : prefixDay;
  if (load<u8>(clock, CLOCK_BYTES) === POINT) {
    const places = countDigits(clock + CLOCK_BYTES + 1, rest - 1);
    if (places === 0) return NOT_PLAIN;
    rest -= 1 + places;
    if (rest === 0) return isWrittenElsewhere ? dayOfWallClock(secondsAt(clock)) : prefixDay;
  }
  const end = clock + <usize>length;
  const isKnownZone = rest === zoneBytes && lastBytes(end, rest) === zoneText;
  if (!isKnownZone && !learnZone(end - <usize>rest, rest)) return NOT_PLAIN;
  return dayOfInstant(secondsAt(clock) - zoneSeconds);
}

// @inline
export function hasLastDate(pointer: usize): bool {
  return (i8x16.bitmask(i8x16.eq(v128.load(pointer), v128.load(PREFIX))) & prefixMask) === prefixMask;
}

/** For a value that `hasLastDate`: its day, a ValueFault, or NOT_PLAIN. */
// @inline
export function readAfterLastDate(pointer: usize, length: i32): i32 {
  return readClock(pointer + <usize>prefixBytes, length - prefixBytes);
}

/** The day of an RFC 3339 date or time, a ValueFault, or NOT_PLAIN. */
export function readIso(pointer: usize, length: i32): i32 {
  if (length < ISO_DATE_BYTES || !fits(pointer, DATE_LEAST, DATE_SPREAD)) return NOT_PLAIN;
  const year = twoDigits(pointer) * 100 + twoDigits(pointer + 2);
  const day = dayOfDate(year, twoDigits(pointer + ISO_MONTH_AT), twoDigits(pointer + ISO_DAY_AT));
  if (length === ISO_DATE_BYTES) return day;
  const separator = load<u8>(pointer, ISO_DATE_BYTES);
  if (day < MIN_DAY || (separator !== UPPER_T && separator !== SPACE)) return NOT_PLAIN;
  rememberDate(pointer, ISO_DATE_BYTES + 1, day);
  return readAfterLastDate(pointer, length);
}
