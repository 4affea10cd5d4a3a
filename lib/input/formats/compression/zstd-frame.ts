/** zstd's frames (RFC 8878, 3.1): a header, blocks, and perhaps a checksum. The kernel decodes the blocks. */
import { type Hasher, startHasher } from '../../../common/checksum.js';
import { DAMAGED_BLOCK, MAX_BLOCK_BYTES } from '../../../kernel/abi/zstd.js';
import type { Exports } from '../../../kernel/generated/zstd.js';
import type { KernelInstance } from '../../../kernel/instance.js';
import { CompressionFault } from './window.js';

export type ZstdKernel = Pick<KernelInstance<Exports>, 'exports' | 'bytes'>;

/** Compressed bytes, which lie in the kernel's memory. */
export interface ZstdInput {
  /** The next `length` bytes, valid until the next call. Throws if there are fewer. */
  take(length: number): Uint8Array | Promise<Uint8Array>;
}

/** Where a block goes: at `start`, and not past `end`. The frame's earlier bytes run from `history` up to `start`. */
export interface BlockRoom {
  history: number;
  start: number;
  end: number;
}

export interface FrameHeader {
  /** How far back a match can reach. */
  windowBytes: number;
  contentBytes: number | undefined;
  hasChecksum: boolean;
}

const MAGIC = 0xfd2fb528;
/** Sixteen magic numbers, from this one on, start frames that hold no data. */
const SKIPPABLE_MAGIC = 0x184d2a50;
const WORD_BYTES = 4;

const IS_SINGLE_SEGMENT = 0x20;
const RESERVED = 0x08;
const HAS_CHECKSUM = 0x04;
const DICTIONARY_ID_BYTES = [0, 1, 2, 4];
const MIN_WINDOW_BYTES = 1024;

const BLOCK_HEADER_BYTES = 3;
enum BlockType {
  Plain,
  Repeated,
  Compressed,
}

const damaged = (): CompressionFault => new CompressionFault('its data is damaged');

async function takeNumber(input: ZstdInput, length: number): Promise<number> {
  return (await input.take(length)).reduceRight((number, byte) => number * 256 + byte, 0);
}

/** Nothing for a frame that holds no data, which is passed over. */
export async function readFrameHeader(input: ZstdInput): Promise<FrameHeader | undefined> {
  const magic = await takeNumber(input, WORD_BYTES);
  if (magic - (magic % 16) === SKIPPABLE_MAGIC) {
    const length = await takeNumber(input, WORD_BYTES);
    for (let left = length; left > 0; left -= MAX_BLOCK_BYTES) await input.take(Math.min(left, MAX_BLOCK_BYTES));
    return undefined;
  }
  if (magic !== MAGIC) throw new CompressionFault('it holds something other than zstd data');
  const flags = await takeNumber(input, 1);
  if (flags & RESERVED) throw damaged();
  const window = flags & IS_SINGLE_SEGMENT ? undefined : await takeNumber(input, 1);
  if ((await takeNumber(input, DICTIONARY_ID_BYTES[flags & 3] as number)) !== 0) {
    throw new CompressionFault('it needs a dictionary; compress it without one');
  }
  const sizeBytes = 1 << (flags >> 6);
  const hasSize = sizeBytes > 1 || window === undefined;
  // Two bytes count from where one leaves off.
  const size = hasSize ? (await takeNumber(input, sizeBytes)) + (sizeBytes === 2 ? 256 : 0) : 0;
  return {
    windowBytes: window === undefined ? size : MIN_WINDOW_BYTES * 2 ** (window >> 3) * (1 + (window & 7) / 8),
    contentBytes: hasSize ? size : undefined,
    hasChecksum: (flags & HAS_CHECKSUM) !== 0,
  };
}

/** Decodes the blocks after a header, and checks them against it. No other frame may use the kernel meanwhile. */
export class Frame {
  /** Whether the last block has been decoded, and the whole found sound. */
  isFinished = false;
  readonly #kernel: ZstdKernel;
  readonly #input: ZstdInput;
  readonly #header: FrameHeader;
  #hasher: Hasher | undefined;
  #decodedBytes = 0;

  constructor(kernel: ZstdKernel, input: ZstdInput, header: FrameHeader) {
    this.#kernel = kernel;
    this.#input = input;
    this.#header = header;
    kernel.exports.startZstdFrame();
  }

  /** Returns how many bytes the next block gave. */
  async decodeBlock(room: BlockRoom): Promise<number> {
    const header = await takeNumber(this.#input, BLOCK_HEADER_BYTES);
    const [isLast, type, size] = [header & 1, (header >> 1) & 3, header >> 3];
    if (type > BlockType.Compressed || size > MAX_BLOCK_BYTES) throw damaged();
    const length = this.#write(type, size, await this.#input.take(type === BlockType.Repeated ? 1 : size), room);
    this.#decodedBytes += length;
    if (this.#header.hasChecksum) {
      this.#hasher ??= await startHasher();
      this.#hasher.update(this.#kernel.bytes.subarray(room.start, room.start + length));
    }
    if (isLast) await this.#finish();
    return length;
  }

  #write(type: BlockType, size: number, stored: Uint8Array, { history, start, end }: BlockRoom): number {
    const { bytes, exports } = this.#kernel;
    if (type === BlockType.Compressed) {
      const limit = Math.min(end, start + MAX_BLOCK_BYTES);
      const length = exports.decodeZstdBlock(stored.byteOffset, size, history, start, limit);
      if (length === DAMAGED_BLOCK) throw damaged();
      return length;
    }
    if (start + size > end) throw damaged();
    if (type === BlockType.Plain) bytes.set(stored, start);
    else bytes.fill(stored[0] as number, start, start + size);
    return size;
  }

  async #finish(): Promise<void> {
    if (this.#decodedBytes !== (this.#header.contentBytes ?? this.#decodedBytes)) throw damaged();
    if (this.#hasher && (await takeNumber(this.#input, WORD_BYTES)) !== Number(this.#hasher.digest() & 0xffffffffn)) {
      throw new CompressionFault('it fails its checksum');
    }
    this.isFinished = true;
  }
}
