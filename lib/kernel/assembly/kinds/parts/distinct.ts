// Adding to a distinct count, whichever family it is of.
import { SketchKind } from '../../../abi/sketches';
import { murmur, secondHalf } from './murmur';
import { couponToken, foldInto, MAX_REGISTER, raiseByToken, SIGN_BIT, toRegisters } from './registers';
import { countUpTo, tokenAt } from './sort';
import { keepsSample, kindOf, lgKOf, seedOf, tokenLimitOf } from './spec';
import {
  appendToken,
  blockOf,
  capacityOf,
  countOf,
  growTokens,
  hasRegisters,
  highestOf,
  mergeSorted,
  registerLgK,
  setHighest,
  setSortedCount,
  sortedCountOf,
  sortTokens,
  tokensOf,
} from './state';

/** A block smaller than this doubles without first looking for repeats. */
const MIN_SORTED_CAPACITY: u32 = 15;
/** A sorted run is merged at once when the slot holds at most this many times as much; else it joins the tail. */
const MERGE_RATIO: u32 = 4;

/** For the first half of the hash that was computed last. */
// @inline
export function tokenOfHash(kind: SketchKind, hash: u64): u64 {
  if (kind === SketchKind.Hll) return couponToken(hash, min<u64>(clz(secondHalf) + 1, MAX_REGISTER));
  // Theta has no hash of 0, so that one becomes a token which no slot accepts.
  if (keepsSample(kind)) return hash > 1 ? hash >> 1 : u64.MAX_VALUE;
  return hash ^ SIGN_BIT;
}

/** Hashes an id. Reads up to 16 bytes past its end. */
// @inline
export function tokenOfBytes(spec: usize, pointer: usize, length: usize): u64 {
  return tokenOfHash(kindOf(spec), murmur(pointer, length, seedOf(spec)));
}

// @inline
export function addToken(spec: usize, slot: usize, token: u64): void {
  if (hasRegisters(slot)) raiseByToken(spec, blockOf(slot), registerLgK(slot), token);
  else if (countOf(slot) < capacityOf(slot)) appendToken(slot, token);
  else addToFull(spec, slot, token);
}

/** Gives an empty slot room for `count` tokens at once, where it would double its way there. */
// @inline
export function expectTokens(spec: usize, slot: usize, count: u32): void {
  if (blockOf(slot) === 0) growTokens(spec, slot, count);
}

function addToFull(spec: usize, slot: usize, token: u64): void {
  const capacity = capacityOf(slot);
  // A merge rewrites all the sorted tokens, so below the limit it waits until the new ones far outnumber them.
  const isWorthSorting = sortedCountOf(slot) * 3 < capacity || capacity > tokenLimitOf(spec);
  if (capacity >= MIN_SORTED_CAPACITY && isWorthSorting) settle(spec, slot);
  if (hasRegisters(slot)) {
    raiseByToken(spec, blockOf(slot), registerLgK(slot), token);
    return;
  }
  if (countOf(slot) >= capacity || countOf(slot) > (capacity + 1) / 2) growTokens(spec, slot, capacity + 1);
  appendToken(slot, token);
}

/** Theta needs its k lowest hashes and the next; the others need every token for their registers. */
// @inline
function tokensNeeded(spec: usize): u32 {
  return kindOf(spec) === SketchKind.Theta ? tokenLimitOf(spec) + 1 : u32.MAX_VALUE;
}

/** Brings the slot to the one form that its set of ids has, in whatever order they came. */
export function settle(spec: usize, slot: usize): void {
  if (countOf(slot) === 0) return;
  sortTokens(spec, slot, tokensNeeded(spec));
  const limit = tokenLimitOf(spec);
  if (kindOf(spec) === SketchKind.Theta) {
    const count = countUpTo(tokensOf(slot), countOf(slot), highestOf(spec, slot));
    if (count > limit) setHighest(slot, tokenAt(tokensOf(slot), limit) - 1);
    setSortedCount(slot, min(count, limit));
  } else if (countOf(slot) > limit) {
    toRegisters(spec, slot, lgKOf(spec));
  }
}

export function addTokens(spec: usize, slot: usize, tokens: usize, count: u32): void {
  for (let index: u32 = 0; index < count; index++) addToken(spec, slot, tokenAt(tokens, index));
}

/** Adds tokens that are distinct and ascending. */
export function addSortedTokens(spec: usize, slot: usize, tokens: usize, count: u32): void {
  const accepted = hasRegisters(slot) ? count : countUpTo(tokens, count, highestOf(spec, slot));
  const held = countOf(slot);
  if (hasRegisters(slot) || accepted * MERGE_RATIO <= held || (held > 0 && accepted < MIN_SORTED_CAPACITY)) {
    addTokens(spec, slot, tokens, accepted);
    return;
  }
  sortTokens(spec, slot, tokensNeeded(spec));
  mergeSorted(spec, slot, tokens, accepted, tokensNeeded(spec));
  settle(spec, slot);
}

/** Merges 2^lgK registers, folding whichever side has more. */
export function addRegisters(spec: usize, slot: usize, registers: usize, lgK: u32): void {
  toRegisters(spec, slot, min(lgK, lgKOf(spec)));
  foldInto(spec, blockOf(slot), registerLgK(slot), registers, lgK);
}

// @inline
export function thetaOf(spec: usize, slot: usize): u64 {
  return highestOf(spec, slot) + 1;
}

/** Hashes at or above the new theta go when the slot next settles. */
export function lowerTheta(spec: usize, slot: usize, theta: u64): void {
  if (theta >= thetaOf(spec, slot)) return;
  if (blockOf(slot) === 0) growTokens(spec, slot, 1);
  setHighest(slot, theta - 1);
}
