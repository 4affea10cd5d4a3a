// The general reader of numbers: signs, grouped thousands, either decimal mark, exponents and money.
// It leaves the last number read as 0.d₀d₁d₂… × 10^wholeDigits, with d₀ not zero.
import { DecimalMark, ValueFault } from '../../abi/values';
import {
  APOSTROPHE,
  CLOSE_ROUND,
  COMMA,
  CURLY_APOSTROPHE,
  DOLLAR,
  EURO,
  isDigit,
  LOWER_E,
  MINUS,
  OPEN_ROUND,
  PLUS,
  POINT,
  POUND,
  RUPEE,
  SPACE,
  TYPESET_MINUS,
  UPPER_E,
  YEN,
  ZERO,
} from './characters';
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
  takeSpace,
  takeWide,
  takeWord,
} from './cursor';

/** More than any caller looks at: an amount has 36 digits and one to round by. */
const KEPT_DIGITS = 40;
const DIGITS = memory.data(KEPT_DIGITS);
/** Digits after a mark that could also be a thousands separator. */
export const GROUP_DIGITS = 3;
/** Spreadsheets show a number of 12 digits or more as six digits and an exponent, and save what they show. */
const SHORTENED_FROM_DIGITS = 12;
const SHORTENED_TO_DIGITS = 6;

export let decimalMark = DecimalMark.LikelyPoint;
export let isNegative = false;
/** Digits before the decimal mark; 0 or less for a number below one. */
export let wholeDigits = 0;
/** Digits up to the last that is not zero. */
export let significantDigits = 0;
/** Whether the number is written as where the decimal mark is a comma: `2,55` or `1.234.567`. */
export let showsComma = false;
let writtenDigits = 0;
let hasSpreadsheetExponent = false;

export function setDecimalMark(mark: DecimalMark): void {
  decimalMark = mark;
}

export function digitAt(index: i32): u32 {
  return <u32>index < <u32>min(significantDigits, KEPT_DIGITS) ? load<u8>(DIGITS + <usize>index) : 0;
}

/** The value of the first `count` digits, at most 19. */
export function leadingValue(count: i32): u64 {
  let value: u64 = 0;
  for (let index = 0; index < count; index++) value = value * 10 + digitAt(index);
  return value;
}

/** Whether a long number owes its last digits to an exponent. */
export function isPadded(): bool {
  return wholeDigits >= SHORTENED_FROM_DIGITS && writtenDigits < wholeDigits;
}

export function wasShortenedBySpreadsheet(): bool {
  return isPadded() && hasSpreadsheetExponent && writtenDigits <= SHORTENED_TO_DIGITS;
}

function takeDigits(isFraction: bool): i32 {
  const count = digitsAhead();
  for (let index = 0; index < count; index++) {
    const digit = peek(index) - ZERO;
    if (digit === 0 && writtenDigits === 0) {
      wholeDigits -= <i32>isFraction;
      continue;
    }
    if (writtenDigits < KEPT_DIGITS) store<u8>(DIGITS + <usize>writtenDigits, digit);
    writtenDigits++;
    wholeDigits += <i32>!isFraction;
    if (digit !== 0) significantDigits = writtenDigits;
  }
  advance(count);
  return count;
}

/** Takes a character that could part two groups of digits, and returns its plain form. */
function takeSeparator(): i32 {
  if (take(COMMA)) return COMMA;
  if (take(POINT)) return POINT;
  if (take(APOSTROPHE) || takeWide(CURLY_APOSTROPHE)) return APOSTROPHE;
  return takeSpace() ? SPACE : NONE;
}

/** Takes the groups after the first: threes, or India's twos and a last three. Returns their separator, or NONE. */
function takeGroups(firstDigits: i32, mark: DecimalMark): i32 {
  const start = here();
  const separator = takeSeparator();
  const size = digitsAhead();
  let groups = 0;
  let lastSize = 0;
  let end = start;
  goBackTo(start);
  while (separator !== NONE && takeSeparator() === separator && digitsAhead() > 0) {
    if (groups > 0 && lastSize !== size) break;
    lastSize = digitsAhead();
    advance(lastSize);
    end = here();
    groups++;
  }
  goBackTo(end);
  const isAlone = groups === 1 && peek() !== POINT && peek() !== COMMA;
  const hasExponent = peek() === LOWER_E || peek() === UPPER_E;
  goBackTo(start);

  if (lastSize !== GROUP_DIGITS || size < 2 || size > GROUP_DIGITS || firstDigits > size || hasExponent) return NONE;
  if (separator === POINT && (mark === DecimalMark.Point || (isAlone && mark === DecimalMark.LikelyPoint))) return NONE;
  if (separator === COMMA && (mark === DecimalMark.Comma || (isAlone && mark === DecimalMark.LikelyComma))) return NONE;
  if (isAlone && mark <= DecimalMark.Unknown && (separator === POINT || separator === COMMA)) {
    return mark === DecimalMark.LikelyComma ? ValueFault.AmbiguousPoint : ValueFault.AmbiguousMark;
  }
  for (; groups > 0; groups--) {
    takeSeparator();
    takeDigits(false);
  }
  return separator;
}

function takeExponent(): bool {
  hasSpreadsheetExponent = peek() === UPPER_E && peek(1) === PLUS;
  if (!take(LOWER_E) && !take(UPPER_E)) return true;
  const sign = take(MINUS) ? -1 : 1;
  if (sign > 0) take(PLUS);
  const exponent = takeNumber(1, 4);
  wholeDigits += sign * exponent;
  return exponent !== NONE;
}

function takeMagnitude(mark: DecimalMark): i32 {
  const startsWithZero = peek() === ZERO;
  let count = takeDigits(false);
  const separator = count > 0 && !startsWithZero ? takeGroups(count, mark) : NONE;
  if (separator === ValueFault.AmbiguousMark || separator === ValueFault.AmbiguousPoint) return separator;
  const pointFits = separator !== POINT && mark !== DecimalMark.Comma;
  const commaFits = separator !== COMMA && mark !== DecimalMark.Point;
  const hasComma = commaFits && isDigit(peek(1)) && take(COMMA);
  if (hasComma || (pointFits && take(POINT))) count += takeDigits(true);
  showsComma = hasComma || separator === POINT;
  return count > 0 && takeExponent() ? 0 : ValueFault.NotANumber;
}

function takeMinus(): bool {
  return take(MINUS) || takeWide(TYPESET_MINUS);
}

function takeCurrency(): bool {
  skipSpaces();
  const found = take(DOLLAR) || takeWide(EURO) || takeWide(POUND) || takeWide(YEN) || takeWide(RUPEE);
  skipSpaces();
  return found;
}

/** A currency sign on either side, and a minus before, after or as accountants' brackets. */
function takeMoney(mark: DecimalMark): i32 {
  let hasCurrency = takeCurrency();
  const hasBrackets = take(OPEN_ROUND);
  isNegative = hasBrackets || takeMinus();
  const hasSign = isNegative || take(PLUS);
  if (!hasCurrency) hasCurrency = takeCurrency();
  const fault = takeMagnitude(mark);
  if (fault !== 0) return fault;
  if (!hasSign) isNegative = takeMinus();
  if (!hasCurrency) takeCurrency();
  return hasBrackets && !take(CLOSE_ROUND) ? ValueFault.NotANumber : 0;
}

function takeSigned(mark: DecimalMark): i32 {
  isNegative = takeMinus();
  if (!isNegative) take(PLUS);
  return takeMagnitude(mark);
}

function spellsNull(): bool {
  if (!isDigit(peek()) && !takeWord('null') && !takeWord('\\n') && !takeWord('na')) takeWord('n/a');
  return onlySpacesRemain();
}

/** Returns 0, Missing, NotANumber, AmbiguousMark or AmbiguousPoint. */
export function readDecimal(pointer: usize, length: i32, mark: DecimalMark, allowMoney: bool): i32 {
  startReading(pointer, length);
  if (spellsNull()) return ValueFault.Missing;
  startReading(pointer, length);
  wholeDigits = 0;
  writtenDigits = 0;
  significantDigits = 0;
  const fault = allowMoney ? takeMoney(mark) : takeSigned(mark);
  if (fault !== 0) return fault;
  if (significantDigits === 0) wholeDigits = 0;
  return onlySpacesRemain() ? 0 : ValueFault.NotANumber;
}
