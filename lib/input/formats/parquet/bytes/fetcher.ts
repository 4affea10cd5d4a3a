import { DataError } from '../../../../common/errors.js';
import { isS3 } from '../../../../storage/location.js';
import type { ByteReader, Storage } from '../../../../storage/storage.js';
import type { InputObject } from '../../reader.js';
import type { Block, Slice } from './ranges.js';

/** How far reading runs ahead of decoding. */
const AHEAD_BYTES = 1 << 23;
const AHEAD_BLOCKS = 8;
const SPARE_BYTES = 1 << 25;
/** On a disk, chunks of this mean size are worth opening one by one. */
const MIN_DIRECT_BYTES = 1 << 16;

/** The bytes of one column chunk, in order. */
export interface ChunkReader {
  /** The bytes must remain. */
  fill(into: Uint8Array): Promise<void>;
  release(): void;
}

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

/** Reads a plan's blocks ahead of their use. A disk has no wait to hide, so its large chunks go straight to their reader. */
export class BlockFetcher {
  readonly #storage: Storage;
  readonly #object: InputObject;
  /** Blocks not yet started, in the order that they are due. */
  readonly #waiting: Set<Block>;
  /** Blocks started but not yet asked for. */
  readonly #ahead = new Set<Block>();
  readonly #fetches = new Map<Block, Fetch>();
  readonly #isDirect: boolean;
  readonly #closings: Promise<void>[] = [];
  #isClosed = false;

  constructor(storage: Storage, object: InputObject, blocks: readonly Block[]) {
    this.#storage = storage;
    this.#object = object;
    this.#waiting = new Set(blocks);
    const surplus = blocks.reduce(
      (sum, { start, end, sliceCount }) => sum + end - start - sliceCount * MIN_DIRECT_BYTES,
      0,
    );
    this.#isDirect = !isS3(object.location) && surplus > 0;
  }

  /** Nothing is read or held until the first `fill`. */
  openChunk(slices: readonly Slice[]): ChunkReader {
    return this.#isDirect ? this.#openDirect(slices) : this.#openBlocks(slices);
  }

  /** Throws if a file was rewritten under a reader that had not reached its end. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.allSettled([...this.#fetches.values()].map(({ filled }) => filled));
    await Promise.all(this.#closings);
  }

  #openDirect(slices: readonly Slice[]): ChunkReader {
    const { location, etag } = this.#object;
    let opened: Promise<ByteReader> | undefined;
    return {
      fill: (into) => {
        opened ??= this.#storage.open(location, { start: slices[0]?.start, end: slices.at(-1)?.end, etag });
        return opened.then((reader) => this.#fillFrom(reader, into));
      },
      release: () => {
        const closing = opened?.then((reader) => reader.close());
        if (!closing) return;
        // A failure is reported by `close`.
        closing.catch(() => {});
        this.#closings.push(closing);
      },
    };
  }

  /** Holds one slice at a time. */
  #openBlocks(slices: readonly Slice[]): ChunkReader {
    let index = -1;
    let rest: Uint8Array = new Uint8Array();
    const release = (): void => {
      const slice = slices[index];
      if (slice) this.#release(slice);
    };
    const fill = async (into: Uint8Array): Promise<void> => {
      for (let filled = 0; filled < into.length; ) {
        if (rest.length === 0) {
          release();
          rest = await this.#acquire(slices[++index] as Slice);
        }
        const part = rest.subarray(0, into.length - filled);
        into.set(part, filled);
        filled += part.length;
        rest = rest.subarray(part.length);
      }
    };
    return { fill, release };
  }

  /** The bytes stay valid until the slice is released. */
  async #acquire({ block, start, end }: Slice): Promise<Uint8Array> {
    const { buffer, filled } = this.#fetches.get(block) ?? this.#start(block);
    this.#ahead.delete(block);
    this.#readAhead();
    await filled;
    return buffer.subarray(start - block.start, end - block.start);
  }

  #release({ block }: Slice): void {
    const fetch = this.#fetches.get(block);
    if (!fetch || --fetch.slicesLeft > 0) return;
    this.#fetches.delete(block);
    returnBuffer(fetch.buffer);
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
      await this.#fillFrom(reader, buffer.subarray(0, end - start));
    } finally {
      await reader.close();
    }
  }

  async #fillFrom(reader: ByteReader, into: Uint8Array): Promise<void> {
    for (let filled = 0; filled < into.length && !this.#isClosed; ) {
      const length = await reader.read(into.subarray(filled));
      if (length === 0) throw new DataError(`${this.#object.location} was cut short while it was being read.`);
      filled += length;
    }
  }
}
