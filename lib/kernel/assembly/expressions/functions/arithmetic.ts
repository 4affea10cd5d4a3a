// Exact decimal arithmetic. Each function tries an i64 first.
import { AMOUNT_SCALE } from '../../../abi/cells';
import { MAX_NUMBER_DIGITS } from '../../../abi/expressions';
import { powerOfTen } from '../../values/digits';
import { READ, readWhole, readWide, wholeValue } from '../numbers/read';
import {
  pairFirst,
  pairPlaces,
  pairSecond,
  readSmall,
  readSmallPair,
  SMALL_DIGITS,
  SMALL_LIMIT,
  smallPlaces,
  smallValue,
  writeParts,
  writeSmall,
} from '../numbers/small';
import {
  addWide,
  cutWide,
  divideWide,
  first,
  fit,
  multiplyWide,
  outcome,
  roundWide,
  second,
  spare,
  writeWide,
} from '../numbers/wide';
import { EMPTY_CELL, MISFIT } from '../vectors';

/** As many as a sum keeps. */
const QUOTIENT_PLACES = AMOUNT_SCALE;
/** A quotient's places are found in two halves, so that no product overflows for a divisor below the limit. */
const HALF_FACTOR: u64 = 1_000_000;
const QUICK_DIVISOR_LIMIT: u64 = 10_000_000_000_000;

function readOperands(a: u64, b: u64): u64 {
  let status = readWide(a, first);
  if (status === READ) status = readWide(b, second);
  return status !== READ || (fit(first) && fit(second)) ? status : MISFIT;
}

function addOrSubtract(a: u64, b: u64, subtracts: bool): u64 {
  if (readSmallPair(a, b)) return writeSmall(subtracts ? pairFirst - pairSecond : pairFirst + pairSecond, pairPlaces);
  const status = readOperands(a, b);
  if (status !== READ) return status;
  if (subtracts) second.isNegative = !second.isNegative;
  addWide(first, second, outcome);
  return writeWide(outcome);
}

export function add(a: u64, b: u64, _: u64): u64 {
  return addOrSubtract(a, b, false);
}

export function subtract(a: u64, b: u64, _: u64): u64 {
  return addOrSubtract(a, b, true);
}

export function multiply(a: u64, b: u64, _: u64): u64 {
  if (readSmall(a)) {
    const value = smallValue;
    const places = smallPlaces;
    if (readSmall(b) && places + smallPlaces <= SMALL_DIGITS && abs(<f64>value * <f64>smallValue) < 9 * SMALL_LIMIT) {
      return writeSmall(value * smallValue, places + smallPlaces);
    }
  }
  const status = readOperands(a, b);
  if (status !== READ) return status;
  multiplyWide(first, second, outcome);
  return writeWide(outcome);
}

function divideQuickly(dividend: u64, divisor: u64, isNegative: bool): u64 {
  const upper = (dividend % divisor) * HALF_FACTOR;
  const lower = (upper % divisor) * HALF_FACTOR;
  const fraction = (upper / divisor) * HALF_FACTOR + (lower + divisor / 2) / divisor;
  const carries = fraction === powerOfTen(QUOTIENT_PLACES);
  return writeParts(isNegative, dividend / divisor + <u64>carries, carries ? 0 : fraction, QUOTIENT_PLACES);
}

/** Rounds to QUOTIENT_PLACES, or to as many as either number has. */
export function divide(a: u64, b: u64, _: u64): u64 {
  if (readSmallPair(a, b) && pairPlaces <= QUOTIENT_PLACES && <u64>abs(pairSecond) - 1 < QUICK_DIVISOR_LIMIT) {
    return divideQuickly(<u64>abs(pairFirst), <u64>abs(pairSecond), (pairFirst ^ pairSecond) < 0);
  }
  const status = readOperands(a, b);
  if (status !== READ) return status;
  if (second.count === 0) return MISFIT;
  const places = max(QUOTIENT_PLACES, -min(first.low, second.low));
  divideWide(first, second, places + 1, outcome);
  roundWide(outcome, places);
  return writeWide(outcome);
}

/** Has the sign of the dividend. */
export function remainder(a: u64, b: u64, _: u64): u64 {
  if (readSmallPair(a, b) && pairSecond !== 0) return writeSmall(pairFirst % pairSecond, pairPlaces);
  const status = readOperands(a, b);
  if (status !== READ) return status;
  if (second.count === 0) return MISFIT;
  divideWide(first, second, 0, outcome);
  multiplyWide(outcome, second, spare);
  spare.isNegative = !spare.isNegative;
  addWide(first, spare, outcome);
  return writeWide(outcome);
}

export function absolute(a: u64, _: u64, __: u64): u64 {
  if (readSmall(a)) return writeSmall(abs(smallValue), smallPlaces);
  const status = readWide(a, first);
  first.isNegative = false;
  return status === READ ? writeWide(first) : status;
}

export function floorOf(a: u64, _: u64, __: u64): u64 {
  if (readSmall(a)) {
    const unit = <i64>powerOfTen(smallPlaces);
    return writeSmall((smallValue < 0 ? smallValue - unit + 1 : smallValue) / unit);
  }
  const status = readWide(a, first);
  if (status !== READ) return status;
  cutWide(first, 0, first.isNegative);
  return writeWide(first);
}

export function roundTo(a: u64, wantedPlaces: u64, _: u64): u64 {
  let places = 0;
  if (wantedPlaces !== EMPTY_CELL) {
    const status = readWhole(wantedPlaces);
    if (status !== READ) return status;
    places = min(wholeValue, MAX_NUMBER_DIGITS);
  }
  if (places >= 0 && readSmall(a)) {
    if (places >= smallPlaces) return writeSmall(smallValue, smallPlaces);
    const unit = <i64>powerOfTen(smallPlaces - places);
    return writeSmall((smallValue + (smallValue < 0 ? -unit : unit) / 2) / unit, places);
  }
  const status = readWide(a, first);
  if (status !== READ) return status;
  roundWide(first, places);
  return writeWide(first);
}
