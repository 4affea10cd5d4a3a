import type { Engine } from '../../../../kernel/engine.js';
import type { BlockFetcher, ChunkReader } from './fetcher.js';
import type { ByteRange, Slice } from './ranges.js';

/** One read brings many small pages, or a large one and the header after it. */
const MIN_LOAD_BYTES = 1 << 17;
const HEADER_BYTES = 1 << 10;

/** A column chunk's stored bytes, in order. Those that come next are loaded into the kernel. */
export class ChunkBytes {
  /** Bytes not yet taken, loaded or not. */
  remaining: number;
  readonly #reader: ChunkReader;
  /** The loaded bytes run from `#start` to the end of a block of the kernel's memory. */
  #block = 0;
  #start = 0;
  #end = 0;

  constructor(fetcher: BlockFetcher, slices: readonly Slice[]) {
    this.#reader = fetcher.openChunk(slices);
    this.remaining = slices.reduce((sum, { start, end }) => sum + end - start, 0);
  }

  /** Loads at least the next `length` bytes, or all that remain. Ranges taken before are no longer valid. */
  load(engine: Engine, length: number): Promise<void> {
    const kept = this.loadedBytes;
    this.#moveToBlock(engine, Math.min(this.remaining, Math.max(length + HEADER_BYTES, kept, MIN_LOAD_BYTES)));
    return this.#reader.fill(engine.bytes.subarray(this.#start + kept, this.#end));
  }

  get loadedBytes(): number {
    return this.#end - this.#start;
  }

  /** A window on the loaded bytes. */
  peek(engine: Engine): DataView {
    return new DataView(engine.bytes.buffer, this.#start, this.loadedBytes);
  }

  /** The next `length` bytes, which must be loaded. */
  take(length: number): ByteRange {
    this.#start += length;
    this.remaining -= length;
    return { start: this.#start - length, end: this.#start };
  }

  /** Says that the ranges taken are done with. A large block is let go, or every column would hold one. */
  settle(engine: Engine): void {
    if (this.#start - this.#block > MIN_LOAD_BYTES) this.#moveToBlock(engine, this.loadedBytes);
  }

  release(engine: Engine): void {
    if (this.#block !== 0) engine.exports.release(this.#block);
    this.#reader.release();
  }

  #moveToBlock(engine: Engine, size: number): void {
    const block = engine.exports.allocate(size);
    engine.bytes.copyWithin(block, this.#start, this.#end);
    if (this.#block !== 0) engine.exports.release(this.#block);
    this.#block = block;
    this.#start = block;
    this.#end = block + size;
  }
}
