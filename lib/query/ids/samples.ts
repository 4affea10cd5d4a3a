/** Theta samples as questions about single ids read them. A hash is two words, low then high: BigInts are slow. */
import { estimateSample, type ThetaSample } from '../../sketches/bank.js';
import type { Estimate } from '../../sketches/estimate.js';
import { type Limits, NO_LIMITS, within } from '../../sketches/limits.js';

const HASH_RANGE = 2 ** 63;
const HIGH_WORD = 2 ** 32;

export interface Sample {
  /** Ascending. */
  words: Uint32Array;
  size: number;
  theta: number;
}

export const NO_IDS: Sample = { words: new Uint32Array(0), size: 0, theta: 1 };

export function sampleOf(kept: ThetaSample | undefined): Sample {
  if (!kept) return NO_IDS;
  const { hashes, theta } = kept;
  return { words: new Uint32Array(hashes.buffer, hashes.byteOffset, 2 * hashes.length), size: hashes.length, theta };
}

export function countBelow({ words, size, theta: own }: Sample, theta: number): number {
  if (theta >= own) return size;
  let [low, high] = [0, size];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((words[2 * middle + 1] ?? 0) * HIGH_WORD + (words[2 * middle] ?? 0) < theta * HASH_RANGE) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The most ids that a part of the sample's set can have, when `others` of its hashes are known to lie outside it. */
export function mostOf({ size, theta }: Sample, others = 0): number {
  return theta < 1 ? NO_LIMITS.most : size - others;
}

/** The number of ids behind `count` hashes that lie below `theta`. */
export function estimateIds(count: number, theta: number, limits: Partial<Limits> = {}): Estimate {
  if (theta >= 1) return { estimate: count, lower: count, upper: count };
  return within(estimateSample(count, theta), { ...NO_LIMITS, ...limits });
}

/** A part and its whole come from different samples, so the part could look the larger. */
export function partOf(whole: Estimate, { estimate, lower, upper }: Estimate): Estimate {
  return {
    estimate: Math.min(estimate, whole.estimate),
    lower: Math.min(lower, whole.estimate),
    upper: Math.min(upper, whole.upper),
  };
}
