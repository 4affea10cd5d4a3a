// Count, sum, min and max, which live in the slot itself.
//
//   count            | i64 | unused |
//   sum, min, max    | low 64 bits | high 64 bits, sign flipped |
//
// With the sign flipped, an all-zero slot stands for -2^127, which no amount reaches: that is "no value yet".
import { AMOUNT_BYTES } from '../../abi/cells';
import { SketchFault, SketchKind } from '../../abi/sketches';
import { kindOf } from './parts/spec';

const ADDITIVE_KINDS = (1 << SketchKind.Count) | (1 << SketchKind.Sum) | (1 << SketchKind.Min) | (1 << SketchKind.Max);
const HIGH = 8;
const COUNT_BYTES: usize = 8;
/** The halves of 10^38, the first magnitude that DECIMAL(38) cannot hold. */
const LIMIT_HIGH: u64 = 0x4b3b4ca85a86c47a;
const LIMIT_LOW: u64 = 0x098a224000000000;

// @inline
export function isAdditive(kind: SketchKind): bool {
  return ((1 << kind) & ADDITIVE_KINDS) !== 0;
}

// @inline
export function addCount(slot: usize, rows: usize): void {
  store<i64>(slot, load<i64>(slot) + <i64>rows);
}

// @inline
function hasAmount(slot: usize): bool {
  return load<u64>(slot, HIGH) !== 0;
}

// @inline
function fitsDecimal(low: u64, high: i64): bool {
  if (<u64>high + LIMIT_HIGH - 1 < 2 * LIMIT_HIGH - 1) return true;
  const magnitudeHigh = <u64>(high < 0 ? ~high + <i64>(low === 0) : high);
  return magnitudeHigh < LIMIT_HIGH || (magnitudeHigh === LIMIT_HIGH && (high < 0 ? 0 - low : low) < LIMIT_LOW);
}

/** Takes in the i128 at `amount`. False, with the slot unchanged, if a sum would pass 38 digits. */
// @inline
export function addAmount(kind: SketchKind, slot: usize, amount: usize): bool {
  let low = load<u64>(amount);
  let high = load<i64>(amount, HIGH);
  if (hasAmount(slot)) {
    const heldLow = load<u64>(slot);
    const heldHigh = load<i64>(slot, HIGH) ^ i64.MIN_VALUE;
    if (kind === SketchKind.Sum) {
      low += heldLow;
      high += heldHigh + <i64>(low < heldLow);
      // A sum that wraps around lands past the limit on the other side, so this catches it too.
      if (!fitsDecimal(low, high)) return false;
    } else {
      const lower = high - <i64>(low < heldLow) < heldHigh;
      if (lower !== (kind === SketchKind.Min)) return true;
    }
  }
  store<u64>(slot, low);
  store<i64>(slot, high ^ i64.MIN_VALUE, HIGH);
  return true;
}

export function mergeAdditive(spec: usize, slot: usize, pointer: usize, length: usize): SketchFault {
  const isCount = kindOf(spec) === SketchKind.Count;
  const needed = isCount ? COUNT_BYTES : <usize>AMOUNT_BYTES;
  if (length === 0 && !isCount) return SketchFault.None;
  if (length !== needed) return length < needed ? SketchFault.Truncated : SketchFault.TrailingBytes;
  if (isCount) {
    const total = load<i64>(slot) + load<i64>(pointer);
    if (total < load<i64>(slot)) return SketchFault.BadEntries;
    store<i64>(slot, total);
    return SketchFault.None;
  }
  const fits = fitsDecimal(load<u64>(pointer), load<i64>(pointer, HIGH)) && addAmount(kindOf(spec), slot, pointer);
  return fits ? SketchFault.None : SketchFault.Overflow;
}

/** A count is an i64, and an amount an i128 or, when there is none, no bytes. */
export function writeAdditive(spec: usize, slot: usize, out: usize): usize {
  store<u64>(out, load<u64>(slot));
  if (kindOf(spec) === SketchKind.Count) return COUNT_BYTES;
  store<i64>(out, load<i64>(slot, HIGH) ^ i64.MIN_VALUE, HIGH);
  return hasAmount(slot) ? <usize>AMOUNT_BYTES : 0;
}
