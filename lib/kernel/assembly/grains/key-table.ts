// An open-addressing table of keys, at most half full. An entry never moves, so its address is a code for its key.
//
//   bucket:  | u32 hash | u32 entry, or 0 |
//   entry:   | u32 key bytes | u32 mark | padded key |      with the table's slots, if it has any, just before it
import { SLOT_BYTES } from '../../abi/sketches';
import { KEY_CHUNK_BYTES, paddedLength, sameChunk, sameKey } from '../aggregate/key';
import { arenaBytes, takePermanent } from '../memory/arena';
import { copyShort } from '../memory/byte-buffer';
import { allocateZeroed, release } from '../memory/heap';

const BUCKET_BYTES: usize = 8;
const BUCKET_ENTRY_OFFSET = 4;
const MARK_OFFSET = 4;
const ENTRY_KEY_OFFSET: usize = 8;
/** Most keys end by here, which may be in the next cache line. */
export const FIRST_CHUNK_END: usize = ENTRY_KEY_OFFSET + KEY_CHUNK_BYTES;
/** Roomy, so that the few hundred keys of a usual job seldom collide. */
const FIRST_BUCKET_COUNT: u32 = 4096;
const SHELF_BYTES: usize = 1 << 14;
/** What doubling a table, or sorting its entries, takes for each key. */
const WORKING_BYTES_PER_KEY: usize = 16;

/** What all the tables have come to need outside the arena. */
let grownBytes: usize = 0;

// @inline
export function entryKey(entry: usize): usize {
  return entry + ENTRY_KEY_OFFSET;
}

// @inline
export function entryKeyLength(entry: usize): usize {
  return load<u32>(entry);
}

// @inline
export function entrySlot(entry: usize, metric: i32): usize {
  return entry - <usize>(metric + 1) * SLOT_BYTES;
}

/** A word for the table's owner to use, which starts as 0. */
// @inline
export function markOf(entry: usize): usize {
  return load<u32>(entry, MARK_OFFSET);
}

// @inline
export function setMark(entry: usize, mark: usize): void {
  store<u32>(entry, mark, MARK_OFFSET);
}

@unmanaged
export class KeyTable {
  buckets: usize = 0;
  mask: u32 = 0;
  count: u32 = 0;
  slotCount: i32 = 0;
  /** With this many keys it takes no more. */
  limit: u32 = 0;
  /** What is left of the shelf that its entries are cut from. */
  shelf: usize = 0;
  shelfEnd: usize = 0;

  open(slotCount: i32, limit: u32 = u32.MAX_VALUE): void {
    this.useBuckets(FIRST_BUCKET_COUNT);
    this.slotCount = slotCount;
    this.limit = limit;
    this.shelf = 0;
    this.shelfEnd = 0;
  }

  /** Entries lie together, not among the sketches, so that they take up few pages and cache lines. */
  @inline
  take(bytes: usize): usize {
    if (bytes > SHELF_BYTES / 8) return takePermanent(bytes);
    if (this.shelf + bytes > this.shelfEnd) {
      this.shelf = takePermanent(SHELF_BYTES);
      this.shelfEnd = this.shelf + SHELF_BYTES;
    }
    this.shelf += bytes;
    return this.shelf - bytes;
  }

  /** The entries go with the arena. */
  close(): void {
    if (this.buckets === 0) return;
    grownBytes -= <usize>(this.mask + 1 - FIRST_BUCKET_COUNT) * BUCKET_BYTES + WORKING_BYTES_PER_KEY * this.count;
    release(this.buckets);
    this.buckets = 0;
    this.count = 0;
  }

  @inline
  bucketAt(index: u32): usize {
    return this.buckets + <usize>(index & this.mask) * BUCKET_BYTES;
  }

  /** The entry in a bucket, or 0. Memory starts with zeros, so 0 reads as an entry that matches no key. */
  @inline
  entryIn(index: u32): usize {
    return load<u32>(this.bucketAt(index), BUCKET_ENTRY_OFFSET);
  }

  /** 0 for a new key in a full table. The usual case, a short key in its first bucket, is settled with no loop. */
  @inline
  findOrInsert(key: usize, length: usize, hash: u32): usize {
    const entry = this.entryIn(hash);
    if (entryKeyLength(entry) === length) {
      if (length <= KEY_CHUNK_BYTES) {
        if (sameChunk(entryKey(entry), key)) return entry;
      }
    }
    return this.probe(key, length, hash);
  }

  private probe(key: usize, length: usize, hash: u32): usize {
    let index = hash;
    let entry = this.entryIn(index);
    while (entry !== 0) {
      if (load<u32>(this.bucketAt(index)) === hash && entryKeyLength(entry) === length) {
        if (sameKey(entryKey(entry), key, length)) return entry;
      }
      entry = this.entryIn(++index);
    }
    return this.count === this.limit ? 0 : this.insert(this.bucketAt(index), key, length, hash);
  }

  private insert(bucket: usize, key: usize, length: usize, hash: u32): usize {
    const slotBytes = <usize>this.slotCount * SLOT_BYTES;
    const entry = this.take(slotBytes + ENTRY_KEY_OFFSET + paddedLength(length)) + slotBytes;
    for (let metric = 0; metric < this.slotCount; metric++) v128.store(entrySlot(entry, metric), i8x16.splat(0));
    store<u64>(entry, length);
    copyShort(entryKey(entry), key, paddedLength(length));
    store<u32>(bucket, hash);
    store<u32>(bucket, entry, BUCKET_ENTRY_OFFSET);
    grownBytes += WORKING_BYTES_PER_KEY;
    if (++this.count > this.mask / 2) this.grow();
    return entry;
  }

  private useBuckets(count: u32): void {
    this.buckets = allocateZeroed(<usize>count * BUCKET_BYTES);
    this.mask = count - 1;
  }

  private grow(): void {
    const old = this.buckets;
    const oldBytes = <usize>(this.mask + 1) * BUCKET_BYTES;
    this.useBuckets(2 * (this.mask + 1));
    for (let bucket = old; bucket < old + oldBytes; bucket += BUCKET_BYTES) {
      if (load<u32>(bucket, BUCKET_ENTRY_OFFSET) === 0) continue;
      let index = load<u32>(bucket);
      while (this.entryIn(index) !== 0) index++;
      store<u64>(this.bucketAt(index), load<u64>(bucket));
    }
    grownBytes += oldBytes;
    release(old);
  }
}

/** What every table, sketch and log takes. */
export function tableBytes(): usize {
  return arenaBytes() + grownBytes;
}
