// The state of a tuple sketch: Theta's slot (see state.ts), whose block keeps a number beside each token.
//
//   block   | highest token accepted | unused | `sorted` distinct tallies, ascending | newer ones, as they came | free |
//   tally   | u64 token | f64 number |
//
// Theta only ever falls, so a token that is kept has had every one of its rows.
import { MAX_WHOLE } from '../../../abi/sketches';
import { takeBlock } from '../../memory/arena';
import { Scratch, scratch } from './scratch';
import { bucketOf } from './sort';
import { tokenLimitOf } from './spec';
import {
  blockOf,
  capacityOf,
  countOf,
  highestOf,
  mayAdmit,
  replaceBlock,
  setCount,
  setHighest,
  setSortedCount,
  sortedCountOf,
} from './state';

export const TALLY_BYTES: u32 = 16;
export const NUMBER = 8;
/** Up to here, insertion alone is quicker than scattering first, or than a merge into another block. */
const FEW_TALLIES: u32 = 12;
/** Scattered hashes need under one move each. Far more means that they are not spread like hashes. */
const MAX_MOVES_PER_TALLY: u32 = 16;
const GAVE_UP: u32 = u32.MAX_VALUE;
/** A sorted run is merged at once when the slot holds at most this many times as much; else it joins the tail. */
const MERGE_RATIO: u32 = 4;

// @inline
export function talliesOf(slot: usize): usize {
  return blockOf(slot) + TALLY_BYTES;
}

// @inline
function roomOf(slot: usize): u32 {
  return capacityOf(slot) >> 1;
}

/** Exact within ±MAX_WHOLE. A sum that leaves that range is infinite, and one that may have come back is NaN. */
// @inline
function sumOf(a: f64, b: f64): f64 {
  const sum = a + b;
  if (abs(sum) <= <f64>MAX_WHOLE) return sum;
  return min(a, b) >= 0 ? Infinity : max(a, b) <= 0 ? -Infinity : NaN;
}

// @inline
function addInto(tally: usize, other: usize): void {
  store<f64>(tally, sumOf(load<f64>(tally, NUMBER), load<f64>(other, NUMBER)), NUMBER);
}

/** Insertion sort that adds up repeats and drops tokens above `highest`; `target` may be `source`. Or GAVE_UP. */
function insertTallies(source: usize, count: u32, target: usize, highest: u64): u32 {
  let budget = <i64>count * MAX_MOVES_PER_TALLY * TALLY_BYTES;
  let end = target;
  for (let at = source, stop = source + count * TALLY_BYTES; at < stop; at += TALLY_BYTES) {
    const token = load<u64>(at);
    if (token > highest) continue;
    let place = end;
    while (place > target && load<u64>(place - TALLY_BYTES) > token) place -= TALLY_BYTES;
    budget -= end - place;
    if (budget < 0) return GAVE_UP;
    if (place > target && load<u64>(place - TALLY_BYTES) === token) {
      addInto(place - TALLY_BYTES, at);
      continue;
    }
    const tally = v128.load(at);
    for (let hole = end; hole > place; hole -= TALLY_BYTES) v128.store(hole, v128.load(hole - TALLY_BYTES));
    v128.store(place, tally);
    end += TALLY_BYTES;
  }
  return <u32>((end - target) / TALLY_BYTES);
}

/** A counting sort by leading bits. Tokens above `highest` share the last bucket. */
function scatterTallies(tallies: usize, count: u32, highest: u64): usize {
  const end = tallies + count * TALLY_BYTES;
  const shift = <u64>max<i64>(32 - <i64>clz(highest), 0);
  const scale = ((<u64>count * 2) << 32) / ((highest >> shift) + 1);
  const buckets = scratch(Scratch.Buckets, count * 8);
  memory.fill(buckets, 0, count * 8);
  for (let at = tallies; at < end; at += TALLY_BYTES) {
    const bucket = bucketOf(buckets, min(load<u64>(at), highest), shift, scale);
    store<u32>(bucket, load<u32>(bucket) + TALLY_BYTES);
  }
  const scattered = scratch(Scratch.Scattered, count * TALLY_BYTES);
  for (let bucket = buckets, start = scattered; bucket < buckets + count * 8; bucket += 4) {
    const bytes = load<u32>(bucket);
    store<usize>(bucket, start);
    start += bytes;
  }
  for (let at = tallies; at < end; at += TALLY_BYTES) {
    const bucket = bucketOf(buckets, min(load<u64>(at), highest), shift, scale);
    const place = load<usize>(bucket);
    v128.store(place, v128.load(at));
    store<usize>(bucket, place + TALLY_BYTES);
  }
  return scattered;
}

/** Shell's sort, for tokens that crowd a few buckets. */
function orderTallies(tallies: usize, count: u32): void {
  const end = tallies + count * TALLY_BYTES;
  for (let gap = count; gap > 1; ) {
    gap = max<u32>((gap * 4) / 9, 1);
    const stride = gap * TALLY_BYTES;
    for (let at = tallies + stride; at < end; at += TALLY_BYTES) {
      const tally = v128.load(at);
      const token = load<u64>(at);
      let hole = at;
      for (; hole >= tallies + stride && load<u64>(hole - stride) > token; hole -= stride) {
        v128.store(hole, v128.load(hole - stride));
      }
      v128.store(hole, tally);
    }
  }
}

/** In place. Returns how many are left. */
function sortTallies(tallies: usize, count: u32, highest: u64): u32 {
  if (count <= FEW_TALLIES) return insertTallies(tallies, count, tallies, highest);
  const scattered = scatterTallies(tallies, count, highest);
  const left = insertTallies(scattered, count, tallies, highest);
  if (left !== GAVE_UP) return left;
  orderTallies(scattered, count);
  return insertTallies(scattered, count, tallies, highest);
}

/** A block of 2^lgWords words. */
// @inline
function lgWordsFor(tallies: u32): u32 {
  return 33 - clz(tallies | 1);
}

// @inline
function newBlock(spec: usize, slot: usize, lgWords: u32): usize {
  const block = takeBlock(sizeof<u64>() << lgWords);
  store<u64>(block, highestOf(spec, slot));
  return block;
}

/** Moves the tallies to a block with room for `room`. */
export function growTallies(spec: usize, slot: usize, room: u32): void {
  const block = newBlock(spec, slot, lgWordsFor(room));
  const old = blockOf(slot);
  const count = countOf(slot);
  if (count > FEW_TALLIES) memory.copy(block + TALLY_BYTES, old + TALLY_BYTES, count * TALLY_BYTES);
  else for (let at = count * TALLY_BYTES; at > 0; at -= TALLY_BYTES) v128.store(block + at, v128.load(old + at));
  replaceBlock(slot, block, lgWordsFor(room));
}

/** The slot's tallies become the lowest k + 1 of its sorted ones and of the sorted, distinct `run`. */
function mergeRun(spec: usize, slot: usize, run: usize, runCount: u32): void {
  const most = min(sortedCountOf(slot) + runCount, tokenLimitOf(spec) + 1);
  const lgWords = lgWordsFor(max(most, roomOf(slot)));
  const block = newBlock(spec, slot, lgWords);
  let held = talliesOf(slot);
  const heldEnd = held + sortedCountOf(slot) * TALLY_BYTES;
  const runEnd = run + runCount * TALLY_BYTES;
  let out = block + TALLY_BYTES;
  const outEnd = out + most * TALLY_BYTES;
  for (; held < heldEnd && run < runEnd && out < outEnd; out += TALLY_BYTES) {
    const takesHeld = load<u64>(held) <= load<u64>(run);
    const takesRun = load<u64>(run) <= load<u64>(held);
    // Which side comes next is a coin toss, so no branch depends on it.
    const heldNumber = reinterpret<f64>(load<i64>(held, NUMBER) & -(<i64>takesHeld));
    const runNumber = reinterpret<f64>(load<i64>(run, NUMBER) & -(<i64>takesRun));
    store<u64>(out, min(load<u64>(held), load<u64>(run)));
    store<f64>(out, sumOf(heldNumber, runNumber), NUMBER);
    held += <usize>takesHeld * TALLY_BYTES;
    run += <usize>takesRun * TALLY_BYTES;
  }
  const rest = min(heldEnd - held + (runEnd - run), outEnd - out);
  memory.copy(out, held < heldEnd ? held : run, rest);
  setSortedCount(slot, <u32>((out + rest - block) / TALLY_BYTES) - 1);
  replaceBlock(slot, block, lgWords);
}

/** Brings the slot to the one form that its rows have, in whatever order they came. */
export function settleTallies(spec: usize, slot: usize): void {
  let count = countOf(slot);
  if (count === 0) return;
  const sorted = sortedCountOf(slot);
  const highest = highestOf(spec, slot);
  if (sorted < count && (sorted === 0 || count <= FEW_TALLIES)) {
    setSortedCount(slot, sortTallies(talliesOf(slot), count, highest));
  } else if (sorted < count) {
    const tail = talliesOf(slot) + sorted * TALLY_BYTES;
    mergeRun(spec, slot, tail, sortTallies(tail, count - sorted, highest));
  }
  const tallies = talliesOf(slot);
  count = countOf(slot);
  while (count > 0 && load<u64>(tallies + (count - 1) * TALLY_BYTES) > highest) count--;
  const limit = tokenLimitOf(spec);
  if (count > limit) setHighest(slot, load<u64>(tallies + limit * TALLY_BYTES) - 1);
  setSortedCount(slot, min(count, limit));
}

function makeRoom(spec: usize, slot: usize): void {
  const room = roomOf(slot);
  // A merge rewrites all the sorted tallies, so below the limit it waits until the new ones far outnumber them.
  const isWorthSorting = sortedCountOf(slot) * 3 < room || room > tokenLimitOf(spec);
  if (room > FEW_TALLIES && isWorthSorting) settleTallies(spec, slot);
  if (countOf(slot) >= room || countOf(slot) > (room + 1) / 2) growTallies(spec, slot, room + 1);
}

/** Adds the tally at an address. A few tokens above theta may be kept until the slot settles. */
// @inline
export function addTally(spec: usize, slot: usize, tally: usize): void {
  if (countOf(slot) >= roomOf(slot)) makeRoom(spec, slot);
  const count = countOf(slot);
  v128.store(talliesOf(slot) + count * TALLY_BYTES, v128.load(tally));
  setCount(slot, count + <u32>mayAdmit(slot, load<u64>(tally)));
}

export function addTallies(spec: usize, slot: usize, tallies: usize, count: u32, ascend: bool): void {
  const held = countOf(slot);
  if (!ascend || count * MERGE_RATIO <= held || (held > 0 && count <= FEW_TALLIES)) {
    for (let index: u32 = 0; index < count; index++) addTally(spec, slot, tallies + index * TALLY_BYTES);
    return;
  }
  settleTallies(spec, slot);
  mergeRun(spec, slot, tallies, count);
  settleTallies(spec, slot);
}
