/** A spreadsheet saves the id 1234567890123456 as `1.23457E+15`, and many ids then count as one. */

import { cellValue } from '../../input/cell-values.js';
import { Feed, RowFault } from '../../kernel/abi/aggregate.js';
import { BATCH_ROWS, CELL_BYTES } from '../../kernel/abi/cells.js';
import type { Engine } from '../../kernel/engine.js';
import { kindOf, type Metric } from '../../metrics/index.js';
import { type BatchColumns, readingOf } from './columns.js';

/** A spreadsheet shortens a whole column, so the first rows show it, and the others need pay nothing. */
const SAMPLE_ROWS = 256;
const SCIENTIFIC = /^-?\d(?:[.,](\d+))?e\+(\d{2,3})$/i;
/** Numbers of up to 11 digits are written out. */
const LEAST_EXPONENT = 11;
const MAX_LENGTH = 24;
const PLUS = 0x2b;

/** Metrics with different `where`s read one name from different columns of the batch. */
export interface IdColumn {
  name: string;
  column: number;
}

/** Under `idType: long`, a shortened id is a bad row. */
export function textIdColumns(metrics: readonly Metric[], columns: BatchColumns): IdColumn[] {
  const takesText = (metric: Metric): boolean => [Feed.TextIds, Feed.Utf16Ids].includes(kindOf(metric).feed(metric));
  const { names } = columns;
  const indices = new Set(metrics.filter(takesText).map((metric) => columns.indexOf(readingOf(metric))));
  return [...indices].map((column) => ({ name: names[column] ?? '', column }));
}

/** Whether a counted row near the start of a checked batch has a shortened id in `column`. */
export function showsShortenedIds(engine: Engine, cells: number, column: number, rowCount: number): boolean {
  const { bytes, view } = engine;
  for (let row = 0; row < Math.min(rowCount, SAMPLE_ROWS); row++) {
    const cell = cells + (column * BATCH_ROWS + row) * CELL_BYTES;
    // A cell of any kind but text has higher bits set here.
    const length = view.getUint32(cell + Uint32Array.BYTES_PER_ELEMENT, true);
    const end = view.getUint32(cell, true) + length;
    if (length > MAX_LENGTH || (bytes[end - 3] !== PLUS && bytes[end - 4] !== PLUS)) continue;
    const isCounted = engine.exports.rowFault(row) === RowFault.None;
    if (isCounted && isShortened(String(cellValue(engine, cells, column, row)))) return true;
  }
  return false;
}

function isShortened(id: string): boolean {
  const [, places = '', exponent = '0'] = SCIENTIFIC.exec(id) ?? [];
  return Number(exponent) >= LEAST_EXPONENT && places.length < Number(exponent);
}
