// Reads a time by a compiled `time.format` (abi/values.ts).
import { MIN_DAY, PatternField, ValueFault } from '../../../abi/values';
import { COLON, isDigit, isLetter, SPACE } from '../characters';
import {
  advance,
  digitsAhead,
  goBackTo,
  here,
  NONE,
  onlySpacesRemain,
  peek,
  skipSpaces,
  startReading,
  take,
  takeNumber,
} from '../cursor';
import { dayOfDate, fullYear } from './calendar';
import {
  dayAtClock,
  fixClock,
  resetClock,
  takeClockOfShape,
  takeFraction,
  takeHalfDay,
  takeHour,
  takeMinute,
  takeMonthName,
  takeSecond,
  takeWeekday,
  takeZone,
} from './clock';
import { withClock } from './spelled-time';
import {
  allowDigits,
  finishShape,
  fixPart,
  hasShape,
  Part,
  partOf,
  placePart,
  shapeOfLength,
  startShape,
} from './time-shapes';

let year = 0;
let month = 0;
let dayOfMonth = 0;
let dayOfYear = NONE;
let hasClock = false;
/** The value in hand, and the shape that it is leaving. */
let value: usize = 0;
let shape: usize = 0;

/** A field that touches another has all its digits, or `1112026` could be 1 November or 11 January. */
function takeField(field: i32, isPacked: bool): bool {
  const fewest = isPacked ? 2 : 1;
  switch (field) {
    case PatternField.Year:
      year = takeNumber(4, 4);
      return year !== NONE;
    case PatternField.ShortYear:
      year = takeNumber(2, 2);
      if (year !== NONE) year = fullYear(year);
      return year !== NONE;
    case PatternField.Month:
      month = isLetter(peek()) ? takeMonthName() : takeNumber(fewest, 2);
      return month !== NONE;
    case PatternField.Day:
      dayOfMonth = takeNumber(fewest, 2);
      return dayOfMonth !== NONE;
    case PatternField.DayOfYear:
      dayOfYear = takeNumber(isPacked ? 3 : 1, 3);
      return dayOfYear !== NONE;
    case PatternField.Hour:
      hasClock = true;
      return takeHour(fewest);
    case PatternField.Minute:
      return takeMinute(fewest);
    case PatternField.Second:
      return takeSecond(fewest);
    case PatternField.Fraction: {
      const digits = digitsAhead();
      advance(digits);
      return digits > 0;
    }
    case PatternField.Word:
      return takeHalfDay() || takeWeekday();
    case PatternField.Zone: {
      const start = here();
      return takeZone() === 0 && here() !== start;
    }
    case SPACE:
      return skipSpaces();
    default:
      return take(field);
  }
}

function isNumberField(field: i32): bool {
  return field >= PatternField.Year && field <= PatternField.Fraction;
}

/** Notes where the field that was just taken, from `start` on, has its digits. */
function noteField(field: i32, start: usize): void {
  if (!isNumberField(field) || !isDigit(load<u8>(start))) return;
  const place = <i32>(start - value);
  const count = <i32>(here() - start);
  if (field === PatternField.Fraction) allowDigits(shape, place, count);
  else placePart(shape, Part.Year + field - PatternField.Year, place, count);
}

/** A fraction that the pattern does not name. */
function skipFraction(): void {
  const mark = here();
  takeFraction();
  allowDigits(shape, <i32>(mark - value) + 1, <i32>(here() - mark) - 1);
}

function writtenDay(): i32 {
  if (dayOfYear === NONE) return dayOfDate(year, month, dayOfMonth);
  const first = dayOfDate(year, 1, 1);
  const day = first + dayOfYear - 1;
  return first >= MIN_DAY && dayOfYear > 0 && day <= dayOfDate(year, 12, 31) ? day : ValueFault.ImpossibleTime;
}

/** Exports drop zero seconds and fractions, so a value may go on where its pattern ends. Returns `day` or a fault. */
function takeRest(lastField: i32, day: i32): i32 {
  const end = here();
  if (onlySpacesRemain()) return day;
  goBackTo(end);
  // Left-over digits mean that the last field was longer than the pattern says.
  if (digitsAhead() > 0) return ValueFault.NotATime;
  if (!hasClock) return withClock(day);
  if (lastField === PatternField.Minute && take(COLON) && !takeSecond(2)) return ValueFault.NotATime;
  skipFraction();
  return lastField === PatternField.Zone || takeZone() === 0 ? day : ValueFault.NotATime;
}

function followPattern(pattern: usize, pointer: usize, length: i32): i32 {
  startReading(pointer, length);
  resetClock();
  year = NONE;
  month = NONE;
  dayOfMonth = NONE;
  dayOfYear = NONE;
  hasClock = false;
  let previous = 0;
  for (let step = pattern; load<u8>(step) !== 0; step++) {
    const field = <i32>load<u8>(step);
    const next = <i32>load<u8>(step, 1);
    // Spreadsheets write midnight as the date alone.
    if (peek() === NONE && !hasClock && next === PatternField.Hour && writtenDay() >= MIN_DAY) break;
    const start = here();
    if (!takeField(field, isNumberField(previous) || isNumberField(next))) return ValueFault.NotInFormat;
    noteField(field, start);
    if (field === PatternField.Second && (next === SPACE || next === PatternField.Zone)) skipFraction();
    previous = field;
  }
  const day = takeRest(previous, writtenDay());
  return day !== ValueFault.NotATime && onlySpacesRemain() ? dayAtClock(day) : ValueFault.NotInFormat;
}

function readAndLearn(pattern: usize, pointer: usize, length: i32): i32 {
  value = pointer;
  shape = shapeOfLength(length);
  startShape(shape, pointer, length);
  const day = followPattern(pattern, pointer, length);
  if (day < MIN_DAY) return day;
  fixPart(shape, Part.Year, NONE);
  fixPart(shape, Part.Month, month);
  fixPart(shape, Part.DayOfYear, NONE);
  fixClock(shape);
  finishShape(shape);
  return day;
}

/** `pattern` ends with a zero byte. */
export function readByPattern(pattern: usize, pointer: usize, length: i32): i32 {
  const known = shapeOfLength(length);
  if (!hasShape(known, pointer)) return readAndLearn(pattern, pointer, length);
  year = partOf(known, Part.Year, pointer);
  if (year === NONE) year = fullYear(partOf(known, Part.ShortYear, pointer));
  month = partOf(known, Part.Month, pointer);
  dayOfMonth = partOf(known, Part.Day, pointer);
  dayOfYear = partOf(known, Part.DayOfYear, pointer);
  takeClockOfShape(known, pointer);
  const day = dayAtClock(writtenDay());
  // The pattern itself names any fault.
  return day < MIN_DAY ? readAndLearn(pattern, pointer, length) : day;
}
