/** What is certain of a set's size. A sample can suggest 48 ids in common with a set that is known to hold 20. */
import { TUPLE_ENTRY_BYTES } from '../kernel/abi/sketches.js';
import type { Estimate } from './estimate.js';
import { keepsSample, type SketchType } from './spec.js';

export interface Limits {
  least: number;
  most: number;
}

export const NO_LIMITS: Limits = { least: 0, most: Number.POSITIVE_INFINITY };

const HASH_BYTES = 8;
const SAMPLING_PREAMBLE_WORDS = 3;
const HLL = { modeAt: 7, modeMask: 3, list: 0, set: 1, listCountAt: 6, setCountAt: 8 };
const PG = { headerBytes: 3, formMask: 0x0f, explicit: 2 };

function exactly(count: number): Limits {
  return { least: count, most: count };
}

/** From the header of bytes that the kernel wrote, whose layouts its codecs draw. An HLL's are limits of its coupons. */
export function limitsInHeader(type: SketchType, bytes: Uint8Array): Limits {
  const first = bytes[0] ?? 0;
  if (keepsSample({ type })) {
    const hashes = (bytes.length - first * HASH_BYTES) / (type === 'tuple' ? TUPLE_ENTRY_BYTES : HASH_BYTES);
    return first < SAMPLING_PREAMBLE_WORDS ? exactly(hashes) : { ...NO_LIMITS, least: hashes };
  }
  if (type === 'pg-hll') {
    return (first & PG.formMask) <= PG.explicit ? exactly((bytes.length - PG.headerBytes) / HASH_BYTES) : NO_LIMITS;
  }
  const mode = (bytes[HLL.modeAt] ?? 0) & HLL.modeMask;
  if (mode === HLL.list) return exactly(bytes[HLL.listCountAt] ?? 0);
  if (mode !== HLL.set) return NO_LIMITS;
  return exactly(new DataView(bytes.buffer, bytes.byteOffset).getUint32(HLL.setCountAt, true));
}

export function limitsOfUnion(parts: readonly Limits[]): Limits {
  return parts.reduce((a, b) => ({ least: Math.max(a.least, b.least), most: a.most + b.most }), exactly(0));
}

export function limitsOfIntersection(parts: readonly Limits[]): Limits {
  return { least: 0, most: parts.reduce((most, part) => Math.min(most, part.most), NO_LIMITS.most) };
}

export function limitsOfDifference(a: Limits, b: Limits): Limits {
  return { least: Math.max(0, a.least - b.most), most: a.most };
}

/** Both hold of one set. */
export function tighter(a: Limits, b: Limits): Limits {
  return { least: Math.max(a.least, b.least), most: Math.min(a.most, b.most) };
}

export function within({ estimate, lower, upper }: Estimate, { least, most }: Limits): Estimate {
  const clamp = (value: number): number => Math.min(Math.max(value, least), most);
  return { estimate: clamp(estimate), lower: clamp(lower), upper: clamp(upper) };
}

/** The share of `either` sampled hashes that are `shared`, given that at most `most` ids are. */
export function sharedShare(shared: number, either: number, theta: number, most: number): number {
  return Math.min(shared, most * theta) / either;
}
