// Keys wait here, each in an update, and are looked up together: a short loop of independent steps lets the
// processor overlap their cache misses.
import { MAX_DIMENSIONS, MAX_VALUE_BYTES } from '../../abi/aggregate';
import { dayOfRow } from '../aggregate/days';
import { isGood } from '../aggregate/faults';
import { batchCells, dimensionAt } from '../aggregate/job';
import { appendValue, hashKey, onesVector, paddedLength, padKey, startKey } from '../aggregate/key';
import { CACHED_KEYS, keepLoads } from '../aggregate/prefetch';
import { UPDATE_BYTES, UPDATES, UPDATES_END, Update, WAITING_UPDATES } from '../aggregate/updates';
import { allocate } from '../memory/heap';
import { cellAddress } from '../rows/cells';
import { entryKeyLength, FIRST_CHUNK_END, KeyTable } from './key-table';
import { findShortKeys, suitsShortKeys } from './short-keys';

const WAITING_KEY_BYTES: usize = 1 << 17;
const LONGEST_KEY_BYTES: usize = MAX_DIMENSIONS * (MAX_VALUE_BYTES + 2);
/** The address of each column that a key is made of. */
const COLUMNS = memory.data(MAX_DIMENSIONS * sizeof<usize>(), 4);

let keys: usize = 0;
/** The end of the updates that `findRows` wrote. */
export let foundEnd = UPDATES;

/** Where the first key is built. */
// @inline
export function firstKey(): usize {
  if (keys === 0) keys = allocate(WAITING_KEY_BYTES + LONGEST_KEY_BYTES);
  return keys;
}

/** Makes the update at `at` wait with a key, and returns where the next key goes. */
// @inline
export function queueKey(at: usize, row: i32, key: usize, keyEnd: usize): usize {
  const update = changetype<Update>(at);
  padKey(keyEnd);
  update.key = key;
  update.keyLength = keyEnd - key;
  update.row = row;
  return key + paddedLength(keyEnd - key);
}

// @inline
export function isQueueFull(nextUpdate: usize, nextKey: usize): bool {
  return nextUpdate === UPDATES_END || nextKey - keys > WAITING_KEY_BYTES;
}

/** Gives each update before `end` the entry of its key. */
export function lookUpQueue(table: KeyTable, end: usize): void {
  for (let at = UPDATES; at < end; at += UPDATE_BYTES) {
    const update = changetype<Update>(at);
    update.hash = hashKey(update.key, update.keyLength);
  }
  if (table.count > CACHED_KEYS) prefetchEntries(table, end);
  for (let at = UPDATES; at < end; at += UPDATE_BYTES) {
    const update = changetype<Update>(at);
    update.entry = table.findOrInsert(update.key, update.keyLength, update.hash);
  }
}

function prefetchEntries(table: KeyTable, end: usize): void {
  let total: usize = 0;
  for (let at = UPDATES; at < end; at += UPDATE_BYTES) {
    changetype<Update>(at).entry = table.entryIn(changetype<Update>(at).hash);
  }
  for (let at = UPDATES; at < end; at += UPDATE_BYTES) {
    const entry = changetype<Update>(at).entry;
    total += entryKeyLength(entry) + load<u8>(entry, FIRST_CHUNK_END - 1);
  }
  keepLoads(total);
}

function findLongKeys(table: KeyTable, tag: i32, columnsEnd: usize, from: i32, endRow: i32): i32 {
  const ones = onesVector();
  let key = firstKey();
  let update = UPDATES;
  let row = from;
  for (; row < endRow && !isQueueFull(update, key); row++) {
    if (!isGood(row)) continue;
    let end = startKey(key, tag, dayOfRow(row));
    for (let column = COLUMNS; column < columnsEnd; column += sizeof<usize>()) {
      end = appendValue(end, load<u64>(cellAddress(load<usize>(column), 0, row)), ones);
    }
    key = queueKey(update, row, key, end);
    update += UPDATE_BYTES;
  }
  lookUpQueue(table, update);
  foundEnd = update;
  return row;
}

/**
 * Writes an update for each good row from `from` on, as far as there is room, and returns the next row. Its key is
 * made of `tag`, which no other table has, and of the dimensions in `mask`, none of which expands.
 */
export function findRows(table: KeyTable, tag: i32, mask: u64, from: i32, endRow: i32): i32 {
  let count = 0;
  let isShort = true;
  for (; mask !== 0; mask &= mask - 1, count++) {
    const dimension = dimensionAt(<i32>ctz(mask));
    store<usize>(COLUMNS + <usize>count * sizeof<usize>(), cellAddress(batchCells, dimension.column, 0));
    isShort = isShort && dimension.isShort;
  }
  if (!isShort || !suitsShortKeys(table, count)) {
    return findLongKeys(table, tag, COLUMNS + <usize>count * sizeof<usize>(), from, endRow);
  }
  const next = min(from + WAITING_UPDATES, endRow);
  foundEnd = findShortKeys(table, tag, COLUMNS, count, from, next);
  return next;
}
