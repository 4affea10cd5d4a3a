// Numbers the distinct values of a column in the order that they are met.
import { ByteBuffer, compareBytes, copyShort } from '../memory/byte-buffer';
import { allocate, allocateZeroed, release } from '../memory/heap';
import { MIXER } from '../memory/words';

export const WORD_BYTES: usize = 4;
const FIRST_BUCKETS: u32 = 64;
/** A value's hash, and its code + 1. */
const BUCKET_BYTES: usize = 8;

/** Reads up to eight bytes past the end. */
// @inline
function hashOf(text: usize, length: usize): u32 {
  let hash = <u64>length;
  let at: usize = 0;
  for (; at + 8 <= length; at += 8) hash = rotl<u64>((hash ^ load<u64>(text + at)) * MIXER, 32);
  const rest = load<u64>(text + at) & ~(u64.MAX_VALUE << (8 * <u64>(length - at)));
  return <u32>((rotl<u64>((hash ^ rest) * MIXER, 32) * MIXER) >> 32);
}

export function releaseBuffer(buffer: ByteBuffer): void {
  release(buffer.data);
  release(changetype<usize>(buffer));
}

// @inline
export function wordAt(words: usize, index: u32): u32 {
  return load<u32>(words + <usize>index * WORD_BYTES);
}

// @inline
export function setWord(words: usize, index: u32, word: u32): void {
  store<u32>(words + <usize>index * WORD_BYTES, word);
}

@unmanaged
export class Dictionary {
  /** Each after its u32 length, as in a Parquet page. */
  values: ByteBuffer = new ByteBuffer();
  offsets: ByteBuffer = new ByteBuffer();
  buckets: usize = allocateZeroed(<usize>FIRST_BUCKETS * BUCKET_BYTES);
  bucketCount: u32 = FIRST_BUCKETS;
  count: u32 = 0;
  latest: u32 = 0;

  @inline
  text(code: u32): usize {
    return this.values.data + wordAt(this.offsets.data, code) + WORD_BYTES;
  }

  @inline
  length(code: u32): usize {
    return load<u32>(this.text(code) - WORD_BYTES);
  }

  @inline
  holds(code: u32, text: usize, length: usize): bool {
    return this.length(code) === length && compareBytes(this.text(code), length, text, length) === 0;
  }

  /** Keys come sorted, so a value often repeats the one before. */
  @inline
  codeOf(text: usize, length: usize): u32 {
    if (this.count === 0 || !this.holds(this.latest, text, length)) this.latest = this.find(text, length);
    return this.latest;
  }

  bytes(): usize {
    return this.values.capacity + this.offsets.capacity + <usize>this.bucketCount * BUCKET_BYTES;
  }

  clear(): void {
    memory.fill(this.buckets, 0, <usize>this.bucketCount * BUCKET_BYTES);
    this.values.length = 0;
    this.offsets.length = 0;
    this.count = 0;
  }

  free(): void {
    releaseBuffer(this.values);
    releaseBuffer(this.offsets);
    release(this.buckets);
    release(changetype<usize>(this));
  }

  /** For each code, a u32: its value's place in the order of bytes. The caller releases them. */
  ranks(): usize {
    const count = this.count;
    let from = allocate(<usize>count * WORD_BYTES);
    let to = allocate(<usize>count * WORD_BYTES);
    for (let code: u32 = 0; code < count; code++) setWord(from, code, code);
    for (let width: u32 = 1; width < count; width *= 2) {
      for (let start: u32 = 0; start < count; start += 2 * width) {
        this.mergeCodes(from, to, start, min(start + width, count), min(start + 2 * width, count));
      }
      const merged = to;
      to = from;
      from = merged;
    }
    for (let rank: u32 = 0; rank < count; rank++) setWord(to, wordAt(from, rank), rank);
    release(from);
    return to;
  }

  private precedes(a: u32, b: u32): bool {
    return compareBytes(this.text(a), this.length(a), this.text(b), this.length(b)) < 0;
  }

  private mergeCodes(from: usize, to: usize, start: u32, middle: u32, end: u32): void {
    for (let out = start, left = start, right = middle; out < end; out++) {
      const takesLeft = right === end || (left < middle && this.precedes(wordAt(from, left), wordAt(from, right)));
      setWord(to, out, wordAt(from, takesLeft ? left++ : right++));
    }
  }

  @inline
  private bucket(index: u32): usize {
    return this.buckets + <usize>(index & (this.bucketCount - 1)) * BUCKET_BYTES;
  }

  private find(text: usize, length: usize): u32 {
    const hash = hashOf(text, length);
    let index = hash;
    for (; wordAt(this.bucket(index), 1) !== 0; index++) {
      const code = wordAt(this.bucket(index), 1) - 1;
      if (wordAt(this.bucket(index), 0) === hash && this.holds(code, text, length)) return code;
    }
    setWord(this.bucket(index), 0, hash);
    setWord(this.bucket(index), 1, ++this.count);
    store<u32>(this.offsets.extend(WORD_BYTES), this.values.length);
    const value = this.values.extend(WORD_BYTES + length);
    store<u32>(value, length);
    copyShort(value + WORD_BYTES, text, length);
    if (this.count * 2 > this.bucketCount) this.grow();
    return this.count - 1;
  }

  private grow(): void {
    const old = this.buckets;
    const oldEnd = old + <usize>this.bucketCount * BUCKET_BYTES;
    this.bucketCount *= 2;
    this.buckets = allocateZeroed(<usize>this.bucketCount * BUCKET_BYTES);
    for (let bucket = old; bucket < oldEnd; bucket += BUCKET_BYTES) {
      if (wordAt(bucket, 1) === 0) continue;
      let index = wordAt(bucket, 0);
      while (wordAt(this.bucket(index), 1) !== 0) index++;
      store<u64>(this.bucket(index), load<u64>(bucket));
    }
    release(old);
  }
}
