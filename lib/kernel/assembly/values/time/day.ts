// From a time in any spelling to its day in the job's zone. A time with no offset is in `time.writtenIn`.
import { CellKind } from '../../../abi/cells';
import { TimeUnit, ValueFault } from '../../../abi/values';
import { release } from '../../memory/heap';
import { cellKind, cellLength, cellPointer } from '../../rows/cells';
import { MINUS, POINT, ZERO } from '../characters';
import { digitsAhead, startReading } from '../cursor';
import { countDigits } from '../digits';
import { dayOfSeconds } from './calendar';
import { dayOfEpochDigits, isCompactDateLength, isEpoch, readEpoch, recentSeconds } from './epoch';
import { readByPattern } from './pattern';
import { forgetDate, hasLastDate, NOT_PLAIN, readAfterLastDate, readIso } from './plain-time';
import { readSpelledTime } from './spelled-time';
import { forgetShapes } from './time-shapes';
import { dayOfInstant, dayOfWallClock } from './zone';

/** Room for an i64 as text, and for a vector load past its end. */
const INTEGER_TEXT_BYTES = 20;
const INTEGER_TEXT = memory.data(INTEGER_TEXT_BYTES + 32);
const YEAR_DIGITS = 4;

let unit = TimeUnit.Detected;
let pattern: usize = 0;
let isDetecting = true;
let otherUnit = TimeUnit.Detected;
let otherPattern: usize = 0;

/** `newPattern` is 0, or an allocation that the kernel now owns. */
export function setTimeFormat(newUnit: TimeUnit, newPattern: usize): void {
  release(pattern);
  forgetDate();
  forgetShapes();
  unit = newUnit;
  pattern = newPattern;
  isDetecting = unit === TimeUnit.Detected && pattern === 0;
}

/** Puts the job's format aside, so that times are detected; the next call brings it back. */
export function swapTimeFormat(): void {
  const lastUnit = unit;
  const lastPattern = pattern;
  pattern = 0;
  setTimeFormat(otherUnit, otherPattern);
  otherUnit = lastUnit;
  otherPattern = lastPattern;
}

function readAnyTime(pointer: usize, length: i32): i32 {
  if (pattern !== 0) return readByPattern(pattern, pointer, length);
  if (unit !== TimeUnit.Detected) {
    const day = readEpoch(pointer, length, unit);
    return day === ValueFault.NotANumber ? ValueFault.NotInFormat : day;
  }
  startReading(pointer, length);
  const digits = digitsAhead();
  if (digits <= YEAR_DIGITS || isCompactDateLength(digits)) {
    const day = readSpelledTime(pointer, length);
    if (day !== ValueFault.NotATime) return day;
  }
  const day = readEpoch(pointer, length, unit);
  return day === ValueFault.NotANumber ? ValueFault.NotATime : day;
}

function readOtherText(pointer: usize, length: i32): i32 {
  if (!isDetecting) return readAnyTime(pointer, length);
  const digits = countDigits(pointer, length);
  const point = pointer + <usize>digits;
  const places = length - digits - 1;
  const hasFraction = places > 0 && load<u8>(point) === POINT && countDigits(point + 1, places) === places;
  if (hasFraction && isEpoch(pointer, digits)) return dayOfEpochDigits(pointer, digits);
  const day = readIso(pointer, length);
  return day === NOT_PLAIN ? readAnyTime(pointer, length) : day;
}

// @inline
function readText(pointer: usize, length: i32): i32 {
  if (hasLastDate(pointer)) {
    const day = readAfterLastDate(pointer, length);
    if (day !== NOT_PLAIN) return day;
  } else if (isDetecting && countDigits(pointer, length) === length && isEpoch(pointer, length)) {
    return dayOfEpochDigits(pointer, length);
  }
  return readOtherText(pointer, length);
}

function readInteger(count: i64): i32 {
  const seconds = recentSeconds(count);
  if (isDetecting && seconds !== 0) return dayOfInstant(seconds);
  const end = INTEGER_TEXT + INTEGER_TEXT_BYTES;
  let start = end;
  let rest = <u64>abs(count);
  do {
    store<u8>(--start, ZERO + <i32>(rest % 10));
    rest /= 10;
  } while (rest !== 0);
  if (count < 0) store<u8>(--start, MINUS);
  return readAnyTime(start, <i32>(end - start));
}

/** A cell's day since 1970, or a ValueFault, which is below MIN_DAY. */
// @inline
export function readDay(cell: u64): i32 {
  const pointer = cellPointer(cell);
  const kind = cellKind(cell);
  if (kind === CellKind.Text) return readText(pointer, cellLength(cell));
  const count = load<i64>(pointer);
  if (kind === CellKind.Instant) return dayOfInstant(count);
  if (kind === CellKind.WallClock) return dayOfWallClock(count);
  return kind === CellKind.Date ? dayOfSeconds(count) : readInteger(count);
}
