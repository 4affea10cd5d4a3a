// Times written as a bare number. With no unit given, the digits before the decimal mark tell it:
//
//   9, 10    seconds          12, 13   milliseconds      15, 16   microseconds      18, 19   nanoseconds
//
// which covers 1973 to 2286. Of the other lengths, 8, 14 and 17 are dates with their separators left out.
import { DecimalMark, TimeUnit, ValueFault } from '../../../abi/values';
import { ZERO } from '../characters';
import {
  digitAt,
  isNegative,
  leadingValue,
  readDecimal,
  significantDigits,
  wasShortenedBySpreadsheet,
  wholeDigits,
} from '../decimal';
import { shortValue } from '../digits';
import { DAY_SECONDS, dayOfSeconds } from './calendar';
import { dayOfInstant } from './zone';

const EPOCH_LENGTHS: u64 = 0b1101_1011_0110_0000_0000;
const COMPACT_DATE_LENGTHS: u64 = (1 << 8) | (1 << 14) | (1 << 17);
const DIGITS_PER_UNIT = 3;
const FEWEST_SECOND_DIGITS = 9;
/** More whole seconds or days than the calendar holds, and few enough to multiply safely. */
const MOST_DIGITS = 13;
/** This many places of a day tell its second. */
const DAY_PLACES = 6;
const DAY_PARTS: u64 = 1_000_000;
const SPREADSHEET_DAY_OF_1970 = 25569;
/** Spreadsheets count a 29 February 1900 that never was, so they disagree about the days before this one. */
const FIRST_SPREADSHEET_DAY = 61;

// @inline
function isEpochLength(digits: i32): bool {
  return <u32>digits < 64 && ((EPOCH_LENGTHS >> digits) & 1) !== 0;
}

/** Whether a run of digits is a time whose unit its length tells. */
// @inline
export function isEpoch(pointer: usize, digits: i32): bool {
  return isEpochLength(digits) && load<u8>(pointer) !== ZERO;
}

export function isCompactDateLength(digits: i32): bool {
  return <u32>digits < 64 && ((COMPACT_DATE_LENGTHS >> digits) & 1) !== 0;
}

// @inline
function secondDigits(digits: i32): i32 {
  return FEWEST_SECOND_DIGITS + <i32>(<u32>digits % DIGITS_PER_UNIT);
}

/** For digits that `isEpoch` accepts. */
// @inline
export function dayOfEpochDigits(pointer: usize, digits: i32): i32 {
  const rest = pointer + <usize>secondDigits(digits) - 8;
  const lead = <i32>load<u8>(pointer) - ZERO;
  const hundredMillions = rest === pointer + 1 ? lead : lead * 10 + <i32>load<u8>(pointer, 1) - ZERO;
  return dayOfInstant(<i64>hundredMillions * 100_000_000 + <i64>shortValue(rest, 8));
}

/** Whole seconds of a count from September 2001 on, whose unit its size tells; otherwise 0. */
// @inline
export function recentSeconds(count: i64): i64 {
  if (count < 10_000_000_000) return count >= 1_000_000_000 ? count : 0;
  if (count < 10_000_000_000_000) return count >= 1_000_000_000_000 ? count / 1000 : 0;
  if (count < 10_000_000_000_000_000) return count >= 1_000_000_000_000_000 ? count / 1_000_000 : 0;
  return count >= 1_000_000_000_000_000_000 ? count / 1_000_000_000 : 0;
}

/** The last number read, cut to its first `digits` and rounded down. */
function floorOfLeading(digits: i32): i64 {
  const magnitude = <i64>leadingValue(digits);
  return isNegative ? -magnitude - <i64>(significantDigits > max(digits, 0)) : magnitude;
}

/** Of the last number read, as days. To the nearest second of that day, since 02:00 is written as .08333. */
function secondOfDay(): i32 {
  if (significantDigits <= max(wholeDigits, 0)) return 0;
  let fraction: u64 = 0;
  for (let place = 0; place < DAY_PLACES; place++) fraction = fraction * 10 + digitAt(wholeDigits + place);
  if (isNegative) fraction = DAY_PARTS - fraction;
  return min(<i32>((fraction * DAY_SECONDS + DAY_PARTS / 2) / DAY_PARTS), DAY_SECONDS - 1);
}

/** The day of a number of `unit`s, or a ValueFault: NotANumber if it is no number at all. */
export function readEpoch(pointer: usize, length: i32, unit: TimeUnit): i32 {
  if (readDecimal(pointer, length, DecimalMark.LikelyPoint, false) !== 0) return ValueFault.NotANumber;
  if (wasShortenedBySpreadsheet()) return ValueFault.DigitsLost;
  if (unit === TimeUnit.Detected) {
    if (isNegative || !isEpochLength(wholeDigits)) return ValueFault.UnknownEpoch;
    return dayOfInstant(floorOfLeading(secondDigits(wholeDigits)));
  }
  const digits = unit >= TimeUnit.Days ? wholeDigits : wholeDigits - (unit - TimeUnit.Seconds) * DIGITS_PER_UNIT;
  if (digits > MOST_DIGITS) return ValueFault.ImpossibleTime;
  const count = floorOfLeading(digits);
  if (unit < TimeUnit.Days) return dayOfInstant(count);
  if (unit === TimeUnit.SpreadsheetDays && count < FIRST_SPREADSHEET_DAY) return ValueFault.ImpossibleTime;
  const day = unit === TimeUnit.Days ? count : count - SPREADSHEET_DAY_OF_1970;
  return dayOfSeconds(day * DAY_SECONDS + secondOfDay());
}
