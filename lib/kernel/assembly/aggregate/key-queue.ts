// Keys wait here, each with its row, and are looked up together: a short loop of independent steps lets the
// processor overlap their cache misses.
import { MAX_DIMENSIONS, MAX_VALUE_BYTES } from '../../abi/aggregate';
import { BATCH_ROWS } from '../../abi/cells';
import { updateSketches } from '../kinds/rows';
import { allocate } from '../memory/heap';
import { cellAddress } from '../rows/cells';
import { dayOfRow } from './days';
import { isGood } from './faults';
import { appendValue, hashKey, onesVector, paddedLength, padKey, startKey } from './key';
import { entryInBucket, entryKeyLength, findOrInsert, firstVisit, keyCount } from './key-table';
import { CACHED_KEYS, keepLoads, prefetchSketches } from './prefetch';
import { UPDATE_BYTES, UPDATES, UPDATES_END, Update } from './updates';

const WAITING_KEY_BYTES: usize = 1 << 17;
const LONGEST_KEY_BYTES: usize = MAX_DIMENSIONS * (MAX_VALUE_BYTES + 2);

let keys: usize = 0;
let nextUpdate = UPDATES;
/** Where the next key is built. */
export let nextKey: usize = 0;
/** With the row's index, tells a row from those of earlier batches. */
let batchSerial: u64 = 0;
let mayRepeat = false;

export function nextBatch(): void {
  if (keys === 0) keys = allocate(WAITING_KEY_BYTES + LONGEST_KEY_BYTES);
  nextKey = keys;
  batchSerial += BATCH_ROWS;
  mayRepeat = false;
}

/** Warns that a row of this batch may reach the same key twice. */
// @inline
export function expectRepeats(): void {
  mayRepeat = true;
}

/** Returns where the next key goes. */
// @inline
function describeUpdate(at: usize, row: i32, key: usize, keyEnd: usize): usize {
  const update = changetype<Update>(at);
  padKey(keyEnd);
  update.key = key;
  update.keyLength = keyEnd - key;
  update.row = row;
  return key + paddedLength(keyEnd - key);
}

/** Queues the key built from `nextKey` up to `keyEnd`. */
// @inline
export function queueKey(row: i32, keyEnd: usize): void {
  nextKey = describeUpdate(nextUpdate, row, nextKey, keyEnd);
  nextUpdate += UPDATE_BYTES;
  if (nextUpdate === UPDATES_END || nextKey - keys > WAITING_KEY_BYTES) flushQueue();
}

/** Queues one key for each good row, from cells that are neither lists nor split. `columns` holds their addresses. */
export function queuePlainRows(grain: i32, columns: usize, columnsEnd: usize, from: i32, rowCount: i32): void {
  const keysEnd = keys + WAITING_KEY_BYTES;
  let key = nextKey;
  const ones = onesVector();
  let update = nextUpdate;
  for (let row = from; row < rowCount; row++) {
    if (!isGood(row)) continue;
    let end = startKey(key, grain, dayOfRow(row));
    for (let column = columns; column < columnsEnd; column += sizeof<usize>()) {
      end = appendValue(end, load<u64>(cellAddress(load<usize>(column), 0, row)), ones);
    }
    key = describeUpdate(update, row, key, end);
    update += UPDATE_BYTES;
    if (update === UPDATES_END || key > keysEnd) {
      nextUpdate = update;
      flushQueue();
      key = keys;
      update = UPDATES;
    }
  }
  nextKey = key;
  nextUpdate = update;
}

export function flushQueue(): void {
  let end = nextUpdate;
  if (keyCount > CACHED_KEYS) prefetchEntries(end);
  for (let at = UPDATES; at < end; at += UPDATE_BYTES) {
    const update = changetype<Update>(at);
    update.entry = findOrInsert(update.key, update.keyLength, hashKey(update.key, update.keyLength));
  }
  if (mayRepeat) end = dropRepeats(end);
  if (keyCount > CACHED_KEYS) prefetchSketches(UPDATES + offsetof<Update>('entry'), end, UPDATE_BYTES);
  updateSketches(end);
  nextUpdate = UPDATES;
  nextKey = keys;
}

function prefetchEntries(end: usize): void {
  let total: usize = 0;
  for (let at = UPDATES; at < end; at += UPDATE_BYTES) {
    const update = changetype<Update>(at);
    update.entry = entryInBucket(hashKey(update.key, update.keyLength));
  }
  for (let at = UPDATES; at < end; at += UPDATE_BYTES) total += entryKeyLength(changetype<Update>(at).entry);
  keepLoads(total);
}

function dropRepeats(end: usize): usize {
  let kept = UPDATES;
  for (let at = UPDATES; at < end; at += UPDATE_BYTES) {
    const update = changetype<Update>(at);
    if (!firstVisit(update.entry, batchSerial + <u64>update.row)) continue;
    changetype<Update>(kept).entry = update.entry;
    changetype<Update>(kept).row = update.row;
    kept += UPDATE_BYTES;
  }
  return kept;
}
