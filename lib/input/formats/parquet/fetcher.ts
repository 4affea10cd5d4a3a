import { DataError } from '../../../common/errors.js';
import type { Storage } from '../../../storage/storage.js';
import type { InputObject } from '../reader.js';
import type { Block, Slice } from './ranges.js';

/** How far reading runs ahead of decoding. */
const AHEAD_BYTES = 1 << 23;
const AHEAD_BLOCKS = 8;
const SPARE_BYTES = 1 << 25;

interface Fetch {
  buffer: Uint8Array;
  filled: Promise<void>;
  slicesLeft: number;
}

/** Buffers are used again, by later objects too: fresh pages cost more than the read that fills them. */
const spareBuffers: Uint8Array[] = [];

/** Sizes are powers of two, so that blocks of much the same length share buffers. */
function takeBuffer(length: number): Uint8Array {
  const size = 2 ** Math.ceil(Math.log2(length));
  const index = spareBuffers.findLastIndex((buffer) => buffer.length === size);
  return (index < 0 ? undefined : spareBuffers.splice(index, 1)[0]) ?? new Uint8Array(size);
}

function returnBuffer(buffer: Uint8Array): void {
  spareBuffers.push(buffer);
  while (spareBuffers.reduce((sum, { length }) => sum + length, 0) > SPARE_BYTES) spareBuffers.shift();
}

/** Reads a plan's blocks ahead of their use. */
export class BlockFetcher {
  readonly #storage: Storage;
  readonly #object: InputObject;
  /** Blocks not yet started, in the order that they are due. */
  readonly #waiting: Set<Block>;
  /** Blocks started but not yet asked for. */
  readonly #ahead = new Set<Block>();
  readonly #fetches = new Map<Block, Fetch>();
  #isClosed = false;

  constructor(storage: Storage, object: InputObject, blocks: readonly Block[]) {
    this.#storage = storage;
    this.#object = object;
    this.#waiting = new Set(blocks);
  }

  /** The bytes stay valid until the slice is released. */
  async acquire({ block, start, end }: Slice): Promise<Uint8Array> {
    const { buffer, filled } = this.#fetches.get(block) ?? this.#start(block);
    this.#ahead.delete(block);
    this.#readAhead();
    await filled;
    return buffer.subarray(start - block.start, end - block.start);
  }

  release({ block }: Slice): void {
    const fetch = this.#fetches.get(block);
    if (!fetch || --fetch.slicesLeft > 0) return;
    this.#fetches.delete(block);
    returnBuffer(fetch.buffer);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.allSettled([...this.#fetches.values()].map(({ filled }) => filled));
  }

  #readAhead(): void {
    for (const block of this.#waiting) {
      const aheadBytes = [...this.#ahead].reduce((sum, { start, end }) => sum + end - start, 0);
      if (this.#ahead.size >= AHEAD_BLOCKS || aheadBytes >= AHEAD_BYTES) return;
      this.#ahead.add(block);
      // A failure is reported when the block is asked for.
      this.#start(block).filled.catch(() => {});
    }
  }

  #start(block: Block): Fetch {
    const buffer = takeBuffer(block.end - block.start);
    const fetch = { buffer, filled: this.#fill(block, buffer), slicesLeft: block.sliceCount };
    this.#waiting.delete(block);
    this.#fetches.set(block, fetch);
    return fetch;
  }

  async #fill({ start, end }: Block, buffer: Uint8Array): Promise<void> {
    const { location, etag } = this.#object;
    const reader = await this.#storage.open(location, { start, end, etag });
    try {
      for (let filled = 0; filled < end - start && !this.#isClosed; ) {
        const length = await reader.read(buffer.subarray(filled, end - start));
        if (length === 0) throw new DataError(`${location} was cut short while it was being read.`);
        filled += length;
      }
    } finally {
      await reader.close();
    }
  }
}
