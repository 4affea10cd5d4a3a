/** Hides the wait for each object's first byte from a caller that reads known objects one after another. */
import { MEBIBYTE } from '../common/numbers.js';
import type { ByteReader, Location, ReadOptions, Storage } from './storage.js';

/** An open reader buffers about a mebibyte, so this bounds memory too. */
export const OBJECTS_AHEAD = 8;
/** An object is opened once it is this near: a tenth of a second on Lambda, and too soon for its connection to time out. */
const LEAD_BYTES = 8 * MEBIBYTE;
/** A range up to this long is kept, and answers every request that lies within it. */
export const KEPT_BYTES = MEBIBYTE;

/** What the caller is expected to ask of an object first. */
export interface ExpectedRead {
  location: Location;
  etag?: string;
  start: number;
  end: number;
}

/** An expected read that is under way. Its failure is thrown only to whoever asks for its bytes. */
class EarlyRead {
  /** How much of the range the caller has yet to get through. */
  unread: number;
  readonly #opening = new AbortController();
  readonly #reader: Promise<ByteReader>;
  #kept: Promise<Uint8Array> | undefined;
  #isTaken = false;

  constructor(
    storage: Storage,
    readonly range: ExpectedRead,
  ) {
    const { location, ...options } = range;
    this.unread = range.end - range.start;
    this.#reader = storage.open(location, { ...options, signal: this.#opening.signal });
    this.#reader.catch(() => undefined);
  }

  /** The bytes asked for, if the range is short and holds them. */
  bytes({ start = 0, end = Number.POSITIVE_INFINITY, etag }: ReadOptions): Promise<Uint8Array> | undefined {
    const { range } = this;
    const length = range.end - range.start;
    if (length > KEPT_BYTES || etag !== range.etag || start < range.start || end > range.end) return undefined;
    this.#kept ??= this.#reader.then((reader) => readUpTo(reader, length));
    return this.#kept.then((kept) => kept.subarray(start - range.start, end - range.start));
  }

  /** The reader itself, for the first request of exactly its range. */
  take({ start = 0, end, etag }: ReadOptions): Promise<ByteReader> | undefined {
    const { range } = this;
    if (this.#isTaken || etag !== range.etag || start !== range.start || end !== range.end) return undefined;
    this.#isTaken = true;
    return this.#reader;
  }

  async close(): Promise<void> {
    if (this.#isTaken) return;
    this.#opening.abort();
    await this.#reader.then((reader) => reader.close()).catch(() => undefined);
  }
}

async function readUpTo(reader: ByteReader, length: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(length);
  let filled = 0;
  for (let count = 1; count > 0 && filled < length; filled += count) count = await reader.read(bytes.subarray(filled));
  return bytes.subarray(0, filled);
}

function readerOf(bytes: Uint8Array): ByteReader {
  let position = 0;
  return {
    async read(into) {
      const piece = bytes.subarray(position, position + into.length);
      into.set(piece);
      position += piece.length;
      return piece.length;
    },
    async close() {},
  };
}

/**
 * A view of `storage` that opens the next of `expected` while the caller reads the current one. Asking for an object
 * gives up those before it. A request that was not expected goes to `storage` as it is. Close the view after use.
 */
export function openingAhead(storage: Storage, expected: readonly ExpectedRead[]): Storage & Pick<ByteReader, 'close'> {
  const waiting = [...expected];
  /** The current object, then those opened ahead of it. */
  const started: EarlyRead[] = [];

  function startMore(): void {
    while (started.length <= OBJECTS_AHEAD && started.reduce((sum, { unread }) => sum + unread, 0) <= LEAD_BYTES) {
      const range = waiting.shift();
      if (!range) return;
      started.push(new EarlyRead(storage, range));
    }
  }

  async function giveUp(count: number): Promise<void> {
    await Promise.all(started.splice(0, count).map((early) => early.close()));
  }

  async function reach(location: Location): Promise<EarlyRead | undefined> {
    if (waiting[0]?.location === location) await giveUp(started.length);
    startMore();
    const position = started.findIndex(({ range }) => range.location === location);
    const early = started[position];
    if (position > 0) await giveUp(position);
    startMore();
    return early;
  }

  function watched(reader: ByteReader, early: EarlyRead): ByteReader {
    return {
      async read(into) {
        const count = await reader.read(into);
        early.unread -= count;
        startMore();
        return count;
      },
      close: () => reader.close(),
    };
  }

  return {
    async open(location, options = {}) {
      const early = await reach(location);
      const bytes = early?.bytes(options);
      if (bytes) return readerOf(await bytes);
      const reader = early?.take(options);
      return early && reader ? watched(await reader, early) : storage.open(location, options);
    },
    async read(location, options = {}) {
      // A copy, since a caller may take the array's whole buffer for its own.
      return (await (await reach(location))?.bytes(options))?.slice() ?? storage.read(location, options);
    },
    close() {
      waiting.length = 0;
      return giveUp(started.length);
    },
    list: (prefix) => storage.list(prefix),
    stat: (location) => storage.stat(location),
    write: (location, pieces, options) => storage.write(location, pieces, options),
    create: (location, pieces, options) => storage.create(location, pieces, options),
    remove: (locations) => storage.remove(locations),
  };
}
