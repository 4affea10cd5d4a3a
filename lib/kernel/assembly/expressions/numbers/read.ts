// Reads any cell as a number.
import { InnerKind } from '../../../abi/expressions';
import { DecimalMark, ValueFault } from '../../../abi/values';
import { cellLength, cellPointer, isNull, NULL_CELL } from '../../rows/cells';
import { byteAt } from '../../scan/bytes';
import { isDigit, LOWER_E, lowerCase, MINUS, PLUS, POINT, ZERO } from '../../values/characters';
import {
  decimalMark,
  digitAt,
  GROUP_DIGITS,
  isNegative,
  readDecimal,
  showsComma,
  significantDigits,
  wholeDigits,
} from '../../values/decimal';
import { characterAt, isAnySpace, nextCharacter } from '../characters';
import { cellEnd, hasKind, MISFIT, UNDECIDABLE } from '../vectors';
import { isBinary, placesOf, readSmall, smallPlaces, smallValue, writeSmall } from './small';
import { first, WIDE_DIGITS, Wide } from './wide';

/** What a reader returns in place of a null or a flag. */
export const READ: u64 = 1;
const MAX_EXPONENT = 100_000_000;
/** Beyond any position in a text, and small enough to add to. */
const MAX_POSITION = 1 << 29;

/** Input may hold `12,50` or `$1,200`, as it may for a sum. Stored keys have no file to say what their marks mean. */
let readsMoney = false;
/** The first number of the batch that could be read in two ways, and its ValueFault. */
let doubtfulCell: u64 = 0;
let doubt = 0;
/** Whether the last plain number looks like `1.234`. */
let mayBeGrouped = false;
/** The last number that `readWhole` read. */
export let wholeValue = 0;

export function startNumbers(isInput: bool): void {
  readsMoney = isInput;
  doubt = 0;
}

export function doubtfulNumberFault(): i32 {
  return doubt;
}

export function doubtfulNumberText(): usize {
  return cellPointer(doubtfulCell);
}

export function doubtfulNumberLength(): i32 {
  return cellLength(doubtfulCell);
}

function skipSpaces(from: usize, end: usize): usize {
  let at = from;
  while (at < end && isAnySpace(characterAt(at, nextCharacter(at, end)))) at = nextCharacter(at, end);
  return at;
}

// @inline
function skipSign(at: usize, end: usize): usize {
  return at + <usize>(at < end && (byteAt(at) === MINUS || byteAt(at) === PLUS));
}

/** Adds a run of digits to the number, and returns its end. */
function takeDigits(from: usize, end: usize, number: Wide, isFraction: bool): usize {
  let at = from;
  for (; at < end && isDigit(byteAt(at)); at++) {
    if (number.count === 0 && byteAt(at) === ZERO) {
      number.top -= <i32>isFraction;
      continue;
    }
    number.top += <i32>!isFraction;
    if (number.count === WIDE_DIGITS) continue;
    store<u8>(number.digits + <usize>number.count, byteAt(at) - ZERO);
    number.count++;
  }
  return at;
}

/** Returns the end of the exponent whose sign or first digit is at `from`, or 0. */
function takeExponent(from: usize, end: usize, number: Wide): usize {
  const digits = skipSign(from, end);
  let exponent = 0;
  let at = digits;
  for (; at < end && isDigit(byteAt(at)); at++) exponent = min(MAX_EXPONENT, exponent * 10 + byteAt(at) - ZERO);
  number.top += byteAt(from) === MINUS ? -exponent : exponent;
  return at > digits ? at : 0;
}

/** A number as SQL writes one. */
function readPlain(cell: u64, number: Wide): bool {
  const end = cellEnd(cell);
  const sign = skipSpaces(cellPointer(cell), end);
  const start = skipSign(sign, end);
  number.reset(0, 0, byteAt(sign) === MINUS);
  const point = takeDigits(start, end, number, false);
  const hasPoint = point < end && byteAt(point) === POINT;
  let at = hasPoint ? takeDigits(point + 1, end, number, true) : point;
  if (at - start === <usize>hasPoint) return false;
  const hasExponent = at < end && lowerCase(byteAt(at)) === LOWER_E;
  mayBeGrouped = !hasExponent && at - point === <usize>GROUP_DIGITS + 1 && <u32>(number.top - 1) < <u32>GROUP_DIGITS;
  if (hasExponent) at = takeExponent(at + 1, end, number);
  number.trim();
  return at !== 0 && skipSpaces(at, end) === end;
}

function readMoney(cell: u64, number: Wide): u64 {
  let fault = readDecimal(cellPointer(cell), cellLength(cell), decimalMark, true);
  if (fault === ValueFault.Missing) return NULL_CELL;
  if (fault === ValueFault.NotANumber) return MISFIT;
  if (fault === 0 && showsComma && decimalMark === DecimalMark.LikelyPoint) fault = ValueFault.UnexpectedComma;
  if (fault !== 0) {
    if (doubt !== 0) return NULL_CELL;
    doubt = fault;
    doubtfulCell = cell;
    return UNDECIDABLE;
  }
  number.reset(wholeDigits, wholeDigits - min(significantDigits, WIDE_DIGITS), isNegative);
  for (let index = 0; index < number.count; index++) store<u8>(number.digits + <usize>index, digitAt(index));
  number.trim();
  return READ;
}

/** Returns READ, or else what a function of the number should give. */
export function readWide(cell: u64, number: Wide): u64 {
  if (isNull(cell)) return NULL_CELL;
  if (isBinary(cell)) {
    readPlain(writeSmall(load<i64>(cellPointer(cell))), number);
    if (number.count > 0) number.top -= placesOf(cell);
    return READ;
  }
  const isPlain = readPlain(cell, number);
  if (!readsMoney || hasKind(cell, InnerKind.Number)) return isPlain ? READ : MISFIT;
  return isPlain && !mayBeGrouped ? READ : readMoney(cell, number);
}

function readWideWhole(cell: u64): u64 {
  const status = readWide(cell, first);
  if (status !== READ) return status;
  if (first.low < 0) return MISFIT;
  let size: i64 = 0;
  for (let power = first.top - 1; power >= 0 && size < MAX_POSITION; power--) size = size * 10 + first.digitAt(power);
  wholeValue = <i32>min<i64>(size, MAX_POSITION) * (first.isNegative ? -1 : 1);
  return READ;
}

/** Reads a position or a count into `wholeValue`. Returns as `readWide` does. */
// @inline
export function readWhole(cell: u64): u64 {
  if (!readSmall(cell) || smallPlaces !== 0 || abs(smallValue) > MAX_POSITION) return readWideWhole(cell);
  wholeValue = <i32>smallValue;
  return READ;
}
