import { CELL_BYTES } from '../../../../kernel/abi/cells.js';
import { IndexOutcome, RUNS_BYTES } from '../../../../kernel/abi/parquet.js';
import { Allocations } from '../../../../kernel/allocations.js';
import type { ColumnUse } from '../../reader.js';
import type { ByteRange } from '../bytes/ranges.js';
import { ChunkFault, damaged } from '../faults.js';
import { leafConversion } from '../view/widening.js';
import { type Conversion, storedWidth } from './conversion.js';
import { decodeValues, LENGTH_BYTES } from './encodings.js';
import { cutLevels, cutPrefixed, type Page, type PageSource, type StoredPage, takePage, unpackPage } from './pages.js';

/** Levels are decoded to u32s. */
export const LEVEL_BYTES = 4;
/** For the parts of a page that are decoded all at once. */
const MAX_PAGE_ENTRIES = 1 << 25;
const MAX_INDEX_BITS = 32;
const BOOLEAN_TEXTS = new TextEncoder().encode('\x05\0\0\0false\x04\0\0\0true');

/** Writes the page's next `count` values as cells. */
type ValueReader = (cells: number, count: number) => void;

interface Dictionary {
  cells: number;
  size: number;
}

/** Decodes a column chunk, a page at a time, to a cell for each entry: a value, or a null at any depth. */
export class EntryReader {
  /** Entries of the page in hand that are still to be read. */
  left = 0;
  /** In a repeated column, the address of those entries' repetition levels. */
  repetitions = 0;
  /** What the cells of the current batch point into, apart from the page and the dictionary. */
  readonly batchMemory: Allocations;
  readonly #pageMemory: Allocations;
  readonly #chunkMemory: Allocations;
  readonly #source: PageSource;
  readonly #convert: Conversion;
  readonly #width: number | undefined;
  #dictionary: Dictionary | undefined;
  #definitionRuns = 0;
  #readValues: ValueReader = () => {};

  constructor(source: PageSource, uses: readonly ColumnUse[]) {
    const { engine, leaf } = source;
    this.#source = source;
    this.#width = storedWidth(leaf.element);
    this.#convert = leafConversion(engine, leaf, uses);
    this.batchMemory = new Allocations(engine);
    this.#pageMemory = new Allocations(engine);
    this.#chunkMemory = new Allocations(engine);
  }

  /** Moves to the next page that has entries, and returns whether there is one. */
  async nextPage(): Promise<boolean> {
    const source = this.#source;
    while (this.left === 0 && source.bytes.remaining > 0) {
      this.#pageMemory.release();
      const stored = takePage(source);
      await (typeof stored === 'number' ? source.bytes.load(source.engine, stored) : this.#unpack(stored));
    }
    return this.left > 0;
  }

  /** Keeps the page in hand until the batch is done with, since its cells point there. */
  holdPage(): void {
    this.#pageMemory.handTo(this.batchMemory);
  }

  /** Writes the next `count` entries of the page to `cells`. In a repeated column, `definitions` gets their levels. */
  read(cells: number, definitions: number, count: number): void {
    const { engine, leaf } = this.#source;
    const present = this.#readDefinitions(this.#definitionRuns, definitions, count);
    if (present > 0) this.#readValues(cells, present);
    if (present < count) engine.exports.spreadCells(cells, present, definitions, count, leaf.maxDefinition);
    this.left -= count;
    this.repetitions += count * LEVEL_BYTES;
  }

  close(): void {
    if (this.#dictionary) this.#source.engine.exports.dropDictionary(this.#dictionary.cells);
    for (const memory of [this.batchMemory, this.#pageMemory, this.#chunkMemory]) memory.release();
    this.#source.bytes.release(this.#source.engine);
  }

  #unpack(stored: StoredPage): Promise<void> | void {
    if (stored.header.type === 'INDEX_PAGE') return;
    const source = this.#source;
    const { page, filled } = unpackPage(source, stored, this.#pageMemory);
    const start = (): void => {
      source.bytes.settle(source.engine);
      cutLevels(source, stored.header, page);
      if (page.isDictionary) this.#loadDictionary(page);
      else if (page.entryCount > 0) this.#startPage(page);
    };
    return filled ? filled.then(start) : start();
  }

  /** Returns how many of the entries have a value. */
  #readDefinitions(runs: number, definitions: number, count: number): number {
    const { engine, leaf } = this.#source;
    if (leaf.maxDefinition === 0) return count;
    if (leaf.maxRepetition === 0 && engine.exports.skipRepeats(runs, leaf.maxDefinition, count)) return count;
    this.#readRuns(runs, definitions, count);
    return engine.exports.countLevel(definitions, count, leaf.maxDefinition);
  }

  #loadDictionary({ entryCount: size, values, encoding }: Page): void {
    if (this.#dictionary) throw damaged('it has two dictionaries');
    if (size > values.end - values.start || !encoding?.startsWith('PLAIN'))
      throw damaged('its dictionary is not sound');
    const cells = this.#takeEntries(size, CELL_BYTES);
    this.#plainReader(values, this.#pageMemory)(cells, size);
    this.#pageMemory.handTo(this.#chunkMemory);
    this.#dictionary = { cells, size };
    this.#source.engine.exports.holdDictionary(cells, size);
  }

  #startPage(page: Page): void {
    const { maxDefinition, maxRepetition } = this.#source.leaf;
    if (maxRepetition > 0) {
      this.repetitions = this.#takeEntries(page.entryCount, LEVEL_BYTES);
      this.#readRuns(this.#startRuns(page.repetitions, bitsOf(maxRepetition)), this.repetitions, page.entryCount);
    }
    this.#definitionRuns = this.#startRuns(page.definitions, bitsOf(maxDefinition));
    this.#readValues = this.#valueReader(page);
    this.left = page.entryCount;
  }

  #valueReader({ encoding, values, definitions, entryCount }: Page): ValueReader {
    const { engine, leaf } = this.#source;
    // A page of nulls may hold nothing at all, whatever its encoding.
    if (values.start === values.end) return this.#plainReader(values, this.batchMemory);
    if (encoding === 'RLE_DICTIONARY' || encoding === 'PLAIN_DICTIONARY') {
      const bits = engine.view.getUint8(values.start++);
      if (!this.#dictionary || bits > MAX_INDEX_BITS) throw damaged('a page does not fit its dictionary');
      return this.#indexReader(this.#startRuns(values, bits), this.#dictionary);
    }
    if (leaf.element.type === 'BOOLEAN' && (encoding === 'PLAIN' || encoding === 'RLE')) {
      const runs = this.#startRuns(encoding === 'RLE' ? cutPrefixed(engine, values) : values, 1);
      if (encoding === 'PLAIN') engine.exports.startBits(runs, values.start, values.end);
      const cells = this.#pageMemory.take(2 * CELL_BYTES);
      this.#plainReader(this.#copyIn(BOOLEAN_TEXTS), this.#pageMemory)(cells, 2);
      return this.#indexReader(runs, { cells, size: 2 });
    }
    if (encoding === 'PLAIN') return this.#plainReader(values, this.batchMemory);

    const runs = this.#startRuns(definitions, bitsOf(leaf.maxDefinition));
    const present = this.#readDefinitions(runs, this.#takeEntries(entryCount, LEVEL_BYTES), entryCount);
    if (present === 0) return () => {};
    const encoded = { ...values, encoding, count: present, element: leaf.element };
    const { lengths, ...decoded } = decodeValues(engine, this.#pageMemory, encoded);
    return lengths ? this.#arrayReader(decoded.start, lengths) : this.#plainReader(decoded, this.batchMemory);
  }

  /** The lengths are known to fit the page, and there is one for each entry that has a value. */
  #arrayReader(start: number, lengths: number): ValueReader {
    const { readByLengths } = this.#source.engine.exports;
    let cursor = start;
    let done = 0;
    return (cells, count) => {
      cursor = readByLengths(lengths + done * LENGTH_BYTES, cursor, cells, count);
      done += count;
      this.#convert(cells, count, this.batchMemory);
    };
  }

  #plainReader({ start, end }: ByteRange, memory: Allocations): ValueReader {
    const { readByteArrays, readFixedWidth } = this.#source.engine.exports;
    const width = this.#width;
    let cursor = start;
    return (cells, count) => {
      cursor = width ? readFixedWidth(cursor, end, cells, count, width) : readByteArrays(cursor, end, cells, count);
      if (cursor === 0) throw damaged('a page has too few values');
      this.#convert(cells, count, memory);
    };
  }

  #indexReader(runs: number, dictionary: Dictionary): ValueReader {
    const { readIndexedCells } = this.#source.engine.exports;
    return (cells, count) => {
      const outcome = readIndexedCells(runs, cells, count, dictionary.cells, dictionary.size);
      if (outcome === IndexOutcome.TooFew) throw damaged('a page has too few values');
      if (outcome === IndexOutcome.OutOfRange) throw damaged('a page does not fit its dictionary');
    };
  }

  #startRuns({ start, end }: ByteRange, bits: number): number {
    const runs = this.#pageMemory.take(RUNS_BYTES);
    this.#source.engine.exports.startRuns(runs, start, end, bits);
    return runs;
  }

  #readRuns(runs: number, out: number, count: number): void {
    if (!this.#source.engine.exports.readRuns(runs, out, count)) throw damaged('a page has too few values');
  }

  #takeEntries(count: number, bytesEach: number): number {
    if (count <= MAX_PAGE_ENTRIES) return this.#pageMemory.take(count * bytesEach);
    throw new ChunkFault(`has a page of more than ${MAX_PAGE_ENTRIES} values. Write the file with smaller pages`);
  }

  #copyIn(bytes: Uint8Array): ByteRange {
    const start = this.#pageMemory.copy(bytes);
    return { start, end: start + bytes.length };
  }
}

function bitsOf(level: number): number {
  return 32 - Math.clz32(level);
}
