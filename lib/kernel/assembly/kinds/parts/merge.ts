// The union of two sorted sets of tokens. Each step of a merge waits for the one before, so large sets are cut at a
// middle value, and the processor steps through both halves at once.
import { Scratch, scratch } from './scratch';
import { countUpTo, TOKEN_BYTES, tokenAt } from './sort';

const MIN_CUT_TOKENS: u32 = 64;
/** With less than this left of some half, the two are finished apart. */
const MIN_STRIDE_BYTES: usize = 8 * TOKEN_BYTES;

/** Writes the union up to `outEnd` at most, and returns where it ends. */
function mergeRanges(left: usize, leftEnd: usize, right: usize, rightEnd: usize, out: usize, outEnd: usize): usize {
  for (; left < leftEnd && right < rightEnd && out < outEnd; out += TOKEN_BYTES) {
    const leftToken = load<u64>(left);
    const rightToken = load<u64>(right);
    store<u64>(out, min(leftToken, rightToken));
    left += <usize>(leftToken <= rightToken) * TOKEN_BYTES;
    right += <usize>(rightToken <= leftToken) * TOKEN_BYTES;
  }
  const rest = min(leftEnd - left + (rightEnd - right), outEnd - out);
  memory.copy(out, left < leftEnd ? left : right, rest);
  return out + rest;
}

/** Writes the lowest `most` tokens of the union, and returns how many. */
export function mergeDistinct(a: usize, aCount: u32, b: usize, bCount: u32, target: usize, most: u32): u32 {
  const aEnd = a + aCount * TOKEN_BYTES;
  const bEnd = b + bCount * TOKEN_BYTES;
  const targetEnd = target + most * TOKEN_BYTES;
  if (min(aCount, bCount) < MIN_CUT_TOKENS) {
    return <u32>((mergeRanges(a, aEnd, b, bEnd, target, targetEnd) - target) / TOKEN_BYTES);
  }
  const aMiddle = a + (aCount / 2) * TOKEN_BYTES;
  const bMiddle = b + countUpTo(b, bCount, tokenAt(a, aCount / 2) - 1) * TOKEN_BYTES;
  const highBytes = aEnd - aMiddle + (bEnd - bMiddle);
  const high = scratch(Scratch.Scattered, highBytes);
  const toHigh = high - target;
  let lowA = a;
  let lowB = b;
  let highA = aMiddle;
  let highB = bMiddle;
  let out = target;
  while (true) {
    // No half can run out in fewer steps than this.
    const stride = min(min(min(aMiddle - lowA, bMiddle - lowB), min(aEnd - highA, bEnd - highB)), targetEnd - out);
    if (stride < MIN_STRIDE_BYTES) break;
    const end = out + stride;
    do {
      const lowFromA = load<u64>(lowA);
      const lowFromB = load<u64>(lowB);
      store<u64>(out, min(lowFromA, lowFromB));
      lowA += <usize>(lowFromA <= lowFromB) * TOKEN_BYTES;
      lowB += <usize>(lowFromB <= lowFromA) * TOKEN_BYTES;
      const highFromA = load<u64>(highA);
      const highFromB = load<u64>(highB);
      store<u64>(out + toHigh, min(highFromA, highFromB));
      highA += <usize>(highFromA <= highFromB) * TOKEN_BYTES;
      highB += <usize>(highFromB <= highFromA) * TOKEN_BYTES;
      out += TOKEN_BYTES;
    } while (out < end);
  }
  const highEnd = mergeRanges(highA, aEnd, highB, bEnd, out + toHigh, high + highBytes);
  const lowEnd = mergeRanges(lowA, aMiddle, lowB, bMiddle, out, targetEnd);
  const kept = min(highEnd - high, targetEnd - lowEnd);
  memory.copy(lowEnd, high, kept);
  return <u32>((lowEnd + kept - target) / TOKEN_BYTES);
}
