import type { BlockFetcher } from './fetcher.js';
import type { Slice } from './ranges.js';

const NOTHING: Uint8Array = new Uint8Array();

/** A column chunk's stored bytes, in order, holding one of its slices at a time. */
export class ChunkBytes {
  /** Bytes not yet skipped. */
  remaining: number;
  readonly #fetcher: BlockFetcher;
  readonly #slices: readonly Slice[];
  #sliceIndex = -1;
  /** Next come the bytes that were copied to join two slices, then the rest of the slice in hand. */
  #joined = NOTHING;
  #rest = NOTHING;

  constructor(fetcher: BlockFetcher, slices: readonly Slice[]) {
    this.#fetcher = fetcher;
    this.#slices = slices;
    this.remaining = slices.reduce((sum, { start, end }) => sum + end - start, 0);
  }

  /** The next `length` bytes, which must remain. They are valid until the next call. */
  async peek(length: number): Promise<Uint8Array> {
    if (length <= this.#joined.length) return this.#joined.subarray(0, length);
    if (this.#joined.length === 0) {
      if (this.#rest.length === 0) await this.#nextSlice();
      if (length <= this.#rest.length) return this.#rest.subarray(0, length);
    }
    const joined = new Uint8Array(length);
    joined.set(this.#joined);
    for (let filled = this.#joined.length; filled < length; ) {
      if (this.#rest.length === 0) await this.#nextSlice();
      const part = this.#rest.subarray(0, length - filled);
      joined.set(part, filled);
      filled += part.length;
      this.#rest = this.#rest.subarray(part.length);
    }
    this.#joined = joined;
    return joined;
  }

  /** Moves past bytes that the last `peek` returned. */
  skip(length: number): void {
    if (this.#joined.length > 0) this.#joined = this.#joined.subarray(length);
    else this.#rest = this.#rest.subarray(length);
    this.remaining -= length;
  }

  /** Lets go of the slice in hand. */
  release(): void {
    const slice = this.#slices[this.#sliceIndex];
    if (slice) this.#fetcher.release(slice);
  }

  async #nextSlice(): Promise<void> {
    this.release();
    this.#rest = await this.#fetcher.acquire(this.#slices[++this.#sliceIndex] as Slice);
  }
}
