import { DataError } from '../../../common/errors.js';
import type { ByteReader, Storage } from '../../../storage/storage.js';
import type { InputObject } from '../reader.js';

/** How far past a split's end to ask for at first. Most records end well within it. */
export const TAIL_BYTES = 1 << 16;

/** Reads an object from `position` to its end, but asks the storage only for as much as is likely to be used. */
export class StoredReader implements ByteReader {
  #range: ByteReader | undefined;
  #rangeEnd = 0;
  #tailBytes = TAIL_BYTES;

  constructor(
    private readonly storage: Storage,
    private readonly object: InputObject,
    public position: number,
    /** Where the caller expects to stop. */
    public plannedEnd: number,
  ) {}

  async read(into: Uint8Array): Promise<number> {
    const { location, size, etag } = this.object;
    if (this.position >= size) return 0;
    if (!this.#range || this.position === this.#rangeEnd) {
      await this.close();
      if (this.#rangeEnd > this.plannedEnd) this.#tailBytes *= 2;
      this.#rangeEnd = Math.min(size, Math.max(this.position, this.plannedEnd) + this.#tailBytes);
      this.#range = await this.storage.open(location, { start: this.position, end: this.#rangeEnd, etag });
    }
    const count = await this.#range.read(into);
    if (count === 0) throw new DataError(`${location} ended after ${this.position} of its ${size} bytes.`);
    this.position += count;
    return count;
  }

  async close(): Promise<void> {
    const range = this.#range;
    this.#range = undefined;
    await range?.close();
  }
}

/** A reader whose first bytes can be looked at before they are read. */
export class PeekableReader implements ByteReader {
  #peeked: Buffer = Buffer.alloc(0);

  constructor(private readonly source: ByteReader) {}

  /** The next `length` bytes, or all that are left. */
  async peek(length: number): Promise<Buffer> {
    let filled = this.#peeked.length;
    if (filled < length) {
      const bytes = Buffer.allocUnsafe(length);
      bytes.set(this.#peeked);
      for (let count = 1; count > 0 && filled < length; filled += count) {
        count = await this.source.read(bytes.subarray(filled));
      }
      this.#peeked = bytes.subarray(0, filled);
    }
    return this.#peeked.subarray(0, length);
  }

  /** Passes over bytes that have been peeked at. */
  skip(length: number): void {
    this.#peeked = this.#peeked.subarray(length);
  }

  async read(into: Uint8Array): Promise<number> {
    if (this.#peeked.length === 0) return this.source.read(into);
    const count = this.#peeked.copy(into);
    this.skip(count);
    return count;
  }

  close(): Promise<void> {
    return this.source.close();
  }
}
