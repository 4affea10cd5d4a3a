// An open-addressing table from keys to their sketches, at most half full.
//
//   bucket:  | u32 hash | u32 entry, or 0 |
//   entry:   | u24 key bytes | u40 last row | padded key |      with one slot per metric just before it

import { SLOT_BYTES } from '../kinds/slot';
import { arenaBytes, resetArena, takePermanent } from '../memory/arena';
import { copyShort } from '../memory/byte-buffer';
import { allocateZeroed, release } from '../memory/heap';
import { metricCount } from './job';
import { KEY_CHUNK_BYTES, paddedLength, sameChunk, sameKey } from './key';
import { noteKeyTraits } from './traits';

const BUCKET_BYTES: usize = 8;
const BUCKET_ENTRY_OFFSET = 4;
const KEY_LENGTH_BITS = 24;
const ENTRY_KEY_OFFSET: usize = 8;
/** Roomy, so that the few hundred keys of a usual job seldom collide. */
const FIRST_BUCKET_COUNT: u32 = 8192;
/** What doubling the table, or sorting its entries, takes for each key. */
const WORKING_BYTES_PER_KEY: usize = 16;

let buckets: usize = 0;
let bucketMask: u32 = 0;
export let keyCount: u32 = 0;
/** Whoever remembers an entry forgets it when this changes. */
export let timesCleared = 0;

// @inline
export function entryKey(entry: usize): usize {
  return entry + ENTRY_KEY_OFFSET;
}

// @inline
export function entryKeyLength(entry: usize): usize {
  return load<u32>(entry) & ((1 << KEY_LENGTH_BITS) - 1);
}

// @inline
export function entrySlot(entry: usize, metric: i32): usize {
  return entry - <usize>(metric + 1) * SLOT_BYTES;
}

/** True the first time that an entry meets a row's serial number, so that a value listed twice counts once. */
// @inline
export function firstVisit(entry: usize, serial: u64): bool {
  const before = load<u64>(entry);
  store<u64>(entry, (serial << KEY_LENGTH_BITS) | <u64>entryKeyLength(entry));
  return load<u64>(entry) !== before;
}

// @inline
function bucketAt(index: u32): usize {
  return buckets + <usize>(index & bucketMask) * BUCKET_BYTES;
}

/** The entry in a bucket, or 0. Memory starts with zeros, so 0 reads as an entry that matches no key. */
// @inline
export function entryInBucket(index: u32): usize {
  return load<u32>(bucketAt(index), BUCKET_ENTRY_OFFSET);
}

export function bucketCount(): u32 {
  return bucketMask + 1;
}

/** The usual case, a short key in its first bucket, is settled here with no loop. */
// @inline
export function findOrInsert(key: usize, length: usize, hash: u32): usize {
  const entry = entryInBucket(hash);
  if (entryKeyLength(entry) === length) {
    if (length <= KEY_CHUNK_BYTES) {
      if (sameChunk(entryKey(entry), key)) return entry;
    }
  }
  return probe(key, length, hash);
}

function probe(key: usize, length: usize, hash: u32): usize {
  let index = hash;
  let entry = entryInBucket(index);
  while (entry !== 0) {
    if (load<u32>(bucketAt(index)) === hash && entryKeyLength(entry) === length) {
      if (sameKey(entryKey(entry), key, length)) return entry;
    }
    entry = entryInBucket(++index);
  }
  return insert(bucketAt(index), key, length, hash);
}

function insert(bucket: usize, key: usize, length: usize, hash: u32): usize {
  const slotBytes = <usize>metricCount * SLOT_BYTES;
  const entry = takePermanent(slotBytes + ENTRY_KEY_OFFSET + paddedLength(length)) + slotBytes;
  for (let metric = 0; metric < metricCount; metric++) v128.store(entrySlot(entry, metric), i8x16.splat(0));
  store<u64>(entry, length);
  copyShort(entryKey(entry), key, paddedLength(length));
  noteKeyTraits(key);
  store<u32>(bucket, hash);
  store<u32>(bucket, entry, BUCKET_ENTRY_OFFSET);
  if (++keyCount > bucketMask / 2) grow();
  return entry;
}

function useBuckets(count: u32): void {
  buckets = allocateZeroed(<usize>count * BUCKET_BYTES);
  bucketMask = count - 1;
}

function grow(): void {
  const old = buckets;
  const oldEnd = old + <usize>bucketCount() * BUCKET_BYTES;
  useBuckets(bucketCount() * 2);
  for (let bucket = old; bucket < oldEnd; bucket += BUCKET_BYTES) {
    if (load<u32>(bucket, BUCKET_ENTRY_OFFSET) === 0) continue;
    let index = load<u32>(bucket);
    while (entryInBucket(index) !== 0) index++;
    store<u64>(bucketAt(index), load<u64>(bucket));
  }
  release(old);
}

export function tableBytes(): usize {
  return arenaBytes() + <usize>bucketCount() * BUCKET_BYTES + <usize>keyCount * WORKING_BYTES_PER_KEY;
}

/** Drops every key and sketch. */
export function clearTable(): void {
  resetArena();
  release(buckets);
  useBuckets(FIRST_BUCKET_COUNT);
  keyCount = 0;
  timesCleared++;
}
