import { setImmediate as yieldToSockets } from 'node:timers/promises';
import { MEBIBYTE } from '../../common/numbers.js';
import type { ByteReader, Location, OpenOptions, ReadOptions } from '../storage.js';
import type { S3Connection } from './connection.js';
import { Download, type ObjectVersion } from './download.js';

/** At $0.0004 per 1,000 requests, parts of this size cost under 3 cents per terabyte. */
const PART_BYTES = 16 * MEBIBYTE;
/** What any reader may buffer. A merge holds many open. */
const QUEUE_BYTES = MEBIBYTE;
/** A reader that has come this far is after more than a header, so parts are fetched ahead of it. */
const STREAMING_BYTES = 2 * MEBIBYTE;
/** The caller is woken for this much at least, and the sockets get a turn as often. */
const TURN_BYTES = 256 << 10;
const PARTS_AHEAD = 3;

/** What the readers of one storage share, so that their memory has a bound however many are open. */
export class ReadAheadBudget {
  freeParts = PARTS_AHEAD;
}

interface ReaderContext {
  connection: S3Connection;
  budget: ReadAheadBudget;
  /** Gives the error to throw in place of the SDK's. */
  explain(error: unknown): Promise<Error>;
}

/** Reads a range as consecutive parts. The later ones arrive on connections of their own while the caller scans. */
export class S3Reader implements ByteReader {
  readonly #context: ReaderContext;
  readonly #object: ObjectVersion;
  readonly #start: number;
  readonly #parts: { download: Download; isAhead: boolean }[] = [];
  #end: number;
  #position: number;
  #requested: number;
  #lastTurn: number;

  private constructor(context: ReaderContext, location: Location, options: ReadOptions) {
    this.#context = context;
    this.#object = { location, etag: options.etag };
    this.#start = options.start ?? 0;
    this.#end = options.end ?? Number.POSITIVE_INFINITY;
    this.#position = this.#start;
    this.#requested = this.#start;
    this.#lastTurn = this.#start;
  }

  /** Waits for the first byte, by when the object is known to be there and its size is known too. */
  static async open(context: ReaderContext, location: Location, options: OpenOptions = {}): Promise<S3Reader> {
    const { signal } = options;
    signal?.throwIfAborted();
    const reader = new S3Reader(context, location, options);
    const close = (): Promise<void> => reader.close();
    signal?.addEventListener('abort', close);
    await reader.#partHolding(1).finally(() => signal?.removeEventListener('abort', close));
    signal?.throwIfAborted();
    return reader;
  }

  get remaining(): number {
    return Math.max(0, this.#limit - this.#position);
  }

  async read(into: Uint8Array): Promise<number> {
    if (this.#position - this.#lastTurn >= TURN_BYTES) {
      this.#lastTurn = this.#position;
      await yieldToSockets();
    }
    const download = await this.#partHolding(Math.min(into.length, TURN_BYTES));
    const count = download?.take(into) ?? 0;
    this.#position += count;
    const atPartEnd = (this.#position - this.#start) % PART_BYTES === 0 || this.remaining === 0;
    if (count > 0 && atPartEnd) this.#dropPart();
    return count;
  }

  async close(): Promise<void> {
    this.#end = this.#position;
    while (this.#parts.length > 0) this.#dropPart();
  }

  get #limit(): number {
    return Math.min(this.#end, this.#object.size ?? this.#end);
  }

  async #partHolding(bytes: number): Promise<Download | undefined> {
    if (this.remaining === 0) return undefined;
    const isStreaming = this.#position - this.#start >= STREAMING_BYTES;
    while (isStreaming && this.#context.budget.freeParts > 0 && this.#requested < this.#limit) this.#addPart(true);
    if (this.#parts.length === 0) this.#addPart(false);
    const download = this.#parts[0]?.download;
    try {
      await download?.waitFor(bytes);
      return download;
    } catch (error) {
      await this.close();
      throw await this.#context.explain(error);
    }
  }

  #addPart(isAhead: boolean): void {
    const range = { start: this.#requested, end: Math.min(this.#requested + PART_BYTES, this.#limit) };
    const download = new Download(this.#context.connection, this.#object, range, isAhead ? PART_BYTES : QUEUE_BYTES);
    this.#parts.push({ download, isAhead });
    this.#requested = range.end;
    if (isAhead) this.#context.budget.freeParts--;
  }

  #dropPart(): void {
    const part = this.#parts.shift();
    part?.download.stop();
    if (part?.isAhead) this.#context.budget.freeParts++;
  }
}
