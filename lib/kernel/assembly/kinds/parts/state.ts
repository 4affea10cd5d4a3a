// The state of a distinct count. It starts as a set of tokens; HLL and pg-hll later turn to a byte per register.
//
//   slot    0       4       8        12           13                                                 14
//           | block | count | sorted | lg(words)  | lgK of the registers, or 0 while it holds tokens | drop |
//
//   block   | highest token accepted | `sorted` distinct tokens, ascending | newer ones, as they came | free |
//      or   | registers |
//
// `drop` is how far the top 16 bits of a Theta slot's highest token have fallen.
// Appending touches one cache line per key, where a hash table would miss the cache on every row.
import { SketchKind } from '../../../abi/sketches';
import { returnBlock, takeBlock } from '../../memory/arena';
import { mergeDistinct } from './merge';
import { copyTokens, sortDistinct, TOKEN_BYTES } from './sort';
import { keepsSample, kindOf } from './spec';

const BLOCK = 0;
const COUNT = 4;
const SORTED = 8;
const LG_WORDS = 12;
const REGISTER_LG_K = 13;
const DROP = 14;
const TOP_SHIFT: u64 = 48;

/** Theta as an integer: this much stands for 1, and hashes lie strictly below it. */
export const MAX_THETA: u64 = 0x7fffffffffffffff;
/** A slot this small is sorted afresh, which is quicker than a merge into another block. */
const RESORT_TOKENS: u32 = 12;

// @inline
export function blockOf(slot: usize): usize {
  return load<usize>(slot, BLOCK);
}

// @inline
export function tokensOf(slot: usize): usize {
  return blockOf(slot) + TOKEN_BYTES;
}

// @inline
export function countOf(slot: usize): u32 {
  return load<u32>(slot, COUNT);
}

// @inline
export function sortedCountOf(slot: usize): u32 {
  return load<u32>(slot, SORTED);
}

// @inline
export function capacityOf(slot: usize): u32 {
  return (1 << (<u32>load<u8>(slot, LG_WORDS))) - 1;
}

// @inline
export function registerLgK(slot: usize): u32 {
  return load<u8>(slot, REGISTER_LG_K);
}

// @inline
export function hasRegisters(slot: usize): bool {
  return registerLgK(slot) !== 0;
}

// @inline
function blockBytes(slot: usize): usize {
  return TOKEN_BYTES << (<u32>load<u8>(slot, LG_WORDS));
}

// @inline
export function highestOf(spec: usize, slot: usize): u64 {
  if (blockOf(slot) !== 0) return load<u64>(blockOf(slot));
  return keepsSample(kindOf(spec)) ? MAX_THETA - 1 : u64.MAX_VALUE;
}

/** The slot must have a block. */
// @inline
export function setHighest(slot: usize, highest: u64): void {
  store<u64>(blockOf(slot), highest);
  store<u16>(slot, (MAX_THETA >> TOP_SHIFT) - (highest >> TOP_SHIFT), DROP);
}

// @inline
export function setSortedCount(slot: usize, count: u32): void {
  store<u32>(slot, count, COUNT);
  store<u32>(slot, count, SORTED);
}

/** The slot must have room. Whether a token is kept is a coin toss, so no branch depends on it. */
// @inline
export function appendToken(slot: usize, token: u64): void {
  const block = blockOf(slot);
  const count = countOf(slot);
  store<u64>(block + count * TOKEN_BYTES, token, TOKEN_BYTES);
  store<u32>(slot, count + <u32>(token <= load<u64>(block)), COUNT);
}

// @inline
export function setCount(slot: usize, count: u32): void {
  store<u32>(slot, count, COUNT);
}

/** False for most tokens above a sample's theta, with no visit to the block's head. */
// @inline
export function mayAdmit(slot: usize, token: u64): bool {
  return (token >> TOP_SHIFT) + load<u16>(slot, DROP) <= MAX_THETA >> TOP_SHIFT;
}

/** As `appendToken`, with no visit to the block's head. Theta may keep a few tokens too many, until it settles. */
// @inline
export function appendRoughly(kind: SketchKind, slot: usize, token: u64): void {
  const count = countOf(slot);
  const isKept = kind !== SketchKind.Theta || mayAdmit(slot, token);
  store<u64>(blockOf(slot) + count * TOKEN_BYTES, token, TOKEN_BYTES);
  store<u32>(slot, count + <u32>isKept, COUNT);
}

// @inline
function lgWordsFor(tokens: u32): u32 {
  return 32 - clz(tokens | 1);
}

// @inline
export function replaceBlock(slot: usize, block: usize, lgWords: u32): void {
  if (blockOf(slot) !== 0) returnBlock(blockOf(slot), blockBytes(slot));
  store<usize>(slot, block, BLOCK);
  store<u8>(slot, lgWords, LG_WORDS);
}

/** Moves the tokens to a block with room for `capacity`. */
export function growTokens(spec: usize, slot: usize, capacity: u32): void {
  const lgWords = lgWordsFor(capacity);
  const block = takeBlock(TOKEN_BYTES << lgWords);
  store<u64>(block, highestOf(spec, slot));
  copyTokens(block + TOKEN_BYTES, tokensOf(slot), countOf(slot));
  replaceBlock(slot, block, lgWords);
}

/** The slot's tokens become the lowest `most` of its sorted ones and of the sorted set `run`. */
export function mergeSorted(spec: usize, slot: usize, run: usize, runCount: u32, most: u32): void {
  const sorted = sortedCountOf(slot);
  const kept = min(sorted + runCount, most);
  const lgWords = lgWordsFor(max(kept, capacityOf(slot)));
  const block = takeBlock(TOKEN_BYTES << lgWords);
  store<u64>(block, highestOf(spec, slot));
  if (sorted === 0) copyTokens(block + TOKEN_BYTES, run, kept);
  setSortedCount(
    slot,
    sorted === 0 ? kept : mergeDistinct(tokensOf(slot), sorted, run, runCount, block + TOKEN_BYTES, kept),
  );
  replaceBlock(slot, block, lgWords);
}

/** Leaves the tokens distinct and ascending. Any beyond the lowest `most` may be dropped. */
export function sortTokens(spec: usize, slot: usize, most: u32): void {
  const count = countOf(slot);
  const sorted = sortedCountOf(slot);
  if (sorted === count) return;
  if (sorted === 0 || count <= RESORT_TOKENS) {
    setSortedCount(slot, sortDistinct(tokensOf(slot), count));
  } else {
    const tail = tokensOf(slot) + sorted * TOKEN_BYTES;
    mergeSorted(spec, slot, tail, sortDistinct(tail, count - sorted), most);
  }
}

/** Drops what the slot holds and gives it `registers`, an arena block of 2^lgK bytes. */
export function adoptRegisters(slot: usize, registers: usize, lgK: u32): void {
  replaceBlock(slot, registers, lgK - 3);
  setSortedCount(slot, 0);
  store<u8>(slot, lgK, REGISTER_LG_K);
}

export function releaseState(slot: usize): void {
  replaceBlock(slot, 0, 0);
}
