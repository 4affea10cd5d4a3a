import { BATCH_ROWS } from '../../../kernel/abi/cells.js';
import { MAX_RECORD_BYTES, ScanStop } from '../../../kernel/abi/scan.js';
import type { Engine } from '../../../kernel/engine.js';
import type { Location } from '../../../storage/storage.js';
import type { ConstantColumns } from '../cells/constants.js';
import type { BadRow, RowPlace, RowSink } from '../reader.js';
import type { TextBuffer } from './buffer.js';
import { badRowError, describeFault, type Fault, RECORD_LIMIT } from './faults.js';
import type { Scanner } from './scanner.js';

/** A boundary takes up to this many bytes to recognise. */
const SEEK_LOOKAHEAD = 4;
const MAX_TRIALS = 2000;

/** Drives a scanner over a buffer, and hands what it finds to a sink. */
export class RecordPump {
  /** Line ends passed so far. */
  lines = 0;
  readonly #kernel: Engine['exports'];
  #isInLongList = false;

  constructor(
    private readonly buffer: TextBuffer,
    private readonly scanner: Scanner,
    private readonly sink: RowSink,
    private readonly columns: string[],
    /** What a row holds in the columns that its record does not fill. */
    private readonly defaults: ConstantColumns,
    private readonly location: Location,
  ) {
    this.#kernel = sink.engine.exports;
  }

  /**
   * Moves from an arbitrary byte to the first record after it. Inside a quoted field that can only be a guess: the
   * first boundary after which the text reads well.
   */
  async guessRecord(): Promise<void> {
    const { buffer, scanner } = this;
    await this.#seek(buffer.position, buffer.offset + MAX_RECORD_BYTES);
    let candidate = buffer.position;
    for (let trials = 0; candidate !== 0 && trials < MAX_TRIALS; trials++) {
      if (this.#readsWell(candidate)) {
        buffer.position = candidate;
        break;
      }
      candidate = scanner.seek(candidate, buffer.end - SEEK_LOOKAHEAD);
    }
    scanner.forgetSeenColumns?.();
  }

  /** Reads the records that start before the offset `splitEnd`, and stops at the start of the next. */
  async readUntil(splitEnd: number, onPiece?: () => void): Promise<void> {
    const { buffer, scanner, sink } = this;
    for (;;) {
      const from = buffer.position;
      const firstLine = this.lines + 1;
      const placeAt = (address: number): RowPlace => ({
        line: firstLine + this.#kernel.countLines(from, address),
        unit: 'line',
      });
      const rows = this.#scan(from, buffer.addressOf(splitEnd), BATCH_ROWS);
      const stop: ScanStop = this.#kernel.scanStop();
      buffer.position = this.#kernel.scanPosition();
      this.lines += this.#kernel.scanLines();
      // Rows below a changed header are misread, and their faults would hide the cause.
      if (rows > 0 && (stop !== ScanStop.ChangedHeader || scanner.followHeader))
        await sink.accept(rows, (row) => placeAt(this.#kernel.scanRowStart(row)));

      if (stop === ScanStop.Enough) {
        if (buffer.offset >= splitEnd && !scanner.isInsideRecord?.()) return;
      } else if (stop === ScanStop.LongListEnd) {
        this.#passEnvelope(await scanner.longRecord?.leave(buffer));
        this.#isInLongList = false;
      } else if (stop === ScanStop.ChangedHeader && scanner.followHeader) {
        const header = this.#kernel.scanFaultRecord();
        scanner.followHeader(Buffer.from(sink.engine.span(header, buffer.position - header)).toString('latin1'));
      } else if (stop !== ScanStop.Starved) {
        const record = this.#kernel.scanFaultRecord();
        await this.#reject(stop, record, this.#kernel.scanFaultAt(), placeAt(record));
      } else if (buffer.isLast) {
        return;
      } else if (buffer.isFull) {
        const entered = this.#isInLongList ? undefined : await scanner.longRecord?.enter(buffer);
        if (entered) this.#isInLongList = true;
        else await this.#reject(ScanStop.TooLong, buffer.position, buffer.position, placeAt(buffer.position));
        this.#passEnvelope(entered);
      } else {
        await buffer.refill();
        onPiece?.();
      }
    }
  }

  #passEnvelope({ lines, fault }: { lines: number; fault?: Fault } = { lines: 0 }): void {
    if (fault)
      this.#refuseLongRecord({ line: this.lines + 1, unit: 'line', ...describeFault(fault, this.columns, undefined) });
    this.lines += lines;
  }

  /** Some of its items may have been counted, so it cannot be skipped. */
  #refuseLongRecord(row: BadRow): never {
    throw badRowError(this.location, row, `A record of more than ${RECORD_LIMIT} cannot be skipped.`);
  }

  #scan(from: number, splitEnd: number, maxRows: number): number {
    this.#kernel.beginScan(this.sink.cells, this.buffer.end, this.buffer.isLast);
    this.defaults.fill(maxRows);
    return this.scanner.scan(from, splitEnd, maxRows);
  }

  /** Whether two records can be read from `candidate`. */
  #readsWell(candidate: number): boolean {
    this.#scan(candidate, this.buffer.end, 1);
    const end = this.#kernel.scanPosition();
    if (this.#kernel.scanStop() > ScanStop.Starved || this.scanner.looksWhole?.(candidate, end) === false) return false;
    this.#scan(end, this.buffer.end, 1);
    return this.#kernel.scanStop() <= ScanStop.Starved;
  }

  async #reject(stop: ScanStop, record: number, at: number, place: RowPlace): Promise<void> {
    const { buffer, scanner, sink } = this;
    const text = sink.engine.span(record, buffer.end - record);
    const fault: Fault = { stop, text, at: at - record, detail: this.#kernel.scanFaultDetail() };
    const row = { ...place, ...describeFault(fault, this.columns, scanner.expectedFields) };
    const isEndKnown = buffer.position > record;
    if (!isEndKnown && this.#isInLongList) this.#refuseLongRecord(row);
    if (!isEndKnown) scanner.refuseToResume?.(row);
    sink.reject(row);
    // Only the line that opens a bad quote is lost, not all that the quote seems to hold.
    const isQuote = stop === ScanStop.UnclosedQuote || stop === ScanStop.TextAfterQuote;
    if (!isEndKnown) await this.#seek(isQuote ? at : record, Number.POSITIVE_INFINITY);
  }

  /** Moves past the first boundary at or after the address `from`, or to the end of the text, or gives up at an offset. */
  async #seek(from: number, giveUpAt: number): Promise<void> {
    const { buffer } = this;
    for (let start = from; ; start = buffer.position) {
      const end = buffer.isLast ? buffer.end : Math.max(start, buffer.end - SEEK_LOOKAHEAD);
      const found = this.scanner.seek(start, end);
      this.lines += this.#kernel.countLines(buffer.position, found || end);
      buffer.position = found || end;
      if (found !== 0 || buffer.isLast || buffer.offset >= giveUpAt) return;
      await buffer.refill();
    }
  }
}
