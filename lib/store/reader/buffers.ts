/** Buffers come in multiples of this, so that one fits the next row group too. */
const GRAIN_BYTES = 1 << 20;
/** Smaller ones cost less to make than to keep. */
const LEAST_KEPT_BYTES = 1 << 17;

/** What is kept between questions. */
const MOST_SPARE_BYTES = 32 << 20;

/** Lends buffers. A new one must be zeroed and paged in, and a few of them start a full garbage collection. */
export class BufferPool {
  readonly #spare: ArrayBufferLike[] = [];

  /** Not zeroed. */
  take(bytes: number): Uint8Array {
    if (bytes < LEAST_KEPT_BYTES) return new Uint8Array(bytes);
    // One that is too small is dropped, so the pool comes to hold the sizes in use.
    const [spare] = this.#spare.splice(
      this.#spare.findLastIndex(({ byteLength }) => byteLength >= bytes),
      1,
    );
    const fits = spare !== undefined && spare.byteLength >= bytes;
    return new Uint8Array(fits ? spare : new ArrayBuffer(Math.ceil(bytes / GRAIN_BYTES) * GRAIN_BYTES), 0, bytes);
  }

  giveBack({ buffer }: Uint8Array): void {
    const spareBytes = this.#spare.reduce((sum, { byteLength }) => sum + byteLength, buffer.byteLength);
    if (buffer.byteLength >= LEAST_KEPT_BYTES && spareBytes <= MOST_SPARE_BYTES) this.#spare.push(buffer);
  }
}
