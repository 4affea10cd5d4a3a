// Parquet's dates and times, as seconds or in SQL's spelling: `2026-03-01 08:30:00.25+00`.
import { Meaning } from '../../abi/parquet';
import { COLON, MINUS, SPACE, ZERO } from '../values/characters';
import { DAY_SECONDS } from '../values/time/calendar';
import { placePoint, writeGroup, writeSign, writeUnsigned } from './digits';

const JULIAN_DAY_OF_1970: i64 = 2_440_588;
const JULIAN_DAY_OFFSET = 8;
/** The calendar repeats every 400 years. Years are counted from March, which puts the leap day last. */
const CYCLE_DAYS: i64 = 146_097;
const DAYS_FROM_MARCH_OF_YEAR_0: i64 = 719_468;
/** `+00`, little-endian. */
const UTC_SUFFIX = 0x30302b;

// @inline
function floorDivide(value: i64, divisor: i64): i64 {
  return value / divisor - i64(value % divisor < 0);
}

export function ticksPerSecond(scale: i32): i64 {
  return <i64>10 ** <i64>scale;
}

/** Division by a constant is a multiplication, and several times as fast. */
// @inline
function wholeSeconds(ticks: i64, perSecond: i64): i64 {
  if (ticks >= 0) {
    if (perSecond === 1000) return <u64>ticks / 1000;
    if (perSecond === 1_000_000) return <u64>ticks / 1_000_000;
    if (perSecond === 1_000_000_000) return <u64>ticks / 1_000_000_000;
  }
  return floorDivide(ticks, perSecond);
}

/** `ticks` is the integer at `value`. */
// @inline
export function secondsOf(meaning: Meaning, value: usize, ticks: i64, perSecond: i64): i64 {
  if (meaning === Meaning.Date) return ticks * DAY_SECONDS;
  const seconds = wholeSeconds(ticks, perSecond);
  if (meaning !== Meaning.JulianTimestamp) return seconds;
  return seconds + (<i64>load<i32>(value, JULIAN_DAY_OFFSET) - JULIAN_DAY_OF_1970) * DAY_SECONDS;
}

function writePart(out: usize, separator: i32, part: u32): usize {
  store<u8>(out, separator);
  return writeGroup(out + 1, part, 2);
}

function writeDate(out: usize, day: i64): usize {
  const cycle = floorDivide(day + DAYS_FROM_MARCH_OF_YEAR_0, CYCLE_DAYS);
  const dayOfCycle = <u32>(day + DAYS_FROM_MARCH_OF_YEAR_0 - cycle * CYCLE_DAYS);
  const century = (4 * dayOfCycle + 3) / <u32>CYCLE_DAYS;
  const quarterDays = ((4 * dayOfCycle + 3) % <u32>CYCLE_DAYS) | 3;
  const dayOfYear = (quarterDays % 1461) / 4;
  // From March on, every five months have 153 days.
  const monthFromMarch = (5 * dayOfYear + 2) / 153;
  const year = cycle * 400 + <i64>(century * 100 + quarterDays / 1461 + u32(monthFromMarch >= 10));
  out = writeSign(out, year < 0);
  out = abs(year) < 10_000 ? writeGroup(out, <u32>abs(year), 4) : writeUnsigned(out, abs(year));
  out = writePart(out, MINUS, ((monthFromMarch + 2) % 12) + 1);
  return writePart(out, MINUS, dayOfYear - (153 * monthFromMarch + 2) / 5 + 1);
}

/** Writes the fraction after the digit before `out`, with no zeros at its end. */
function writeFraction(out: usize, fraction: i64, scale: i32): usize {
  if (fraction === 0) return out;
  const lastDigit = load<u8>(out - 1);
  let end = placePoint(out - 1, writeUnsigned(out - 1, fraction), scale);
  store<u8>(out - 1, lastDigit);
  while (load<u8>(end - 1) === ZERO) end--;
  return end;
}

export function writeTime(out: usize, meaning: Meaning, value: usize, ticks: i64, scale: i32, isUtc: bool): usize {
  const perSecond = ticksPerSecond(scale);
  let seconds = secondsOf(meaning, value, ticks, perSecond);
  if (meaning !== Meaning.Time) {
    const day = floorDivide(seconds, DAY_SECONDS);
    out = writeDate(out, day);
    if (meaning === Meaning.Date) return out;
    store<u8>(out++, SPACE);
    seconds -= day * DAY_SECONDS;
  }
  out = writeGroup(out, <u32>seconds / 3600, 2);
  out = writePart(out, COLON, (<u32>seconds / 60) % 60);
  out = writePart(out, COLON, <u32>seconds % 60);
  out = writeFraction(out, ticks - floorDivide(ticks, perSecond) * perSecond, scale);
  if (!isUtc) return out;
  store<u32>(out, UTC_SUFFIX);
  return out + 3;
}
