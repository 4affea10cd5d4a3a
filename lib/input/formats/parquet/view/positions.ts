/** Rows that are deleted by their positions. */
import { DataError } from '../../../../common/errors.js';
import { BATCH_ROWS, CELL_BYTES, CELL_KIND_SHIFT, CellKind } from '../../../../kernel/abi/cells.js';
import type { Engine } from '../../../../kernel/engine.js';
import type { Location } from '../../../../storage/storage.js';
import { cellValue } from '../../../cell-values.js';
import type { ColumnPath, DeleteFile, ObjectView } from '../../../view/view.js';
import { readBitmap, unframe } from './bitmaps.js';
import { chooseByPath } from './columns.js';
import type { RowSet } from './row-set.js';
import { eachDeleteFile, type FilePart, type SideReader } from './side-reader.js';

const COLUMNS: ColumnPath[] = [
  [{ name: 'file_path', id: 2147483546, storedNames: ['file_path'] }],
  [{ name: 'pos', id: 2147483545, storedNames: ['pos'] }],
];
/** Four bytes each. */
const MAX_KEPT_POSITIONS = 1 << 24;
const NO_ROW = 2 ** 32 - 1;

function positionsIn({ view }: Engine, cells: number, from: number, to: number, location: Location): Uint32Array {
  const positions = new Uint32Array(to - from);
  for (let row = from; row < to; row++) {
    const cell = cells + (BATCH_ROWS + row) * CELL_BYTES;
    if (view.getUint32(cell + 4, true) >>> CELL_KIND_SHIFT !== CellKind.Integer) {
      throw new DataError(`${location} should list deleted rows, but has a row with no position.`);
    }
    const value = view.getUint32(cell, true);
    positions[row - from] = view.getUint32(value + 4, true) === 0 ? view.getUint32(value, true) : NO_ROW;
  }
  return positions;
}

/** One delete file may serve all of a task's objects, so what it says of the others is kept, as far as memory allows. */
export class PositionDeletes {
  readonly #kept = new Map<Location, { rows: number; byPath: Map<string, Uint32Array[]> }>();
  #keptRows = 0;

  constructor(private readonly reader: SideReader) {}

  async mark({ storage, location }: FilePart, view: ObjectView, skipped: RowSet): Promise<void> {
    const { vectors = [], positionFiles = [], path = location } = view;
    const add = (row: number): void => skipped.add(row);
    const addAll = (positions: Uint32Array): void => positions.forEach(add);
    for (const vector of vectors) {
      if ('bitmap' in vector) readBitmap(Buffer.from(vector.bitmap, 'base64'), add, location);
      else {
        const frame = await storage.read(vector.location, { start: vector.start, end: vector.end });
        readBitmap(unframe(frame, vector.location), add, vector.location);
      }
    }
    for (const file of positionFiles) this.#kept.get(file.location)?.byPath.get(path)?.forEach(addAll);
    const unread = positionFiles.filter((file) => !this.#kept.has(file.location));
    if (unread.length > 0) this.#keepOnly(positionFiles);
    await eachDeleteFile(storage, unread, (part) => this.#read(part, path, addAll));
  }

  /** Objects come a partition at a time, so the others are done with. */
  #keepOnly(files: readonly DeleteFile[]): void {
    const wanted = new Set(files.map(({ location }) => location));
    for (const [location, { rows }] of this.#kept) {
      if (wanted.has(location)) continue;
      this.#kept.delete(location);
      this.#keptRows -= rows;
    }
  }

  async #read(part: FilePart, wanted: string, take: (positions: Uint32Array) => void): Promise<void> {
    const { engine } = this.reader;
    const rows = part.groups.reduce((sum, group) => sum + group.rows, 0);
    const byPath = this.#keptRows + rows <= MAX_KEPT_POSITIONS ? new Map<string, Uint32Array[]>() : undefined;
    const choice = chooseByPath(part, COLUMNS, [['text'], ['long']]);
    if (choice.constants.size > 0) throw new DataError(`${part.location} should list deleted rows, but does not.`);
    await this.reader.scan(part, choice, 0, ({ cells, rowCount }) => {
      for (let from = 0, to = 0; from < rowCount; from = to) {
        to = engine.exports.endOfEqualTexts(cells, from, rowCount);
        const path = String(cellValue(engine, cells, 0, from));
        if (path !== wanted && !byPath) continue;
        const positions = positionsIn(engine, cells, from, to, part.location);
        if (path === wanted) take(positions);
        if (byPath && !byPath.get(path)?.push(positions)) byPath.set(path, [positions]);
      }
    });
    if (!byPath) return;
    this.#kept.set(part.location, { rows, byPath });
    this.#keptRows += rows;
  }
}
