// The pairs of context and value that come often, each with its entry in a grain's table. Forgetting one is harmless.
//
//   set:  | u64 pair | u64 pair | u32 entry | u32 entry | unused |      and after the sets, a u64 for each candidate
import { allocateZeroed, release } from '../memory/heap';
import { MIXER } from '../memory/words';

const SET_BITS = 13;
const SET_BYTES: usize = 32;
const SECOND_PAIR_OFFSET = 8;
const ENTRY_OFFSET = 16;
const SECOND_ENTRY_OFFSET = 20;
const CANDIDATE_BITS = 12;

let sets: usize = 0;

export function openHotPairs(): void {
  if (sets === 0) sets = allocateZeroed((SET_BYTES << SET_BITS) + (sizeof<u64>() << CANDIDATE_BITS));
}

export function forgetHotPairs(): void {
  release(sets);
  sets = 0;
}

/** Addresses rise in even steps, which one multiplication would leave in patterns. */
// @inline
function hashPair(pair: u64): u64 {
  const once = pair * MIXER;
  return (once ^ (once >> 32)) * MIXER;
}

// @inline
function setOf(pair: u64): usize {
  return sets + <usize>(hashPair(pair) >> (64 - SET_BITS)) * SET_BYTES;
}

/** The pair's entry, or 0. Which it is may be a coin toss, so no branch depends on it. */
// @inline
export function hotEntryOf(pair: u64): usize {
  const set = setOf(pair);
  const first = load<usize>(set, ENTRY_OFFSET) * <usize>(load<u64>(set) === pair);
  return first | (load<usize>(set, SECOND_ENTRY_OFFSET) * <usize>(load<u64>(set, SECOND_PAIR_OFFSET) === pair));
}

/** Makes the pair a candidate. True if it still was one, and so comes often enough to be made hot. */
export function nominate(pair: u64): bool {
  const candidate = sets + (SET_BYTES << SET_BITS) + <usize>(hashPair(pair) >> (64 - CANDIDATE_BITS)) * sizeof<u64>();
  const isChosen = load<u64>(candidate) === pair && hotEntryOf(pair) === 0;
  store<u64>(candidate, isChosen ? 0 : pair);
  return isChosen;
}

export function makeHot(pair: u64, entry: usize): void {
  const set = setOf(pair);
  store<u64>(set, load<u64>(set), SECOND_PAIR_OFFSET);
  store<usize>(set, load<usize>(set, ENTRY_OFFSET), SECOND_ENTRY_OFFSET);
  store<u64>(set, pair);
  store<usize>(set, entry, ENTRY_OFFSET);
}
