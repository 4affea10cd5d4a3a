import type { ByteReader } from '../../../storage/storage.js';

/** Thrown by a decoder, with what is wrong as a clause. The caller names the place. */
export class CompressionFault extends Error {}

export const cutShort = (): CompressionFault => new CompressionFault('it is cut short');

/** A window on a compressed stream. The bytes from `start` to `end` are read but not yet decoded. */
export class InputWindow {
  start = 0;
  end = 0;
  /** Whether the stream has no bytes past `end`. */
  isLast = false;
  bytes: Uint8Array;
  readonly #reader: Pick<ByteReader, 'read'>;

  constructor(reader: Pick<ByteReader, 'read'>, bytes: Uint8Array) {
    this.#reader = reader;
    this.bytes = bytes;
  }

  /** Reads on until `length` bytes wait, and returns whether the stream had that many. */
  async fill(length: number): Promise<boolean> {
    while (this.end - this.start < length && !this.isLast) {
      if (this.start > 0) {
        this.bytes.copyWithin(0, this.start, this.end);
        this.end -= this.start;
        this.start = 0;
      }
      const count = await this.#reader.read(this.bytes.subarray(this.end));
      this.end += count;
      this.isLast = count === 0;
    }
    return this.end - this.start >= length;
  }

  /** The next `length` bytes, valid until the next call. */
  async take(length: number): Promise<Uint8Array> {
    if (!(await this.fill(length))) throw cutShort();
    this.start += length;
    return this.bytes.subarray(this.start - length, this.start);
  }

  /** Whether anything follows but the zeros that tapes and some uploaders pad a file with. */
  async hasMore(): Promise<boolean> {
    while (await this.fill(1)) {
      while (this.start < this.end && this.bytes[this.start] === 0) this.start++;
      if (this.start < this.end) return true;
    }
    return false;
  }
}
