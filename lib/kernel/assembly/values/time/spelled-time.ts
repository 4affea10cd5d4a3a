// The general reader of dates, for the spellings of logs, databases and spreadsheets. docs/time.md lists them.
import { DateOrder, MIN_DAY, ValueFault } from '../../../abi/values';
import {
  CLOSE_SQUARE,
  COLON,
  COMMA,
  isDigit,
  isLetter,
  MINUS,
  OPEN_SQUARE,
  POINT,
  SLASH,
  UNDERSCORE,
} from '../characters';
import {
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
  takeWord,
} from '../cursor';
import { dayOfDate, fullYear } from './calendar';
import { dayAtClock, resetClock, takeClock, takeMonthName, takeWeekday, takeZone } from './clock';
import { forgetDate, rememberDate } from './plain-time';

const COMPACT_DATE_DIGITS = 8;

let dateOrder = DateOrder.Unsettled;
/** The order was found in the data, so a date against it casts doubt on all the others. */
let isOrderInferred = false;
/** Where the last value's clock began, if it came after the whole date; otherwise 0. */
let clockStart: usize = 0;

export function setDateOrder(order: DateOrder, isInferred: bool): void {
  forgetDate();
  dateOrder = order;
  isOrderInferred = isInferred;
}

function takeDateSeparator(): bool {
  const hasMark = take(MINUS) || take(SLASH) || take(POINT) || take(COMMA);
  return skipSpaces() || hasMark;
}

function takeYear(): i32 {
  const digits = digitsAhead();
  if (digits === 4) return takeNumber(4, 4);
  return digits === 2 ? fullYear(takeNumber(2, 2)) : NONE;
}

function skipOrdinalSuffix(): void {
  if (!takeWord('st') && !takeWord('nd') && !takeWord('rd')) takeWord('th');
}

function dayOfFields(year: i32, month: i32, day: i32): i32 {
  return year === NONE || month === NONE || day === NONE ? ValueFault.NotATime : dayOfDate(year, month, day);
}

function chooseOrder(dayFirst: i32, monthFirst: i32, yearFirst: i32): i32 {
  const latest = max(dayFirst, max(monthFirst, yearFirst));
  if (latest < MIN_DAY) return ValueFault.ImpossibleTime;
  if (dateOrder === DateOrder.Unsettled) {
    const agree =
      (dayFirst < MIN_DAY || dayFirst === latest) &&
      (monthFirst < MIN_DAY || monthFirst === latest) &&
      (yearFirst < MIN_DAY || yearFirst === latest);
    return agree ? latest : ValueFault.AmbiguousDate;
  }
  const day = dateOrder === DateOrder.DayFirst ? dayFirst : dateOrder === DateOrder.MonthFirst ? monthFirst : yearFirst;
  if (day >= MIN_DAY) return day;
  return isOrderInferred ? ValueFault.MixedDateOrders : ValueFault.NotInFormat;
}

/** `18/01/2018`, `1.2.26`, `10/Oct/2000`, `1st March 2026` or `01MAR2026`. */
function takeDateFromSmallNumber(): i32 {
  const start = here();
  const firstDigits = digitsAhead();
  const first = takeNumber(1, 2);
  skipOrdinalSuffix();
  const separator = peek();
  takeDateSeparator();
  if (isLetter(peek())) {
    const month = takeMonthName();
    takeDateSeparator();
    // Beside a month's name the day comes first, unless the job itself says otherwise.
    const startsWithYear =
      dateOrder === DateOrder.YearFirst && !isOrderInferred && firstDigits === 2 && digitsAhead() === 2;
    return startsWithYear
      ? dayOfFields(fullYear(first), month, takeNumber(2, 2))
      : dayOfFields(takeYear(), month, first);
  }
  const second = takeNumber(1, 2);
  if (second === NONE || peek() !== separator || !takeDateSeparator()) return ValueFault.NotATime;
  const year = takeYear();
  if (year === NONE) return ValueFault.NotATime;
  // Those who put a short year first write two digits for every part.
  const couldStartWithYear = here() - start === <usize>'yy-mm-dd'.length && isDigit(load<u8>(start, 4));
  const yearFirst = couldStartWithYear ? dayOfDate(fullYear(first), second, year % 100) : <i32>ValueFault.NotATime;
  return chooseOrder(dayOfDate(year, second, first), dayOfDate(year, first, second), yearFirst);
}

/** `2026/3/1`, `2026-Mar-01` or `20260301`. */
function takeDateFromYear(): i32 {
  const digits = digitsAhead();
  const year = takeNumber(4, 4);
  if (digits >= COMPACT_DATE_DIGITS) {
    const month = takeNumber(2, 2);
    return dayOfFields(year, month, takeNumber(2, 2));
  }
  if (!takeDateSeparator()) return ValueFault.NotATime;
  const month = isLetter(peek()) ? takeMonthName() : takeNumber(1, 2);
  if (!takeDateSeparator() || digitsAhead() > 2) return ValueFault.NotATime;
  return dayOfFields(year, month, takeNumber(1, 2));
}

/** `March 1, 2026`, or with the clock before the year: `Mar  1 10:20:30 UTC 2026`. */
function takeDateFromMonthName(): i32 {
  const month = takeMonthName();
  takeDateSeparator();
  const day = takeNumber(1, 2);
  skipOrdinalSuffix();
  if (month === NONE || !takeDateSeparator()) return ValueFault.NotATime;
  if (peek(1) !== COLON && peek(2) !== COLON) return withClock(dayOfFields(takeYear(), month, day));
  const fault = takeClock() ? takeZone() : <i32>ValueFault.NotATime;
  if (fault !== 0) return fault;
  skipSpaces();
  return dayOfFields(takeNumber(4, 4), month, day);
}

/** Takes the time of day and the zone, if they follow a date. Returns `day`, or a ValueFault. */
export function withClock(day: i32): i32 {
  if (day === ValueFault.NotATime) return day;
  const start = here();
  if (!takeWord('t') && !take(COLON) && !take(UNDERSCORE)) {
    // In `2026-03-01-05:00` the minus could start an offset.
    if (peek() === MINUS && peek(3) === COLON && peek(6) !== COLON) return ValueFault.NotATime;
    takeDateSeparator();
    if (takeWord('at') || take(MINUS)) skipSpaces();
  }
  if (!isDigit(peek())) {
    goBackTo(start);
    return day;
  }
  clockStart = here();
  const fault = takeClock() ? takeZone() : <i32>ValueFault.NotATime;
  return fault === 0 ? day : fault;
}

/** The day of a written date, or a ValueFault. */
export function readSpelledTime(pointer: usize, length: i32): i32 {
  startReading(pointer, length);
  resetClock();
  const isBracketed = take(OPEN_SQUARE);
  const hasWeekday = takeWeekday();
  if (hasWeekday) takeDateSeparator();
  clockStart = 0;
  const digits = digitsAhead();
  const day =
    digits === 0 ? takeDateFromMonthName() : withClock(digits <= 2 ? takeDateFromSmallNumber() : takeDateFromYear());
  if (day === ValueFault.UnknownZone) return day;
  if ((isBracketed && !take(CLOSE_SQUARE)) || !onlySpacesRemain()) return ValueFault.NotATime;
  // After a digit, where the date ends would depend on what follows it.
  const isDateApart = clockStart !== 0 && !isDigit(load<u8>(clockStart - 1)) && !isBracketed && !hasWeekday;
  if (isDateApart && day >= MIN_DAY) rememberDate(pointer, <i32>(clockStart - pointer), day);
  return dayAtClock(day);
}
