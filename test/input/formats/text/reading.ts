import { probeObject, readSplit } from '../../../../lib/input/formats/read.js';
import {
  BATCH_ROWS,
  CELL_BYTES,
  CELL_KIND_SHIFT,
  CELL_LENGTH_MASK,
  CellKind,
} from '../../../../lib/kernel/abi/cells.js';
import { startEngine } from '../../../../lib/kernel/engine.js';

const engine = startEngine();
const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** A storage of one object, which notes the ranges that are opened. */
function storageOf(bytes: Buffer) {
  const opened = [];
  return {
    opened,
    read: async (_location, { start, end } = {}) => new Uint8Array(bytes.subarray(start, end)),
    async open(_location, { start = 0, end = bytes.length } = {}) {
      const range = { start, end, isClosed: false };
      opened.push(range);
      let position = start;
      return {
        async read(into) {
          const count = bytes.copy(into, 0, position, end);
          position += count;
          return count;
        },
        async close() {
          range.isClosed = true;
        },
      };
    },
  };
}

function cellAt(address) {
  const pointer = engine.view.getUint32(address, true);
  const word = engine.view.getUint32(address + 4, true);
  const length = word & CELL_LENGTH_MASK;
  if (length === 0) return null;
  if (word >>> CELL_KIND_SHIFT === CellKind.Text) return utf8.decode(engine.span(pointer, length));
  return Array.from({ length }, (_, index) => cellAt(pointer + index * CELL_BYTES));
}

async function readOne(source, split, pieceBytes) {
  const cells = engine.exports.allocate(Math.max(1, source.columns.length) * BATCH_ROWS * CELL_BYTES);
  const found = { rows: [], lines: [], bad: [], first: undefined, progress: 0 };
  const sink = {
    engine,
    cells,
    async accept(count, placeOf) {
      for (let row = 0; row < count; row++) {
        found.rows.push(source.columns.map((_, column) => cellAt(cells + (column * BATCH_ROWS + row) * CELL_BYTES)));
        found.lines.push(placeOf(row).line);
      }
      engine.bytes.fill(0xee, cells, cells + source.columns.length * BATCH_ROWS * CELL_BYTES);
    },
    reject: (row) => found.bad.push(row),
    advance(bytes) {
      found.progress += bytes;
    },
    begin(offset) {
      found.first = offset;
    },
  };
  try {
    const outcome = await readSplit(source, split, sink, pieceBytes);
    return { ...found, outcome };
  } finally {
    engine.exports.release(cells);
  }
}

export function sourceOf(content, names, { name = 'events', aligned = [], ...options } = {}) {
  const bytes = Buffer.from(content);
  const columns = names.map((column) => ({ name: column, uses: ['text'], isAligned: aligned.includes(column) }));
  return {
    source: { storage: storageOf(bytes), options, columns },
    object: { location: `/data/${name}`, size: bytes.length, etag: '1' },
  };
}

/** Reads `content` split by split, as the pipeline does: a split that began in the wrong place is read again. */
export async function readContent(content, names, { splitBytes = Infinity, pieceBytes = undefined, ...options } = {}) {
  const { source, object } = sourceOf(content, names, options);
  const isCut = splitBytes < object.size && (await probeObject(source, object)).splittable;
  const step = isCut ? splitBytes : object.size;
  const all = {
    rows: [],
    lines: [],
    bad: [],
    wrongGuesses: 0,
    progress: 0,
    absent: names,
    others: [],
    opened: source.storage.opened,
  };
  let nextRecord: number;
  let linesBefore = 0;
  for (let start = 0; start < object.size; start += step) {
    const end = Math.min(start + step, object.size);
    let part = await readOne(source, { object, start, end, aligned: start === 0 }, pieceBytes);
    all.progress += part.progress;
    if (start > 0 && part.first !== nextRecord) {
      all.wrongGuesses++;
      part = await readOne(source, { object, start: nextRecord, end, aligned: true }, pieceBytes);
    }
    all.rows = all.rows.concat(part.rows);
    all.lines = all.lines.concat(part.lines.map((line) => line + linesBefore));
    all.bad = all.bad.concat(part.bad.map((row) => ({ ...row, line: row.line + linesBefore })));
    all.absent = all.absent.filter((column) => part.outcome.absentColumns.includes(column));
    all.others = part.outcome.otherColumns;
    nextRecord = part.outcome.nextRecord;
    linesBefore += part.outcome.lines;
  }
  return all;
}

/** The rows of content that must have no bad ones. */
export async function rowsOf(content, names, options?) {
  const { rows, bad } = await readContent(content, names, options);
  if (bad.length > 0) throw new Error(`line ${bad[0].line}: ${bad[0].cause}: ${bad[0].detail}`);
  return rows;
}

/** The line and cause of each bad row. */
export const faultsOf = ({ bad }) => bad.map(({ line, cause }) => [line, cause]);

export const kernelMemoryBytes = () => engine.bytes.length;
