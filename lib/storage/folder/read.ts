import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { diskFailure, isAbsent, MissingObjectError, ReplacedObjectError } from '../errors.js';
import type { ByteReader, ReadOptions } from '../storage.js';
import { etagOf } from './list.js';

/** Reads are synchronous: from the page cache, a trip through the thread pool costs more than the copy. */
export class FileReader implements ByteReader {
  readonly #path: string;
  readonly #etag: string | undefined;
  readonly #end: number;
  #descriptor: number | undefined;
  #position: number;

  constructor(path: string, { start = 0, end = Number.POSITIVE_INFINITY, etag }: ReadOptions = {}) {
    this.#path = path;
    this.#etag = etag;
    this.#position = start;
    try {
      this.#descriptor = openSync(path, 'r');
      const stats = fstatSync(this.#descriptor, { bigint: true });
      if (stats.isDirectory()) throw new MissingObjectError(path);
      if (etag !== undefined && etagOf(stats) !== etag) throw new ReplacedObjectError(path);
      this.#end = Math.min(end, Number(stats.size));
    } catch (error) {
      this.#closeFile();
      throw isAbsent(error) ? new MissingObjectError(path) : diskFailure(error, 'read', path);
    }
  }

  get remaining(): number {
    return Math.max(0, this.#end - this.#position);
  }

  async read(into: Uint8Array): Promise<number> {
    const wanted = Math.min(into.length, this.remaining);
    if (wanted === 0 || this.#descriptor === undefined) return 0;
    try {
      const count = readSync(this.#descriptor, into, 0, wanted, this.#position);
      this.#position += count;
      if (count === 0 || (this.remaining === 0 && this.#hasChanged())) throw new ReplacedObjectError(this.#path);
      return count;
    } catch (error) {
      throw diskFailure(error, 'read', this.#path);
    }
  }

  /** Unlike an S3 object, a file can be rewritten in place while it is open. A reader that stops early learns so here. */
  async close(): Promise<void> {
    const hasChanged = this.remaining > 0 && this.#hasChanged();
    this.#closeFile();
    if (hasChanged) throw new ReplacedObjectError(this.#path);
  }

  #closeFile(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #hasChanged(): boolean {
    if (this.#etag === undefined || this.#descriptor === undefined) return false;
    return etagOf(fstatSync(this.#descriptor, { bigint: true })) !== this.#etag;
  }
}

export async function readFileRange(path: string, options?: ReadOptions): Promise<Uint8Array> {
  const reader = new FileReader(path, options);
  try {
    const bytes = options?.allocate?.(reader.remaining) ?? new Uint8Array(reader.remaining);
    while (reader.remaining > 0) await reader.read(bytes.subarray(bytes.length - reader.remaining));
    return bytes;
  } finally {
    await reader.close();
  }
}
