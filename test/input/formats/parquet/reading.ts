import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { decompressPage } from '../../../../lib/input/formats/parquet/pages/codecs.js';
import { readParquetSplit } from '../../../../lib/input/formats/parquet/read.js';
import { readSplit } from '../../../../lib/input/formats/read.js';
import {
  BATCH_ROWS,
  CELL_BYTES,
  CELL_KIND_SHIFT,
  CELL_LENGTH_MASK,
  CellKind,
} from '../../../../lib/kernel/abi/cells.js';
import { startEngine } from '../../../../lib/kernel/engine.js';
import { openDuckDb, sqlText } from '../../../support/duckdb.js';
import { tempFolder } from '../../../support/folders.js';

export const duckDb = await openDuckDb({ threads: '1' });
afterAll(() => duckDb.close());
const folder = tempFolder();

/** The bytes that DuckDB writes for a query. */
export async function copyOut(query, options = '') {
  const file = join(folder, 'out.parquet');
  await duckDb.all(`COPY (${query}) TO ${sqlText(file)} ${options && `(${options})`}`);
  return readFileSync(file);
}

const SLACK_BYTES = 64;
const GUARD = Buffer.alloc(64, 0xa5);

/** An engine that notices a write past a block's slack, a block never released, and a cell outside every block. */
function guardedEngine() {
  const real = startEngine();
  const sizes = new Map();
  const allocate = (size) => {
    const pointer = real.exports.allocate(size + GUARD.length);
    real.bytes.set(GUARD, pointer + size + SLACK_BYTES);
    sizes.set(pointer, size);
    return pointer;
  };
  const release = (pointer) => {
    const guard = real.span(pointer + sizes.get(pointer) + SLACK_BYTES, GUARD.length);
    if (!sizes.delete(pointer) || !GUARD.equals(guard)) throw new Error('A block was overrun or released twice.');
    real.exports.release(pointer);
  };
  return {
    sizes,
    exports: { ...real.exports, allocate, release },
    get bytes() {
      return real.bytes;
    },
    get view() {
      return real.view;
    },
    span: (pointer, length) => real.span(pointer, length),
    copyIn: real.copyIn,
  };
}

export const engine = guardedEngine();

/** Decompresses one page between guarded blocks. */
export async function unpackPage(codec, stored, length) {
  const [input, output] = [engine.copyIn(stored), engine.exports.allocate(length)];
  try {
    await decompressPage(
      codec,
      engine,
      { start: input, end: input + stored.length },
      { start: output, end: output + length },
    );
    return Buffer.from(engine.span(output, length));
  } finally {
    for (const block of [input, output]) engine.exports.release(block);
  }
}

let lastBlock;

function cellAt(address, decode) {
  const pointer = engine.view.getUint32(address, true);
  const word = engine.view.getUint32(address + 4, true);
  const [kind, length] = [word >>> CELL_KIND_SHIFT, word & CELL_LENGTH_MASK];
  if (length === 0) return null;
  const end = pointer + length * (kind === CellKind.List ? CELL_BYTES : 1);
  const holds = (block) => pointer >= block && end <= block + engine.sizes.get(block);
  if (!holds(lastBlock)) lastBlock = [...engine.sizes.keys()].find(holds);
  if (!lastBlock) throw new Error('A cell points outside every block.');
  if (kind === CellKind.Text) return Buffer.from(engine.bytes.buffer, pointer, length).toString(decode);
  if (kind === CellKind.List) return Array.from({ length }, (_, item) => cellAt(pointer + item * CELL_BYTES, decode));
  return { [CellKind[kind]]: engine.view.getBigInt64(pointer, true) };
}

function storageOf(bytes, seen) {
  return {
    read: async (_location, { start, end }) => new Uint8Array(bytes.subarray(start, end)),
    async open(_location, { start, end }) {
      seen.reads.push({ start, end, rowsBefore: seen.count });
      seen.openReaders++;
      let position = start;
      return {
        async read(into) {
          const count = bytes.copy(into, 0, position, Math.min(end, position + 300_000));
          position += count;
          seen.deliveries.push({ end: position, rowsBefore: seen.count });
          return count;
        },
        close: async () => void seen.openReaders--,
      };
    },
  };
}

/** Reads one split. A column is a name, used as text, or a request. `keep` chooses the rows to return by number. */
export async function readParquet(content, wanted, settings = {}) {
  const bytes = Buffer.isBuffer(content) ? content : Buffer.from(content);
  const {
    start = 0,
    end = bytes.length,
    location = '/data/events.parquet',
    decode = 'utf8',
    keep = () => true,
    readCell = cellAt,
  } = settings;
  const columns = wanted.map((name) => (typeof name === 'string' ? { name, uses: ['text'] } : name));
  const seen = { rows: [], count: 0, reads: [], deliveries: [], openReaders: 0, progress: 0, peakBytes: 0 };
  const cellBytes = columns.length * BATCH_ROWS * CELL_BYTES;
  const cells = engine.exports.allocate(cellBytes);
  const sink = {
    engine,
    cells,
    async accept(count, placeOf) {
      if (!settings.options?.unnest && placeOf(count - 1).line !== seen.count + count)
        throw new Error('A row is given the wrong place.');
      const kept = [...Array(count).keys()].filter((row) => keep(seen.count + row));
      const byColumn = columns.map((_, column) =>
        kept.map((row) => readCell(cells + (column * BATCH_ROWS + row) * CELL_BYTES, decode)),
      );
      seen.rows.push(...kept.map((_, index) => byColumn.map((values) => values[index])));
      seen.count += count;
      engine.bytes.fill(0xee, cells, cells + cellBytes);
      seen.peakBytes = Math.max(
        seen.peakBytes,
        [...engine.sizes.values()].reduce((sum, size) => sum + size),
      );
    },
    advance(count) {
      seen.progress += count;
    },
    begin() {},
  };
  const source = { storage: storageOf(bytes, seen), options: settings.options ?? {}, columns };
  const split = { object: { location, size: bytes.length, etag: '1' }, start, end, aligned: false };
  const outcome = await (settings.options ? readSplit : readParquetSplit)(source, split, sink).finally(() => {
    engine.exports.release(cells);
    if (engine.sizes.size > 0 || seen.openReaders > 0) throw new Error('The reader left a block or a stream open.');
  });
  return { ...seen, outcome };
}

export async function valuesOf(content, column, settings?) {
  return (await readParquet(content, [column], settings)).rows.map(([value]) => value);
}
