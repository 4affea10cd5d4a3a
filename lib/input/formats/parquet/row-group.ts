import { DataError, quote } from '../../../common/errors.js';
import { BATCH_ROWS, CELL_BYTES } from '../../../kernel/abi/cells.js';
import type { Location } from '../../../storage/storage.js';
import type { ColumnUse, RowSink } from '../reader.js';
import type { ChunkBytes } from './bytes/chunk-bytes.js';
import { ChunkFault, damaged } from './faults.js';
import type { Leaf } from './fields.js';
import type { RowGroup } from './footer.js';
import { EntryReader } from './pages/entries.js';
import { type RowReader, rowReaderOf } from './rows.js';

/** A leaf to read, and the column of the batch that it serves. */
export interface Selection {
  leaf: Leaf;
  uses: readonly ColumnUse[];
  column: number;
  /** Set when the leaf is the keys of the map whose values the column holds: the key to look up. */
  key?: Uint8Array;
}

interface OpenChunk extends Selection {
  entries: EntryReader;
  rows: RowReader;
  /** The address of its column in the batch. */
  cells: number;
}

export interface RowGroupSource {
  location: Location;
  group: RowGroup;
  /** A map's keys come after its values. */
  chunks: (Selection & { bytes: ChunkBytes })[];
}

/**
 * Fills the sink's cells, a batch at a time. No batch crosses a page of a flat column, so few pages are held.
 * The work of each batch is in small methods: V8 spends tens of milliseconds optimising one long async loop.
 */
export class RowGroupReader {
  readonly #source: RowGroupSource;
  readonly #sink: Pick<RowSink, 'engine' | 'cells'>;
  readonly #open: OpenChunk[] = [];
  /** The chunk that a fault belongs to. */
  #current: Selection | undefined;

  constructor(source: RowGroupSource, sink: Pick<RowSink, 'engine' | 'cells'>) {
    this.#source = source;
    this.#sink = sink;
  }

  async read(deliver: (rowCount: number) => void | Promise<void>): Promise<void> {
    const { location, group } = this.#source;
    try {
      this.#openChunks();
      await this.#readBatches(deliver);
      this.#current = this.#open.find(({ entries }) => entries.left > 0);
      if (this.#current) throw damaged('it has too many rows');
    } catch (error) {
      if (!(error instanceof ChunkFault) || !this.#current) throw error;
      const place = `column ${quote(this.#current.leaf.name)} of row group ${group.number}`;
      throw new DataError(`${location}: ${place} ${error.message}.`);
    } finally {
      for (const { entries } of this.#open) entries.close();
    }
  }

  #openChunks(): void {
    const { engine, cells } = this.#sink;
    for (const chunk of this.#source.chunks) {
      this.#current = chunk;
      const { leaf, bytes, uses, column } = chunk;
      const codec = this.#source.group.chunks[leaf.index]?.codec;
      const entries = new EntryReader({ engine, bytes, leaf, codec }, uses);
      const rows = rowReaderOf(engine, leaf, entries);
      this.#open.push({ ...chunk, entries, rows, cells: cells + column * BATCH_ROWS * CELL_BYTES });
    }
  }

  async #readBatches(deliver: (rowCount: number) => void | Promise<void>): Promise<void> {
    const hasLists = this.#open.some(isRepeated);
    for (let left = this.#source.group.rows; left > 0; ) {
      if (this.#open.some(needsPage)) await this.#loadPages();
      const rowCount = this.#readFlatColumns(Math.min(left, BATCH_ROWS));
      if (hasLists) await this.#readLists(rowCount);
      await deliver(rowCount);
      left -= rowCount;
    }
  }

  async #loadPages(): Promise<void> {
    for (const chunk of this.#open.filter(needsPage)) {
      this.#current = chunk;
      if (!(await chunk.entries.nextPage())) throw damaged('it has too few rows');
    }
  }

  /** Starts a batch of as many rows as every column has at hand, and returns that number. */
  #readFlatColumns(maxRows: number): number {
    let rowCount = maxRows;
    this.#open.forEach((chunk) => {
      this.#current = chunk;
      chunk.entries.batchMemory.release();
      rowCount = Math.min(rowCount, chunk.rows.rowsAtHand());
    });
    this.#open.forEach((chunk) => {
      this.#current = chunk;
      if (!isRepeated(chunk)) chunk.rows.read(chunk.cells, rowCount);
    });
    return rowCount;
  }

  async #readLists(rowCount: number): Promise<void> {
    for (const chunk of this.#open.filter(isRepeated)) {
      this.#current = chunk;
      const { key, cells, rows, entries } = chunk;
      const lists = key ? entries.batchMemory.take(rowCount * CELL_BYTES) : cells;
      await rows.read(lists, rowCount);
      if (
        key &&
        !this.#sink.engine.exports.pickMapValues(lists, cells, rowCount, entries.batchMemory.copy(key), key.length)
      ) {
        throw damaged('its keys and values do not pair up');
      }
    }
  }
}

function needsPage({ entries }: OpenChunk): boolean {
  return entries.left === 0;
}

function isRepeated({ leaf }: Selection): boolean {
  return leaf.maxRepetition > 0;
}
