import { MEBIBYTE } from '../../common/numbers.js';

const SLAB_BYTES = 4 * MEBIBYTE;
/** Enough for a reduce of a few spills. */
const MOST_SPARE_SLABS = 16;

const spare: Uint8Array[] = [];

/**
 * Memory for bytes on their way to or from the storage, which a thread's tasks pass on to each other. New memory must
 * be zeroed and paged in, and every few dozen megabytes of it start a full garbage collection.
 */
export class Buffers {
  #slabs: Uint8Array[] = [];
  #free: Uint8Array = new Uint8Array(0);

  /** Not zeroed. */
  take(bytes: number): Uint8Array {
    if (bytes > SLAB_BYTES) return new Uint8Array(bytes);
    let from = this.#free;
    if (bytes > from.length) {
      from = spare.pop() ?? new Uint8Array(SLAB_BYTES);
      this.#slabs.push(from);
    }
    if (from === this.#free || from.length - bytes > this.#free.length) this.#free = from.subarray(bytes);
    return from.subarray(0, bytes);
  }

  copy(bytes: Uint8Array): Uint8Array {
    const copy = this.take(bytes.length);
    copy.set(bytes);
    return copy;
  }

  /** Ends the use of all that was taken. Not after a failure, when a request may still be at work on some. */
  giveBack(): void {
    spare.push(...this.#slabs.slice(0, MOST_SPARE_SLABS - spare.length));
    this.#slabs = [];
    this.#free = new Uint8Array(0);
  }
}
