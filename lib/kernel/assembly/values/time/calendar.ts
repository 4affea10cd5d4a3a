import { MAX_DAY, MIN_DAY, ValueFault } from '../../../abi/values';

export const MINUTE_SECONDS = 60;
export const HOUR_SECONDS = 3600;
export const DAY_SECONDS = 86400;
export const FIRST_SECOND: i64 = <i64>MIN_DAY * DAY_SECONDS;
export const END_SECOND: i64 = <i64>(MAX_DAY + 1) * DAY_SECONDS;

const MONTH_LENGTHS = memory.data<u8>([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]);
const DAYS_BEFORE_MONTH = memory.data<u16>([0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334]);
const FEBRUARY = 2;
const LAST_YEAR: u32 = 9999;

/** Seconds since some midnight on the job's clock, at the last time that was read with a clock. */
export let lastClock: i64 = 0;

// @inline
export function noteClock(seconds: i64): void {
  lastClock = seconds;
}

/** The day of a Gregorian date, or ImpossibleTime. */
export function dayOfDate(year: i32, month: i32, day: i32): i32 {
  const pastYears = <u32>(year - 1);
  const pastMonths = <u32>(month - 1);
  if (pastYears >= LAST_YEAR || pastMonths >= 12) return ValueFault.ImpossibleTime;
  const leap = <i32>((year & 3) === 0 && (<u32>year % 100 !== 0 || <u32>year % 400 === 0));
  const length = <i32>load<u8>(MONTH_LENGTHS + pastMonths) + (leap & <i32>(month === FEBRUARY));
  if (<u32>(day - 1) >= <u32>length) return ValueFault.ImpossibleTime;
  const beforeYear = <i32>(pastYears * 365 + pastYears / 4 - pastYears / 100 + pastYears / 400);
  const beforeMonth = <i32>load<u16>(DAYS_BEFORE_MONTH + pastMonths * 2) + (leap & <i32>(month > FEBRUARY));
  return MIN_DAY + beforeYear + beforeMonth + day - 1;
}

/** The day of a count of seconds since 1970 on the same clock, or ImpossibleTime. */
// @inline
export function dayOfSeconds(seconds: i64): i32 {
  const elapsed = <u64>(seconds - FIRST_SECOND);
  if (elapsed >= <u64>(END_SECOND - FIRST_SECOND)) return ValueFault.ImpossibleTime;
  noteClock(seconds);
  // 86,400 is 128 × 675, and after the shift a 32-bit division will do.
  return MIN_DAY + <i32>(<u32>(elapsed >> 7) / 675);
}

/** 0 is Monday, as was MIN_DAY. */
export function weekdayOf(day: i32): i32 {
  return (day - MIN_DAY) % 7;
}

/** POSIX's rule: 69 to 99 are in the 1900s. */
export function fullYear(shortYear: i32): i32 {
  return shortYear + (shortYear < 69 ? 2000 : 1900);
}
