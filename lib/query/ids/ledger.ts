import type { Sample } from './samples.js';

const FIRST_BUCKETS = 64;
/** A bucket is three words: the low and high words of a hash, and its mark. */
const BUCKET_WORDS = 3;
const MARK = 2;

export const UNMARKED = 0;

/** A mark, which is a whole number from 1, for each hash that was met. Hashes are even, so they place themselves. */
export class Ledger {
  #words = new Uint32Array(FIRST_BUCKETS * BUCKET_WORDS);
  #mask = FIRST_BUCKETS - 1;
  #size = 0;

  /** Gives each of a sample's first `count` hashes the mark that `next` makes of its present one. */
  update({ words: hashes }: Sample, count: number, next: (mark: number, index: number) => number): void {
    this.#makeRoom(this.#size + count);
    const words = this.#words;
    for (let index = 0; index < count; index++) {
      const low = hashes[2 * index] ?? 0;
      const high = hashes[2 * index + 1] ?? 0;
      const at = this.#find(low, high);
      const mark = words[at + MARK] ?? UNMARKED;
      if (mark === UNMARKED) this.#size++;
      words[at] = low;
      words[at + 1] = high;
      words[at + MARK] = next(mark, index);
    }
  }

  markOf({ words: hashes }: Sample, index: number): number {
    return this.#words[this.#find(hashes[2 * index] ?? 0, hashes[2 * index + 1] ?? 0) + MARK] ?? UNMARKED;
  }

  /** Keeps its memory if that is small, since most series are. */
  clear(): void {
    if (this.#mask < FIRST_BUCKETS) this.#words.fill(0);
    else this.#words = new Uint32Array(FIRST_BUCKETS * BUCKET_WORDS);
    this.#mask = FIRST_BUCKETS - 1;
    this.#size = 0;
  }

  /** Where the hash is, or would go. */
  #find(low: number, high: number): number {
    const words = this.#words;
    for (let bucket = low & this.#mask; ; bucket = (bucket + 1) & this.#mask) {
      const at = bucket * BUCKET_WORDS;
      if (words[at + MARK] === UNMARKED || (words[at] === low && words[at + 1] === high)) return at;
    }
  }

  #makeRoom(size: number): void {
    if (2 * size <= this.#mask + 1) return;
    const old = this.#words;
    const buckets = 2 ** Math.ceil(Math.log2(2 * size));
    const words = new Uint32Array(buckets * BUCKET_WORDS);
    this.#words = words;
    this.#mask = buckets - 1;
    for (let from = 0; from < old.length; from += BUCKET_WORDS) {
      if (old[from + MARK] === UNMARKED) continue;
      const at = this.#find(old[from] ?? 0, old[from + 1] ?? 0);
      for (let word = 0; word < BUCKET_WORDS; word++) words[at + word] = old[from + word] ?? 0;
    }
  }
}
