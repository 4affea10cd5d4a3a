import type { BlockFetcher, ChunkReader } from './fetcher.js';
import type { Slice } from './ranges.js';

/** A column chunk's stored bytes, in order. */
export class ChunkBytes {
  /** Bytes not yet skipped or moved. */
  remaining: number;
  readonly #reader: ChunkReader;
  /** Bytes that were read to be looked at, and come next. */
  #peeked = new Uint8Array();

  constructor(fetcher: BlockFetcher, slices: readonly Slice[]) {
    this.#reader = fetcher.openChunk(slices);
    this.remaining = slices.reduce((sum, { start, end }) => sum + end - start, 0);
  }

  /** The next `length` bytes, which must remain. */
  async peek(length: number): Promise<Uint8Array> {
    if (length > this.#peeked.length) {
      const longer = new Uint8Array(length);
      longer.set(this.#peeked);
      await this.#reader.fill(longer.subarray(this.#peeked.length));
      this.#peeked = longer;
    }
    return this.#peeked.subarray(0, length);
  }

  /** Moves past bytes that the last `peek` returned. */
  skip(length: number): void {
    this.#peeked = this.#peeked.subarray(length);
    this.remaining -= length;
  }

  /** Fills `into` with the next bytes, which must remain. */
  async moveTo(into: Uint8Array): Promise<void> {
    const known = this.#peeked.subarray(0, into.length);
    into.set(known);
    this.skip(into.length);
    await this.#reader.fill(into.subarray(known.length));
  }

  release(): void {
    this.#reader.release();
  }
}
