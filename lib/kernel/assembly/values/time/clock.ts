// What may stand beside a date: the names of months and weekdays, the time of day and the zone.
import { MAX_DAY, MIN_DAY, ValueFault } from '../../../abi/values';
import {
  CLOSE_ROUND,
  CLOSE_SQUARE,
  COLON,
  COMMA,
  isDigit,
  MINUS,
  OPEN_ROUND,
  OPEN_SQUARE,
  PLUS,
  POINT,
  UNDERSCORE,
} from '../characters';
import {
  advance,
  digitsAhead,
  goBackTo,
  here,
  lettersAhead,
  NONE,
  peek,
  skipSpaces,
  startsWord,
  take,
  takeNumber,
  takeWord,
} from '../cursor';
import { DAY_SECONDS, HOUR_SECONDS, MINUTE_SECONDS, noteClock, weekdayOf } from './calendar';
import { fixedPart, fixPart, Part, partOf } from './time-shapes';
import { dayOfInstant, dayOfWallClock, isWrittenElsewhere } from './zone';

// biome-ignore format: a table
const MONTHS: StaticArray<string> = [
  'january', 'february', 'march', 'april', 'may', 'june',
  'july', 'august', 'september', 'october', 'november', 'december',
];
const WEEKDAYS: StaticArray<string> = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];
const SHORTEST_NAME = 3;
/** CST, IST and BST are left out: each is in wide use for more than one zone. */
// biome-ignore format: a table
const ZONE_NAMES: StaticArray<string> = [
  'pst', 'pdt', 'mst', 'mdt', 'cdt', 'est', 'edt', 'wet', 'west', 'cet', 'cest', 'eet', 'eest', 'jst', 'aest', 'aedt',
];
const ZONE_HOURS: StaticArray<i32> = [-8, -7, -7, -6, -5, -5, -4, 0, 1, 1, 2, 2, 3, 9, 10, 11];
const NO_OFFSET = i32.MIN_VALUE;
/** A date with no time of day is the same date in any zone. */
const NO_HOUR = -2;

let hour = 0;
let minute = 0;
let second = 0;
/** 0 after AM and 12 after PM. */
let halfDay = NONE;
let weekday = NONE;
let offset = NO_OFFSET;

export function resetClock(): void {
  hour = NO_HOUR;
  minute = 0;
  second = 0;
  halfDay = NONE;
  weekday = NONE;
  offset = NO_OFFSET;
}

/** Keeps all that was taken since the reset, for `takeClockOfShape`. */
export function fixClock(shape: usize): void {
  fixPart(shape, Part.Hour, hour);
  fixPart(shape, Part.Minute, minute);
  fixPart(shape, Part.Second, second);
  fixPart(shape, Part.HalfDay, halfDay);
  fixPart(shape, Part.Weekday, weekday);
  fixPart(shape, Part.Offset, offset);
}

// @inline
export function takeClockOfShape(shape: usize, pointer: usize): void {
  hour = partOf(shape, Part.Hour, pointer);
  minute = partOf(shape, Part.Minute, pointer);
  second = partOf(shape, Part.Second, pointer);
  halfDay = fixedPart(shape, Part.HalfDay);
  weekday = fixedPart(shape, Part.Weekday);
  offset = fixedPart(shape, Part.Offset);
}

/** Takes a name, whole or cut short, and returns its index. */
function takeName(names: StaticArray<string>): i32 {
  const letters = lettersAhead();
  for (let index = 0; letters >= SHORTEST_NAME && index < names.length; index++) {
    if (!startsWord(names[index], letters)) continue;
    advance(letters);
    return index;
  }
  return NONE;
}

export function takeMonthName(): i32 {
  const index = takeName(MONTHS);
  return index === NONE ? NONE : index + 1;
}

export function takeWeekday(): bool {
  const index = takeName(WEEKDAYS);
  if (index !== NONE) weekday = index;
  return index !== NONE;
}

export function takeHalfDay(): bool {
  if (takeWord('am') || takeWord('a.m.')) halfDay = 0;
  else if (takeWord('pm') || takeWord('p.m.')) halfDay = 12;
  else return false;
  return true;
}

export function takeHour(fewestDigits: i32): bool {
  hour = takeNumber(fewestDigits, 2);
  return hour !== NONE;
}

export function takeMinute(fewestDigits: i32): bool {
  minute = takeNumber(fewestDigits, 2);
  return minute !== NONE;
}

export function takeSecond(fewestDigits: i32): bool {
  second = takeNumber(fewestDigits, 2);
  return second !== NONE;
}

export function takeFraction(): void {
  if ((peek() !== POINT && peek() !== COMMA) || !isDigit(peek(1))) return;
  advance();
  advance(digitsAhead());
}

/** `10`, `9:05`, `09.05.30`, `090530` or `9:05:30.123 PM`. */
export function takeClock(): bool {
  const digits = digitsAhead();
  if (digits > 2) {
    if (!takeHour(2) || !takeMinute(2) || (digits > 4 && !takeSecond(2))) return false;
    // Milliseconds may follow the seconds with no mark.
    if (digits === 9) advance(3);
    if (digits === 6) takeFraction();
  } else {
    if (!takeHour(1)) return false;
    const separator = peek();
    const isSeparator = separator === COLON || separator === POINT || separator === UNDERSCORE;
    // In `10-05` the minus starts an offset; in `10-05-30` it cannot.
    if (isSeparator || (separator === MINUS && peek(3) === MINUS)) {
      advance();
      if (!takeMinute(2)) return false;
      if (take(separator)) {
        if (!takeSecond(2)) return false;
        takeFraction();
      }
    }
  }
  if (isDigit(peek())) return false;
  const end = here();
  skipSpaces();
  if (!takeHalfDay()) goBackTo(end);
  return true;
}

function takeOffset(): bool {
  const sign = peek() === MINUS ? -1 : 1;
  advance();
  const digits = digitsAhead();
  const hours = takeNumber(1, 2);
  const minutes = digits === 4 || take(COLON) ? takeNumber(2, 2) : 0;
  const seconds = take(COLON) ? takeNumber(2, 2) : 0;
  offset = sign * (hours * HOUR_SECONDS + minutes * MINUTE_SECONDS + seconds);
  return <u32>hours < 24 && <u32>minutes < 60 && <u32>seconds < 60 && !isDigit(peek());
}

/** After an offset, `CET`, `(Central European Time)` and `[Europe/Paris]` add nothing. */
function skipZoneLabel(): void {
  const start = here();
  skipSpaces();
  const close = take(OPEN_ROUND) ? CLOSE_ROUND : take(OPEN_SQUARE) ? CLOSE_SQUARE : NONE;
  if (close === NONE) {
    // An AM or PM that stands here still counts.
    if (takeHalfDay()) return;
    if (lettersAhead() >= SHORTEST_NAME) advance(lettersAhead());
    else goBackTo(start);
    return;
  }
  while (peek() !== close && peek() !== NONE) advance();
  if (!take(close)) goBackTo(start);
}

/** Takes a zone if one is there. Returns 0 or a ValueFault. */
export function takeZone(): i32 {
  const start = here();
  skipSpaces();
  if (takeWord('z') || takeWord('utc') || takeWord('gmt') || takeWord('ut')) offset = 0;
  if (peek() === PLUS || peek() === MINUS) {
    if (!takeOffset()) return ValueFault.NotATime;
  }
  for (let index = 0; offset === NO_OFFSET && index < ZONE_NAMES.length; index++) {
    if (takeWord(ZONE_NAMES[index])) offset = ZONE_HOURS[index] * HOUR_SECONDS;
  }
  if (offset !== NO_OFFSET) skipZoneLabel();
  else if (lettersAhead() > 0) return ValueFault.UnknownZone;
  else goBackTo(start);
  return 0;
}

/** The job's day for the written `day` (or a fault, which is passed on) and all that was taken since the reset. */
export function dayAtClock(day: i32): i32 {
  if (day < MIN_DAY) return day;
  if (weekday !== NONE && weekday !== weekdayOf(day)) return ValueFault.ImpossibleTime;
  if (halfDay !== NONE && hour > 12) return ValueFault.ImpossibleTime;
  const hours = halfDay === NONE ? max(hour, 0) : (max(hour, 0) % 12) + halfDay;
  // A leap second stays in its minute, and 24:00:00 starts the next day.
  const clock = hours * HOUR_SECONDS + minute * MINUTE_SECONDS + min(second, 59);
  if (minute > 59 || second > 60 || clock > DAY_SECONDS) return ValueFault.ImpossibleTime;
  if (offset !== NO_OFFSET) return dayOfInstant(<i64>day * DAY_SECONDS + (clock - offset));
  if (isWrittenElsewhere && hour !== NO_HOUR) return dayOfWallClock(<i64>day * DAY_SECONDS + clock);
  noteClock(clock);
  if (clock < DAY_SECONDS) return day;
  return day < MAX_DAY ? day + 1 : ValueFault.ImpossibleTime;
}
