import type { InputFormat, InputOptions } from '../job/input-options.js';
import { BATCH_ROWS, CELL_BYTES } from '../kernel/abi/cells.js';
import { startEngine } from '../kernel/engine.js';
import type { Storage } from '../storage/storage.js';
import { type CellValue, cellValue } from './cell-values.js';
import { matchingColumns } from './formats/column-names.js';
import { describeObject, readSplit } from './formats/read.js';
import type { InputObject, InputSource, RowSink } from './formats/reader.js';
import { badRowError, CHANGED_HEADER } from './formats/text/faults.js';

const MAX_ROWS = 2000;
const MAX_COLUMNS = 200;

export interface ObjectSample {
  format: InputFormat;
  names: string[];
  /** In the order of `names`. */
  rows: CellValue[][];
}

/** An object's columns and first rows. Bad rows, and columns that no job could name, are left out. */
export async function sampleObject(
  storage: Storage,
  object: InputObject,
  options: InputOptions,
): Promise<ObjectSample> {
  const { format, names: allNames } = await describeObject({ storage, options, columns: [] }, object);
  const names = allNames
    .slice(0, MAX_COLUMNS)
    .filter((name) => name.trim() !== '' && matchingColumns(name, allNames).length === 1)
    .map((name) => (matchingColumns(name.trim(), allNames).length === 1 ? name.trim() : name));
  const source: InputSource = {
    storage,
    options: { ...options, firstRows: MAX_ROWS },
    columns: names.map((name) => ({ name, uses: ['text'] })),
  };

  const rows: CellValue[][] = [];
  const engine = startEngine();
  const cells = engine.exports.allocate(names.length * BATCH_ROWS * CELL_BYTES);
  const sink: RowSink = {
    engine,
    cells,
    async accept(rowCount) {
      for (let row = 0; row < rowCount && rows.length < MAX_ROWS; row++) {
        rows.push(names.map((_, column) => cellValue(engine, cells, column, row)));
      }
    },
    reject(row) {
      if (row.cause === CHANGED_HEADER) throw badRowError(object.location, row);
    },
    advance() {},
    begin() {},
  };
  await readSplit(source, { object, start: 0, end: object.size, aligned: true }, sink);
  return { format, names, rows };
}
