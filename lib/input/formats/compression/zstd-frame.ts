/** zstd's frames (RFC 8878, 3.1): a header, blocks, and perhaps a checksum. The kernel decodes the blocks. */
import type { Hasher } from '../../../common/checksum.js';
import { DAMAGED_BLOCK, MAX_BLOCK_BYTES } from '../../../kernel/abi/zstd.js';
import type { Exports } from '../../../kernel/generated/zstd.js';
import type { KernelInstance } from '../../../kernel/instance.js';
import { CompressionFault, cutShort } from './window.js';

export type ZstdKernel = Pick<KernelInstance<Exports>, 'exports' | 'bytes'>;

/** Compressed bytes, from `start` to `end` of a view of the kernel's memory. Reading moves `start`. */
export interface ZstdInput {
  bytes: Uint8Array;
  start: number;
  end: number;
}

/** Where a block goes: at `start`, and not past `end`. The frame's earlier bytes run from `history` up to `start`. */
export interface BlockRoom {
  history: number;
  start: number;
  end: number;
}

/** A frame that holds no data. Its bytes follow its header. */
export interface SkippableHeader {
  skipBytes: number;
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
/** The most input that one step reads: a header, or a block and the checksum. */
export const MAX_STEP_BYTES = BLOCK_HEADER_BYTES + MAX_BLOCK_BYTES + WORD_BYTES;

const IS_LAST_BLOCK = 1;
enum BlockType {
  Plain,
  Repeated,
  Compressed,
}

const damaged = (): CompressionFault => new CompressionFault('its data is damaged');

/** Returns where the next `length` bytes start. */
function take(input: ZstdInput, length: number): number {
  if (input.start + length > input.end) throw cutShort();
  input.start += length;
  return input.start - length;
}

function takeNumber(input: ZstdInput, length: number): number {
  const start = take(input, length);
  let number = 0;
  for (let at = input.start - 1; at >= start; at--) number = number * 256 + (input.bytes[at] as number);
  return number;
}

export function readFrameHeader(input: ZstdInput): FrameHeader | SkippableHeader {
  const magic = takeNumber(input, WORD_BYTES);
  if (magic - (magic % 16) === SKIPPABLE_MAGIC) return { skipBytes: takeNumber(input, WORD_BYTES) };
  if (magic !== MAGIC) throw new CompressionFault('it holds something other than zstd data');
  const flags = takeNumber(input, 1);
  if (flags & RESERVED) throw damaged();
  const window = flags & IS_SINGLE_SEGMENT ? undefined : takeNumber(input, 1);
  if (takeNumber(input, DICTIONARY_ID_BYTES[flags & 3] as number) !== 0) {
    throw new CompressionFault('it needs a dictionary; compress it without one');
  }
  const sizeBytes = 1 << (flags >> 6);
  const hasSize = sizeBytes > 1 || window === undefined;
  // Two bytes count from where one leaves off.
  const size = hasSize ? takeNumber(input, sizeBytes) + (sizeBytes === 2 ? 256 : 0) : 0;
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
  readonly #contentBytes: number | undefined;
  readonly #hasher: Hasher | undefined;
  #decodedBytes = 0;

  constructor(kernel: ZstdKernel, input: ZstdInput, header: FrameHeader, newHasher: () => Hasher) {
    this.#kernel = kernel;
    this.#input = input;
    this.#contentBytes = header.contentBytes;
    this.#hasher = header.hasChecksum ? newHasher() : undefined;
    kernel.exports.startZstdFrame();
  }

  /** Returns how many bytes the next block gave. */
  decodeBlock(room: BlockRoom): number {
    const header = takeNumber(this.#input, BLOCK_HEADER_BYTES);
    const length = this.#write((header >> 1) & 3, header >> 3, room);
    this.#decodedBytes += length;
    this.#hasher?.update(this.#kernel.bytes.subarray(room.start, room.start + length));
    if (header & IS_LAST_BLOCK) this.#finish();
    return length;
  }

  #write(type: BlockType, size: number, { history, start, end }: BlockRoom): number {
    if (type > BlockType.Compressed || size > MAX_BLOCK_BYTES) throw damaged();
    const { bytes, exports } = this.#kernel;
    const stored = this.#input.bytes.byteOffset + take(this.#input, type === BlockType.Repeated ? 1 : size);
    if (type === BlockType.Compressed) {
      const length = exports.decodeZstdBlock(stored, size, history, start, Math.min(end, start + MAX_BLOCK_BYTES));
      if (length === DAMAGED_BLOCK) throw damaged();
      return length;
    }
    if (start + size > end) throw damaged();
    if (type === BlockType.Plain) bytes.copyWithin(start, stored, stored + size);
    else bytes.fill(bytes[stored] as number, start, start + size);
    return size;
  }

  #finish(): void {
    if (this.#decodedBytes !== (this.#contentBytes ?? this.#decodedBytes)) throw damaged();
    if (this.#hasher && takeNumber(this.#input, WORD_BYTES) !== Number(this.#hasher.digest() & 0xffffffffn)) {
      throw new CompressionFault('it fails its checksum');
    }
    this.isFinished = true;
  }
}
