/**
 * A record that outgrows the buffer inside its list of `input.unnest`. Its items stream. What stands round them, the
 * envelope, is read as a record with an empty list: first, through a second reader, if the job wants any field of it.
 */
import { DataError } from '../../../../common/errors.js';
import { MAX_RECORD_BYTES, ScanStop } from '../../../../kernel/abi/scan.js';
import { Allocations } from '../../../../kernel/allocations.js';
import type { Engine } from '../../../../kernel/engine.js';
import type { Location } from '../../../../storage/storage.js';
import { PIECE_BYTES, TextBuffer } from '../buffer.js';
import { type Fault, RECORD_LIMIT } from '../faults.js';
import { countLineEnds } from '../open.js';
import type { KernelSetup } from '../scanner.js';

const OPEN_SQUARE = 0x5b;
const OPEN_BRACE = 0x7b;

export class LongRecord {
  readonly #engine: Engine;
  /** Holds the envelope, into which the cells of the outer columns point. */
  readonly #memory: Allocations;
  /** From the record's start to its list's opening bracket. */
  #opening: Buffer = Buffer.alloc(0);
  #depth = 0;

  constructor(
    private readonly setup: KernelSetup,
    private readonly location: Location,
    private readonly wantsEnvelope: boolean,
  ) {
    this.#engine = setup.engine;
    this.#memory = new Allocations(setup.engine);
  }

  /** Moves `buffer` from the record's start to its list. Returns the line ends passed, or nothing if it has no list. */
  async enter(buffer: TextBuffer): Promise<{ lines: number; fault?: Fault } | undefined> {
    const kernel = this.#engine.exports;
    const list = kernel.jsonListStart();
    if (list < buffer.position) return undefined;
    this.#opening = Buffer.from(this.#engine.span(buffer.position, list + 1 - buffer.position));
    this.#depth = kernel.jsonListDepth();
    const lines = kernel.countLines(buffer.position, list);
    buffer.position = list;
    const closing = this.wantsEnvelope
      ? await this.#lookAhead(buffer.offset)
      : Buffer.from(`]${'}'.repeat(this.#depth)}`);
    const fault = this.#readEnvelope(closing);
    kernel.enterLongList();
    return { lines, fault };
  }

  /** Moves `buffer` from the list's closing bracket to the record's end. */
  async leave(buffer: TextBuffer): Promise<{ lines: number; fault?: Fault }> {
    const closing = await this.#takeClosing(buffer);
    return { lines: countLineEnds(closing.toString('latin1')), fault: this.#readEnvelope(closing) };
  }

  release(): void {
    this.#memory.release();
  }

  async #lookAhead(listOffset: number): Promise<Buffer> {
    const reader = await this.setup.openAt(listOffset);
    const ahead = new TextBuffer(this.#engine, reader, listOffset, Number.POSITIVE_INFINITY, PIECE_BYTES);
    try {
      await ahead.refill();
      await this.#pass(ahead, OPEN_SQUARE, 0, () => {});
      ahead.position--;
      return await this.#takeClosing(ahead);
    } finally {
      ahead.release();
      await reader.close();
    }
  }

  async #takeClosing(buffer: TextBuffer): Promise<Buffer> {
    const pieces: Buffer[] = [];
    let length = 0;
    await this.#pass(buffer, OPEN_BRACE, this.#depth, (piece) => {
      length += piece.length;
      if (length > MAX_RECORD_BYTES) {
        throw new DataError(`${this.location} has a record with more than ${RECORD_LIMIT} after its list.`);
      }
      pieces.push(Buffer.from(piece));
    });
    return Buffer.concat(pieces);
  }

  /** Moves past the end of `depth` levels that are open, or with 0, of the one that opens next. */
  async #pass(buffer: TextBuffer, opener: number, depth: number, take: (piece: Uint8Array) => void): Promise<void> {
    const kernel = this.#engine.exports;
    kernel.startNesting(opener, depth);
    for (;;) {
      const found = kernel.findNestingEnd(buffer.position, buffer.end);
      take(this.#engine.span(buffer.position, (found || buffer.end) - buffer.position));
      buffer.position = found || buffer.end;
      if (found !== 0) return;
      if (buffer.isLast)
        throw new DataError(`${this.location} ends inside a JSON record, so it may have been cut short.`);
      await buffer.refill();
    }
  }

  #readEnvelope(closing: Buffer): Fault | undefined {
    const kernel = this.#engine.exports;
    const text = Buffer.concat([this.#opening, closing]);
    this.#memory.release();
    const start = this.#memory.copy(Buffer.concat([text, Buffer.of(0)]));
    this.setup.beginScan(start + text.length);
    kernel.scanEnvelope(start);
    const stop: ScanStop = kernel.scanStop();
    if (stop === ScanStop.Enough) return undefined;
    return { stop, text, at: kernel.scanFaultAt() - start, detail: kernel.scanFaultDetail() };
  }
}
