// Adds rows to a grain in which one dimension has many values, or several to a row, with no key built.
// The day and the other dimensions are looked up once for the row, as its context. A key is then a pair of integers:
// a context and a value. The few pairs that come often get an entry in the grain's table, and the rest are logged.
import { KEY_HEADER_BYTES, MAX_GRAINS } from '../../abi/aggregate';
import { dimensionAt } from '../aggregate/job';
import { hashKey, padKey, valueLength } from '../aggregate/key';
import { UPDATE_BYTES, UPDATES, Update, WAITING_UPDATES } from '../aggregate/updates';
import { updateSketches } from '../kinds/rows';
import { copyShort } from '../memory/byte-buffer';
import { Grain } from './grain';
import { hotEntryOf, makeHot, nominate, openHotPairs } from './hot-pairs';
import { findRows, firstKey, foundEnd } from './key-queue';
import { entryKey, entryKeyLength } from './key-table';
import { ITEM_ROW_OFFSET, LOG_ITEM_BYTES, logItems } from './log';
import { firstValue, listOf, STEP_ROWS, VALUE_BYTES, valuesEnd } from './value-lists';

/** One logged pair in this many is nominated. */
const SAMPLED_BYTES: usize = 61 * LOG_ITEM_BYTES;

const ROWS_IN_CONTEXT = memory.data(STEP_ROWS * <i32>UPDATE_BYTES, 16);
const ITEMS = memory.data(WAITING_UPDATES * <i32>LOG_ITEM_BYTES, 16);
/** At each item's offset, the entry of its pair, or 0. */
const HOT_ENTRIES = memory.data(WAITING_UPDATES * <i32>LOG_ITEM_BYTES, 16);
const COLD_ITEMS = memory.data(WAITING_UPDATES * <i32>LOG_ITEM_BYTES, 16);
const ITEMS_END = ITEMS + <usize>WAITING_UPDATES * LOG_ITEM_BYTES;

let untilSample: usize = 0;

// @inline
export function pairOf(context: usize, value: usize): u64 {
  return ((<u64>context) << 32) | <u64>value;
}

// @inline
export function contextIn(pair: u64): usize {
  return <usize>(pair >> 32);
}

// @inline
export function valueIn(pair: u64): usize {
  return <usize>pair;
}

/** How much of a context's key goes before the value. */
export function headBytesOf(grain: Grain, context: usize): usize {
  let bytes: usize = KEY_HEADER_BYTES;
  for (let left = popcnt(grain.mask & (grain.spreadMask - 1)); left > 0; left--) {
    bytes += valueLength(entryKey(context) + bytes) + 1;
  }
  return bytes;
}

// @inline
export function keyLengthOf(pair: u64): usize {
  return entryKeyLength(contextIn(pair)) + entryKeyLength(valueIn(pair));
}

// @inline
export function writeKeyOf(grain: Grain, pair: u64, headBytes: usize, key: usize): void {
  const context = contextIn(pair);
  const valueBytes = entryKeyLength(valueIn(pair));
  copyShort(key, entryKey(context), headBytes);
  store<u8>(key, grain.number);
  copyShort(key + headBytes, entryKey(valueIn(pair)), valueBytes);
  copyShort(key + headBytes + valueBytes, entryKey(context) + headBytes, entryKeyLength(context) - headBytes);
}

function promote(grain: Grain, pair: u64): void {
  const key = firstKey();
  const length = keyLengthOf(pair);
  writeKeyOf(grain, pair, headBytesOf(grain, contextIn(pair)), key);
  padKey(key + length);
  makeHot(pair, grain.keys.findOrInsert(key, length, hashKey(key, length)));
}

/** Applies the hot items before `end` and logs the others. Which is which is a coin toss, so no branch depends on it. */
function sift(grain: Grain, end: usize): void {
  let hot = UPDATES;
  let cold = COLD_ITEMS;
  // The look-ups have a loop of their own, in which none waits for the one before.
  for (let item = ITEMS; item < end; item += LOG_ITEM_BYTES)
    store<usize>(HOT_ENTRIES + (item - ITEMS), hotEntryOf(load<u64>(item)));
  for (let item = ITEMS; item < end; item += LOG_ITEM_BYTES) {
    const pair = load<u64>(item);
    const row = load<i32>(item, ITEM_ROW_OFFSET);
    const entry = load<usize>(HOT_ENTRIES + (item - ITEMS));
    changetype<Update>(hot).row = row;
    changetype<Update>(hot).entry = entry;
    hot += <usize>(entry !== 0) * UPDATE_BYTES;
    store<u64>(cold, pair);
    store<i32>(cold, row, ITEM_ROW_OFFSET);
    cold += <usize>(entry === 0) * LOG_ITEM_BYTES;
  }
  logItems(grain.log, COLD_ITEMS, cold);
  updateSketches(hot, grain.keys.count);
  for (; untilSample < cold - COLD_ITEMS; untilSample += SAMPLED_BYTES) {
    const pair = load<u64>(COLD_ITEMS + untilSample);
    if (nominate(pair)) promote(grain, pair);
  }
  untilSample -= cold - COLD_ITEMS;
}

function spreadFoundRows(grain: Grain): void {
  const dimension = dimensionAt(grain.spread);
  const rowsEnd = ROWS_IN_CONTEXT + (foundEnd - UPDATES);
  memory.copy(ROWS_IN_CONTEXT, UPDATES, foundEnd - UPDATES);
  let item = ITEMS;
  for (let at = ROWS_IN_CONTEXT; at < rowsEnd; at += UPDATE_BYTES) {
    const row = changetype<Update>(at).row;
    const context = changetype<Update>(at).entry;
    const list = listOf(dimension, row);
    for (let value = firstValue(list), end = valuesEnd(list); value < end; value += VALUE_BYTES) {
      store<u64>(item, pairOf(context, load<usize>(value)));
      store<i32>(item, row, ITEM_ROW_OFFSET);
      item += LOG_ITEM_BYTES;
      if (item !== ITEMS_END) continue;
      sift(grain, item);
      item = ITEMS;
    }
  }
  sift(grain, item);
}

/** For a step in which the values of `grain.spread` are listed, and no other dimension of the grain expands. */
export function spreadRows(grain: Grain, from: i32, endRow: i32): void {
  openHotPairs();
  if (grain.contexts.buckets === 0) grain.contexts.open(0);
  for (let row = from; row < endRow; ) {
    row = findRows(grain.contexts, MAX_GRAINS + grain.number, grain.mask ^ grain.spreadMask, row, endRow);
    spreadFoundRows(grain);
  }
}
