// DataSketches' compact Theta sketch, little-endian. Versions 1 to 4 are read and version 3 is written.
//
//   0                1         2        3            4             5       6           8       16      24
//   | preamble words | version | family | gap bits   | count bytes | flags | seed hash | count | theta | hashes
//
// Versions 1 to 3 leave out theta with a preamble of two words, and the count too with one.
// Version 4 has theta at 8 if its preamble is two words, then the count, then the gaps between hashes.
import { SketchFault } from '../../abi/sketches';
import { bytesForBits, checkLength, readField } from './parts/bytes';
import { addSortedTokens, addTokens, lowerTheta, thetaOf } from './parts/distinct';
import { estimateSample } from './parts/estimators';
import { Scratch, scratch } from './parts/scratch';
import { copyTokens, TOKEN_BYTES, tokenAt } from './parts/sort';
import { seedHashOf } from './parts/spec';
import { countOf, MAX_THETA, tokensOf } from './parts/state';

const THETA_FAMILY = 3;
export const HEADER_BYTES: usize = 24;

export const VERSION = 1;
export const FAMILY = 2;
const GAP_BITS = 3;
const COUNT_BYTES = 4;
export const FLAGS = 5;
export const SEED_HASH = 6;
export const COUNT = 8;
export const THETA = 16;
const PACKED_THETA = 8;

export const WORD_BYTES: u32 = 8;
const PREAMBLE_MASK = 0x3f;
export const WRITTEN_VERSION = 3;
const PACKED_VERSION = 4;
/** Even 2^26 hashes are about 2^37 apart. Refusing narrow gaps keeps a small input from unpacking into a huge one. */
const MIN_GAP_BITS: u32 = 8;

export const BIG_ENDIAN = 1;
const READ_ONLY = 2;
export const EMPTY = 4;
const COMPACT = 8;
const ORDERED = 16;

/** Whether 0 < first < ... < last < theta. Comparing as signed also refuses a hash with its top bit set. */
function ascendsBelow(hashes: usize, count: u32, theta: u64): bool {
  if (count === 0) return true;
  const last = hashes + (count - 1) * TOKEN_BYTES;
  let rising = i64x2.splat(-1);
  let pair = hashes;
  for (; pair + TOKEN_BYTES < last; pair += 2 * TOKEN_BYTES) {
    rising = v128.and(rising, i64x2.lt_s(v128.load(pair), v128.load(pair, TOKEN_BYTES)));
  }
  if (pair < last && load<i64>(pair) >= load<i64>(last)) return false;
  return i64x2.all_true(rising) && load<i64>(hashes) > 0 && load<u64>(last) < theta;
}

function mergeHashes(spec: usize, slot: usize, hashes: usize, count: u32, theta: u64, ordered: bool): SketchFault {
  if (<i64>theta <= 0) return SketchFault.BadHeader;
  const ascends = ascendsBelow(hashes, count, theta);
  if (!ascends) {
    if (ordered) return SketchFault.BadEntries;
    for (let index: u32 = 0; index < count; index++) {
      if (tokenAt(hashes, index) === 0 || tokenAt(hashes, index) >= theta) return SketchFault.BadEntries;
    }
  }
  lowerTheta(spec, slot, theta);
  if (ascends) addSortedTokens(spec, slot, hashes, count);
  else addTokens(spec, slot, hashes, count);
  return SketchFault.None;
}

function mergePacked(spec: usize, slot: usize, pointer: usize, length: usize, words: u32): SketchFault {
  const gapBits: u32 = load<u8>(pointer, GAP_BITS);
  const countBytes: u32 = load<u8>(pointer, COUNT_BYTES);
  if (words > 2 || gapBits < MIN_GAP_BITS || gapBits > 63 || countBytes < 1 || countBytes > 4) {
    return SketchFault.BadHeader;
  }
  const gapsOffset = words * WORD_BYTES + countBytes;
  if (length < gapsOffset) return SketchFault.Truncated;
  const count = load<u32>(pointer + words * WORD_BYTES) & (u32.MAX_VALUE >> (32 - 8 * countBytes));
  const fault = checkLength(pointer, length, gapsOffset + bytesForBits(<u64>count * gapBits));
  if (fault !== SketchFault.None) return fault;
  if (load<u16>(pointer, SEED_HASH) !== seedHashOf(spec)) return SketchFault.OtherSeed;
  const hashes = scratch(Scratch.Decoded, count * TOKEN_BYTES);
  let hash: u64 = 0;
  for (let index: u32 = 0; index < count; index++) {
    hash += readField(pointer + gapsOffset, index, gapBits);
    store<u64>(hashes + index * TOKEN_BYTES, hash);
  }
  return mergeHashes(spec, slot, hashes, count, words === 2 ? load<u64>(pointer, PACKED_THETA) : MAX_THETA, true);
}

export function mergeTheta(spec: usize, slot: usize, pointer: usize, length: usize): SketchFault {
  if (load<u8>(pointer, FAMILY) !== THETA_FAMILY) return SketchFault.NotCompact;
  const version: i32 = load<u8>(pointer, VERSION);
  if (version < 1 || version > PACKED_VERSION) return SketchFault.UnknownVersion;
  const words: u32 = load<u8>(pointer) & PREAMBLE_MASK;
  if (words < 1 || words > 3) return SketchFault.BadHeader;
  if (length < words * WORD_BYTES) return SketchFault.Truncated;
  const flags: i32 = load<u8>(pointer, FLAGS);
  if (flags & BIG_ENDIAN) return SketchFault.BadHeader;
  if (version === PACKED_VERSION) return mergePacked(spec, slot, pointer, length, words);

  const flaggedEmpty = version === WRITTEN_VERSION && (flags & EMPTY) !== 0;
  const count = words > 1 ? load<u32>(pointer, COUNT) : <u32>(version === WRITTEN_VERSION && !flaggedEmpty);
  const theta = words === 3 ? load<u64>(pointer, THETA) : MAX_THETA;
  const fault = checkLength(pointer, length, (<u64>words + count) * WORD_BYTES);
  if (fault !== SketchFault.None) return fault;
  if (flaggedEmpty && count !== 0) return SketchFault.BadHeader;
  // An empty sketch has hashed nothing, so its seed is of no account; Java writes 0 there.
  if (flaggedEmpty || (count === 0 && theta === MAX_THETA)) return SketchFault.None;
  if (version > 1 && load<u16>(pointer, SEED_HASH) !== seedHashOf(spec)) return SketchFault.OtherSeed;
  const ordered = version === WRITTEN_VERSION && (flags & ORDERED) !== 0;
  return mergeHashes(spec, slot, pointer + words * WORD_BYTES, count, theta, ordered);
}

/** Returns its length. Empty and single sketches take the C++ library's forms, which every reader accepts. */
// @inline
export function writePreamble(spec: usize, slot: usize, out: usize): usize {
  const count = countOf(slot);
  const theta = thetaOf(spec, slot);
  const words: u32 = theta < MAX_THETA ? 3 : count > 1 ? 2 : 1;
  store<u64>(out, words);
  store<u8>(out, WRITTEN_VERSION, VERSION);
  store<u8>(out, THETA_FAMILY, FAMILY);
  store<u8>(out, READ_ONLY | COMPACT | ORDERED | (words === 1 && count === 0 ? EMPTY : 0), FLAGS);
  store<u16>(out, seedHashOf(spec), SEED_HASH);
  if (words > 1) store<u64>(out, count, COUNT);
  if (words > 2) store<u64>(out, theta, THETA);
  return words * WORD_BYTES;
}

/** Writes a settled slot. */
export function writeTheta(spec: usize, slot: usize, out: usize): usize {
  const preamble = writePreamble(spec, slot, out);
  copyTokens(out + preamble, tokensOf(slot), countOf(slot));
  return preamble + countOf(slot) * TOKEN_BYTES;
}

/** DataSketches numbers its Theta families from 1: two updatable ones, the compact one, and a union's state. */
export function isThetaFamily(family: i32): bool {
  return family >= 1 && family <= THETA_FAMILY + 1;
}

export function thetaBytesAtMost(slot: usize): usize {
  return HEADER_BYTES + countOf(slot) * TOKEN_BYTES;
}

/** Theta from 0 to 1, for a settled slot. */
// @inline
export function thetaFraction(spec: usize, slot: usize): f64 {
  return <f64>(<i64>thetaOf(spec, slot)) / <f64>MAX_THETA;
}

/** For what `writePreamble` wrote, which says all that an estimate needs. */
export function estimateWrittenTheta(pointer: usize, deviations: f64, out: usize): void {
  const words = load<u8>(pointer);
  const count = words > 1 ? load<u32>(pointer, COUNT) : <u32>((load<u8>(pointer, FLAGS) & EMPTY) === 0);
  estimateSample(<f64>count, words > 2 ? <f64>load<i64>(pointer, THETA) / <f64>MAX_THETA : 1, deviations, out);
}

export function estimateTheta(spec: usize, slot: usize, deviations: f64, out: usize): void {
  estimateSample(<f64>countOf(slot), thetaFraction(spec, slot), deviations, out);
}
