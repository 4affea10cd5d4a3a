import { AUTOMATIC_CUTOFF, SketchFault, SketchKind } from '../kernel/abi/sketches.js';

export type SketchType = 'theta' | 'hll' | 'pg-hll' | 'tuple';
export type AdditiveType = 'count' | 'sum' | 'min' | 'max';

/** What the kernel needs to know of a metric. A job's metrics have this shape. */
export interface SketchSpec {
  type: SketchType | AdditiveType;
  lgK?: number;
  regwidth?: number;
  expthresh?: number;
  sparseon?: boolean;
  seed?: number;
}

export const SKETCH_KINDS: Record<SketchSpec['type'], SketchKind> = {
  theta: SketchKind.Theta,
  hll: SketchKind.Hll,
  'pg-hll': SketchKind.PgHll,
  tuple: SketchKind.Tuple,
  count: SketchKind.Count,
  sum: SketchKind.Sum,
  min: SketchKind.Min,
  max: SketchKind.Max,
};

export const LG_K_RANGES: Record<SketchType, { min: number; max: number; default: number }> = {
  theta: { min: 4, max: 24, default: 12 },
  hll: { min: 4, max: 21, default: 12 },
  'pg-hll': { min: 4, max: 17, default: 11 },
  tuple: { min: 4, max: 24, default: 12 },
};

/** PostgreSQL's own. An `expthresh` of -1 lets the size decide how many hashes are kept exactly. */
export const PG_DEFAULTS = { regwidth: 5, expthresh: -1, sparseon: true } as const;
export const REGWIDTH_RANGE = { min: 1, max: 7 } as const;
const MAX_EXPTHRESH = 8192;
export const EXPTHRESH_RULE = `-1, 0 or a power of two up to ${MAX_EXPTHRESH}`;

export function isExpthresh(value: number): boolean {
  return Number.isInteger(value) && value >= -1 && value <= MAX_EXPTHRESH && (value < 0 || (value & (value - 1)) === 0);
}

/** The arguments of the kernel's `newSpec`. */
export function specArguments(
  spec: SketchSpec,
): [kind: SketchKind, lgK: number, regwidth: number, cutoff: number, sparse: boolean] {
  const { regwidth = PG_DEFAULTS.regwidth, expthresh = PG_DEFAULTS.expthresh, sparseon = PG_DEFAULTS.sparseon } = spec;
  const cutoff = expthresh < 0 ? AUTOMATIC_CUTOFF : 32 - Math.clz32(expthresh);
  return [SKETCH_KINDS[spec.type], spec.lgK ?? 0, regwidth, cutoff, sparseon];
}

/** Whether the sketch is a sample of hashes, as intersections and differences need. */
export function keepsSample({ type }: { type: string }): boolean {
  return type === 'theta' || type === 'tuple';
}

/** The relative standard error of a large count. */
export function errorOfLgK(type: SketchType, lgK: number): number {
  return (keepsSample({ type }) ? 1 : 1.04) / Math.sqrt(2 ** lgK);
}

/** The smallest lgK whose error is at most `error`. It can exceed the type's range: the caller refuses that. */
export function lgKForError(type: SketchType, error: number): number {
  return Math.max(LG_K_RANGES[type].min, Math.ceil(2 * Math.log2(errorOfLgK(type, 0) / error)));
}

const FAULTS: Record<number, string> = {
  [SketchFault.NotASketch]:
    'the bytes are not a Theta, HLL or pg-hll sketch, nor a tuple sketch, in binary, base64 or hex',
  [SketchFault.UnexpectedTheta]: 'the sketch is of type theta, and sketches of different types cannot be merged',
  [SketchFault.UnexpectedHll]: 'the sketch is of type hll, and sketches of different types cannot be merged',
  [SketchFault.UnexpectedPgHll]: 'the sketch is of type pg-hll, and sketches of different types cannot be merged',
  [SketchFault.UnknownVersion]: 'the sketch has an unknown serial version (Theta 1 to 4, tuple 3 and HLL 1 are read)',
  [SketchFault.NotCompact]: 'the Theta sketch is not in compact form (call compact() before serialising it)',
  [SketchFault.OtherSeed]:
    'the Theta sketch was built with a different seed, so the same id has a different hash in it',
  [SketchFault.Truncated]: 'the sketch is truncated: it is shorter than its header says',
  [SketchFault.TrailingBytes]: 'the sketch is corrupt: it is longer than its header says',
  [SketchFault.BadHeader]: 'the sketch is corrupt, or of a size that is not supported: its header is out of range',
  [SketchFault.BadEntries]: 'the sketch is corrupt: its entries are out of order or out of range',
  [SketchFault.Undefined]: 'the pg-hll sketch is marked as undefined, so it has no count',
  [SketchFault.NarrowRegisters]: 'the pg-hll sketch has a smaller regwidth, so its registers may have been cut short',
  [SketchFault.Overflow]: 'the total has more than 38 digits',
  [SketchFault.UnexpectedTuple]: 'the sketch is of type tuple, and sketches of different types cannot be merged',
  [SketchFault.UnknownSummary]: "the tuple sketch is cut short, or its summaries are not Spark's doubles or integers",
  [SketchFault.NotSummed]: 'the tuple sketch was not built in the mode "sum", so its numbers do not add up',
  [SketchFault.NotWhole]:
    'the tuple sketch has a number that is not whole, or is past 2^53 - 1 (build it from whole units, such as cents)',
};

/** The cause, as a clause to follow the place. */
export function describeSketchFault(fault: SketchFault): string {
  return FAULTS[fault] ?? `the sketch was refused with code ${fault}`;
}
