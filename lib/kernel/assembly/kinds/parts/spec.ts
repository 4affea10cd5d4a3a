// A spec holds what all of one metric's slots have in common.
//
//   0      8             12     13     14          15      16       17       18
//   | seed | token limit | kind | lgK  | regwidth  | cutoff | sparse | unused | seed hash |
import { AUTOMATIC_CUTOFF, DEFAULT_SEED, SketchKind } from '../../../abi/sketches';
import { allocateZeroed } from '../../memory/heap';
import { murmur } from './murmur';

const SEED = 0;
const TOKEN_LIMIT = 8;
const KIND = 12;
const LG_K = 13;
const REGWIDTH = 14;
const CUTOFF = 15;
const SPARSE = 16;
const SEED_HASH = 18;
const SPEC_BYTES = 20;

/** DataSketches keeps up to this many coupons in a list, and more in a set. */
export const MAX_LIST_COUPONS: u32 = 7;
const MIN_LG_K_WITH_SET = 8;
const MAX_LG_EXPLICIT = 24;

/** Whether the kind keeps the lowest of Theta's hashes. */
// @inline
export function keepsSample(kind: SketchKind): bool {
  return kind === SketchKind.Theta || kind === SketchKind.Tuple;
}

function tokenLimitFor(kind: SketchKind, lgK: i32, regwidth: i32, cutoff: i32): u32 {
  if (keepsSample(kind)) return 1 << lgK;
  if (kind === SketchKind.Hll) return lgK < MIN_LG_K_WITH_SET ? MAX_LIST_COUPONS : (3 << lgK) / 32;
  if (cutoff === AUTOMATIC_CUTOFF) return (regwidth << lgK) / 64;
  return cutoff === 0 ? 0 : 1 << min(cutoff - 1, MAX_LG_EXPLICIT);
}

/** The last three arguments matter to pg-hll alone. The caller releases the spec. */
export function newSpec(kind: SketchKind, lgK: i32, regwidth: i32, cutoff: i32, sparse: bool): usize {
  const spec = allocateZeroed(SPEC_BYTES);
  store<u32>(spec, tokenLimitFor(kind, lgK, regwidth, cutoff), TOKEN_LIMIT);
  store<u8>(spec, kind, KIND);
  store<u8>(spec, lgK, LG_K);
  store<u8>(spec, regwidth, REGWIDTH);
  store<u8>(spec, cutoff, CUTOFF);
  store<bool>(spec, sparse, SPARSE);
  setSeed(spec, kind === SketchKind.PgHll ? 0 : DEFAULT_SEED);
  return spec;
}

export function setSeed(spec: usize, seed: u32): void {
  store<u64>(spec, seed, SEED);
  store<u16>(spec, <u16>murmur(spec + SEED, 8, 0), SEED_HASH);
}

// @inline
export function seedOf(spec: usize): u64 {
  return load<u64>(spec, SEED);
}

/** The most tokens that a settled slot holds: past it Theta trims, and the others turn to registers. */
// @inline
export function tokenLimitOf(spec: usize): u32 {
  return load<u32>(spec, TOKEN_LIMIT);
}

// @inline
export function kindOf(spec: usize): SketchKind {
  return <SketchKind>load<u8>(spec, KIND);
}

// @inline
export function lgKOf(spec: usize): u32 {
  return load<u8>(spec, LG_K);
}

// @inline
export function regwidthOf(spec: usize): u32 {
  return load<u8>(spec, REGWIDTH);
}

// @inline
export function cutoffOf(spec: usize): u32 {
  return load<u8>(spec, CUTOFF);
}

// @inline
export function allowsSparse(spec: usize): bool {
  return load<bool>(spec, SPARSE);
}

// @inline
export function seedHashOf(spec: usize): u16 {
  return load<u16>(spec, SEED_HASH);
}
