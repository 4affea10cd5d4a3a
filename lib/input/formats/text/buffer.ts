import { MAX_RECORD_BYTES } from '../../../kernel/abi/scan.js';
import type { Engine } from '../../../kernel/engine.js';
import type { ByteReader } from '../../../storage/storage.js';

/** Small enough to stay in the processor's cache from the read to the hash. */
export const PIECE_BYTES = 1 << 19;
const RETURN = 0x0d;
const MIN_READ_BYTES = 1 << 12;
/** The scanners may look at a few bytes before a record. */
const MARGIN_BYTES = 16;

/** A moving window on the text, in kernel memory. `position` and `end` are addresses. */
export class TextBuffer {
  /** The first byte that is still needed. */
  position: number;
  /** A zero byte stands here, which stops any scan. */
  end: number;
  /** Whether the text stops at `end`. */
  isLast = false;
  #block: number;
  /** What to add to an address to get an offset in the text. */
  #shift: number;
  /** A final CR waits for the next piece, which may start with its LF. */
  #holdsReturn = false;

  constructor(
    private readonly engine: Engine,
    private readonly reader: ByteReader,
    offset: number,
    /** Past this offset, reads are as small as they can be. */
    private readonly plannedEnd: number,
    private capacity: number,
  ) {
    this.#block = engine.exports.allocate(MARGIN_BYTES + capacity);
    this.position = this.end = this.#block + MARGIN_BYTES;
    this.#shift = offset - this.position;
  }

  get offset(): number {
    return this.position + this.#shift;
  }

  /** Whether the record at `position` has outgrown the limit. */
  get isFull(): boolean {
    return this.end + Number(this.#holdsReturn) - this.position >= MAX_RECORD_BYTES;
  }

  /** The address of `offset`, or some address past `end` if it has not been read. */
  addressOf(offset: number): number {
    return Math.max(0, Math.min(offset - this.#shift, this.end + 1));
  }

  /** Drops what lies before `position` and reads on. Every address changes. */
  async refill(): Promise<void> {
    if (this.#holdsReturn) this.engine.bytes[this.end++] = RETURN;
    const kept = this.end - this.position;
    this.#moveToFront(kept);
    const wanted = Math.max(this.plannedEnd - this.offset, 2 * kept) + MIN_READ_BYTES;
    const limit = this.position + Math.min(this.capacity, wanted);
    while (this.end < limit && !this.isLast) {
      const count = await this.reader.read(this.engine.span(this.end, limit - this.end));
      this.end += count;
      this.isLast = count === 0;
    }
    this.#holdsReturn = !this.isLast && this.engine.bytes[this.end - 1] === RETURN;
    if (this.#holdsReturn) this.end--;
    this.engine.bytes[this.end] = 0;
  }

  release(): void {
    this.engine.exports.release(this.#block);
  }

  #moveToFront(kept: number): void {
    const { exports } = this.engine;
    const previous = this.#block;
    if (2 * kept > this.capacity && this.capacity < MAX_RECORD_BYTES) {
      this.capacity = Math.min(4 * this.capacity, MAX_RECORD_BYTES);
      this.#block = exports.allocate(MARGIN_BYTES + this.capacity);
    }
    const front = this.#block + MARGIN_BYTES;
    this.engine.bytes.copyWithin(front, this.position, this.end);
    if (previous !== this.#block) exports.release(previous);
    this.#shift += this.position - front;
    this.position = front;
    this.end = front + kept;
  }
}
