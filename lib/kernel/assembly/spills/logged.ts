// Puts a grain's log in the order of its keys, and reads it back a key at a time.
//
// Contexts that agree on all that goes before the value form a group, in which keys go by value, then by context.
// With V values, a group of n contexts that starts at rank s has the places from s × V up to (s + n) × V.
import { dimensionAt } from '../aggregate/job';
import { keepLoads } from '../aggregate/prefetch';
import { noteKeyTraits, valueTraits } from '../aggregate/traits';
import { Grain } from '../grains/grain';
import { entryKey, entryKeyLength, markOf, setMark } from '../grains/key-table';
import {
  CHUNK_ITEMS,
  firstItem,
  ITEM_ROW_OFFSET,
  itemsEnd,
  LOG_ITEM_BYTES,
  loggedRowBytes,
  nextChunk,
  sortLog,
} from '../grains/log';
import { contextIn, headBytesOf, pairOf, valueIn } from '../grains/spread';
import { values } from '../grains/value-lists';
import { takePermanent } from '../memory/arena';
import { compareBytes } from '../memory/byte-buffer';
import { ITEM_BYTES, itemEntry, sortedEntries } from './sort';

/** A grain's contexts lie side by side, in order. Each entry's mark is the address of its own. */
@unmanaged
class Context {
  entry: usize = 0;
  headBytes: usize = 0;
  rank: u32 = 0;
  groupStart: u32 = 0;
  groupSize: u32 = 0;
  unused: u32 = 0;
}

/** Items of one key that lie together in one chunk. */
@unmanaged
export class Stretch {
  place: u64 = 0;
  pair: u64 = 0;
  start: usize = 0;
  end: usize = 0;
  headBytes: usize = 0;
  unused: u32 = 0;
}

const CONTEXT_BYTES = offsetof<Context>();
const STRETCH_BYTES = offsetof<Stretch>();
const STRETCHES = memory.data((CHUNK_ITEMS + 1) * <i32>STRETCH_BYTES, 16);

/** Their entries, with nothing between, so that more stay in the processor's cache. Each one's mark is its rank. */
let sortedValues: usize = 0;
let reading = changetype<Grain>(0);
let chunk: usize = 0;
let stretch: usize = 0;
let stretchesEnd: usize = 0;

// @inline
function contextAt(first: usize, rank: u32): Context {
  return changetype<Context>(first + <usize>rank * CONTEXT_BYTES);
}

/** Must come once before any log is sorted. */
export function rankValues(): void {
  sortedValues = sortedEntries(values);
  for (let rank: u32 = 0; rank < values.count; rank++) {
    const entry = itemEntry(sortedValues + ITEM_BYTES * rank);
    setMark(entry, rank);
    store<usize>(sortedValues + sizeof<usize>() * rank, entry);
  }
}

function rankContexts(grain: Grain): usize {
  const count = grain.contexts.count;
  const sorted = sortedEntries(grain.contexts);
  const first = takePermanent(CONTEXT_BYTES * count);
  let leader = contextAt(first, 0);
  for (let rank: u32 = 0; rank < count; rank++) {
    const context = contextAt(first, rank);
    context.entry = itemEntry(sorted + ITEM_BYTES * rank);
    context.headBytes = headBytesOf(grain, context.entry);
    context.rank = rank;
    context.groupSize = 0;
    if (grain.number === 0) noteKeyTraits(entryKey(context.entry), grain.mask ^ grain.spreadMask);
    setMark(context.entry, changetype<usize>(context));
    if (compareBytes(entryKey(context.entry), context.headBytes, entryKey(leader.entry), leader.headBytes) !== 0) {
      leader = context;
    }
    context.groupStart = leader.rank;
    leader.groupSize++;
  }
  for (let rank: u32 = 0; rank < count; rank++) {
    contextAt(first, rank).groupSize = contextAt(first, contextAt(first, rank).groupStart).groupSize;
  }
  return first;
}

export function placeItems(start: usize, end: usize): void {
  for (let item = start; item < end; item += LOG_ITEM_BYTES) {
    const context = changetype<Context>(markOf(contextIn(load<u64>(item))));
    const inGroup = <u64>markOf(valueIn(load<u64>(item))) * context.groupSize + (context.rank - context.groupStart);
    store<u64>(item, <u64>context.groupStart * values.count + inGroup);
  }
}

function countPlaces(start: usize, end: usize): u32 {
  let count: u32 = 1;
  for (let item = start + LOG_ITEM_BYTES; item < end; item += LOG_ITEM_BYTES) {
    count += <u32>(load<u64>(item) !== load<u64>(item - LOG_ITEM_BYTES));
  }
  return count;
}

/** Returns about how many keys the log has. */
export function sortLogged(grain: Grain): u32 {
  if (grain.log.first === 0) return 0;
  grain.sortedContexts = rankContexts(grain);
  grain.log.seal();
  for (let at = grain.log.first; at !== 0; at = nextChunk(at)) placeItems(firstItem(at), itemsEnd(at));
  sortLog(grain.log, <u64>grain.contexts.count * values.count);
  let keys: u32 = 0;
  for (let at = grain.log.first; at !== 0; at = nextChunk(at)) keys += countPlaces(firstItem(at), itemsEnd(at));
  return keys;
}

function prefetchRows(): void {
  const lastByte = loggedRowBytes - 1;
  let total: usize = 0;
  for (let item = firstItem(chunk), end = itemsEnd(chunk); item < end; item += LOG_ITEM_BYTES) {
    const row = load<usize>(item, ITEM_ROW_OFFSET);
    total += <usize>load<u8>(row) + load<u8>(row + lastByte);
  }
  keepLoads(total);
}

function findStretches(): void {
  let last = STRETCHES - STRETCH_BYTES;
  let place = u64.MAX_VALUE;
  for (let item = firstItem(chunk), end = itemsEnd(chunk); item < end; item += LOG_ITEM_BYTES) {
    last += <usize>(load<u64>(item) !== place) * STRETCH_BYTES;
    place = load<u64>(item);
    changetype<Stretch>(last).place = place;
    changetype<Stretch>(last).end = item + LOG_ITEM_BYTES;
  }
  stretch = STRETCHES;
  stretchesEnd = last + STRETCH_BYTES;
}

function nameStretches(): void {
  const contexts = reading.sortedContexts;
  const valueCount = <u64>values.count;
  let member = contextAt(contexts, 0);
  let groupPlace: u64 = 0;
  let groupEnd: u64 = 0;
  let start = firstItem(chunk);
  for (let at = STRETCHES; at < stretchesEnd; at += STRETCH_BYTES) {
    const named = changetype<Stretch>(at);
    if (named.place >= groupEnd) {
      member = contextAt(contexts, <u32>(named.place / valueCount));
      groupPlace = valueCount * member.groupStart;
      groupEnd = groupPlace + valueCount * member.groupSize;
    }
    const inGroup = named.place - groupPlace;
    const rank = member.groupSize === 1 ? inGroup : inGroup / member.groupSize;
    const context = contextAt(contexts, member.groupStart + <u32>(inGroup - rank * member.groupSize));
    named.pair = pairOf(context.entry, load<usize>(sortedValues + <usize>rank * sizeof<usize>()));
    named.headBytes = context.headBytes;
    named.start = start;
    start = named.end;
  }
}

/** This also fetches the values. */
function noteStretchTraits(): void {
  let traits = 0;
  for (let at = STRETCHES; at < stretchesEnd; at += STRETCH_BYTES) {
    const value = valueIn(changetype<Stretch>(at).pair);
    traits |= valueTraits(entryKey(value), entryKeyLength(value) - 1);
  }
  dimensionAt(reading.spread).traits |= traits;
}

function openChunk(next: usize): void {
  chunk = next;
  if (chunk === 0) return;
  prefetchRows();
  findStretches();
  nameStretches();
  noteStretchTraits();
}

/** Starts to read a sorted log. */
export function openLogged(grain: Grain): void {
  reading = grain;
  openChunk(grain.log.first);
}

// @inline
export function hasStretch(): bool {
  return chunk !== 0;
}

/** Valid until `nextStretch`. */
// @inline
export function currentStretch(): Stretch {
  return changetype<Stretch>(stretch);
}

// @inline
export function nextStretch(): void {
  stretch += STRETCH_BYTES;
  if (stretch === stretchesEnd) openChunk(nextChunk(chunk));
}
