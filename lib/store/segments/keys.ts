/** The key columns of a segment's row group, and which of its rows a filter can pass. */
import { compileMask, type Filter, filterColumns } from '../../expressions/index.js';
import { locateValues, type PackedValues, uncompress } from '../reader/page.js';
import type { Directory, PagePlace } from './manifest.js';

export function codeBytesFor(values: number): 1 | 2 {
  return values <= 256 ? 1 : 2;
}

export interface KeyColumn {
  dictionary: PackedValues;
  codes: Uint8Array | Uint16Array;
  /** Whether the codes do, as the first column's always do. */
  ascends: boolean;
}

/** Values that each follow their length. */
export function unpackTexts(bytes: Uint8Array, count: number): PackedValues {
  const values = { bytes, starts: new Int32Array(count), lengths: new Int32Array(count) };
  locateValues(values, { width: 0, nullable: false }, 0, count);
  return values;
}

export function unpackKeyColumn(
  head: Uint8Array,
  rows: number,
  key: Directory['keys'][number],
  ascends: boolean,
): KeyColumn {
  const pageAt = ([start, end, plainBytes]: PagePlace) => uncompress(head.subarray(start, end), plainBytes);
  const width = codeBytesFor(key.values);
  const page = pageAt(key.codes);
  const first = page.length - 8 * Math.ceil(rows / 8) * width;
  const bytes = page.subarray(first, first + rows * width);
  return {
    dictionary: unpackTexts(pageAt(key.dictionary), key.values),
    ascends,
    codes: width === 1 ? bytes : new Uint16Array(bytes.slice().buffer),
  };
}

/** Marks the values that pass a filter over one column. */
export type ValueTest = (values: PackedValues) => Uint8Array;

export function compileValueTest(filter: Filter): ValueTest {
  const mask = compileMask(filter);
  return (values) => mask(() => values, values.starts.length);
}

/**
 * Narrows an ascending list of rows, and may keep some that the filter refuses. `columnOf` gives undefined for a
 * column that the table lacks.
 */
export type RowSieve = (rows: Int32Array, columnOf: (name: string) => KeyColumn | undefined) => Int32Array;

/** Each part of the filter that reads one column is asked once for each of that column's distinct values. */
export function compileSieve(filter: Filter): RowSieve {
  const [name, ...others] = filterColumns(filter);
  if (name === undefined) return (rows) => rows;
  if (others.length === 0) {
    const test = compileValueTest(filter);
    return (rows, columnOf) => {
      const column = columnOf(name);
      return column ? keepMarked(rows, column, test(column.dictionary)) : rows;
    };
  }
  if (filter.kind === 'and') {
    const parts = filter.parts.toSorted((a, b) => turnOf(a) - turnOf(b)).map(compileSieve);
    return (rows, columnOf) => parts.reduce((kept, part) => (kept.length > 0 ? part(kept, columnOf) : kept), rows);
  }
  if (filter.kind !== 'or') return rowByRow(filter);
  const parts = filter.parts.map(compileSieve);
  return (rows, columnOf) => {
    const marks = new Uint8Array((rows.at(-1) ?? 0) + 1);
    for (const part of parts) for (const row of part(rows, columnOf)) marks[row] = 1;
    return rows.filter((row) => marks[row]);
  };
}

/** Days pass most rows, so they wait until few are left. A part that may go row by row is dearer still. */
function turnOf(part: Filter): number {
  return 2 * Number(mixesColumns(part)) + Number(filterColumns(part).includes('day'));
}

function mixesColumns(filter: Filter): boolean {
  return 'parts' in filter ? filter.parts.some(mixesColumns) : filterColumns(filter).length > 1;
}

/** For a condition that no one column can answer. */
function rowByRow(filter: Filter): RowSieve {
  const names = filterColumns(filter);
  const mask = compileMask(filter);
  return (rows, columnOf) => {
    const columns = new Map<string, PackedValues>();
    for (const name of names) {
      const column = columnOf(name);
      if (!column) return rows;
      columns.set(name, valuesAt(column, rows));
    }
    const passes = mask((name) => columns.get(name), rows.length);
    return rows.filter((_, index) => passes[index]);
  };
}

/** The first place from `from` on at which `isBefore` no longer holds. */
function bisect(from: number, to: number, isBefore: (place: number) => boolean): number {
  let [low, high] = [from, to];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

function keepMarked(given: Int32Array, { codes, ascends }: KeyColumn, marks: Uint8Array): Int32Array {
  const [least, greatest] = [marks.indexOf(1), marks.lastIndexOf(1)];
  if (least < 0) return given.subarray(0, 0);
  const endOf = (code: number) => bisect(0, given.length, (place) => (codes[given[place] ?? 0] ?? 0) <= code);
  const rows = ascends ? given.subarray(endOf(least - 1), endOf(greatest)) : given;
  if (!(ascends ? marks.subarray(least, greatest) : marks).includes(0)) return rows;
  const kept = new Int32Array(rows.length);
  let count = 0;
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index] ?? 0;
    kept[count] = row;
    count += marks[codes[row] ?? 0] ?? 0;
  }
  return kept.subarray(0, count);
}

export function valuesAt(column: KeyColumn, rows: Int32Array): PackedValues {
  const { dictionary, codes } = column;
  const [starts, lengths] = [new Int32Array(rows.length), new Int32Array(rows.length)];
  for (let index = 0; index < rows.length; index++) {
    const code = codes[rows[index] ?? 0] ?? 0;
    starts[index] = dictionary.starts[code] ?? 0;
    lengths[index] = dictionary.lengths[code] ?? 0;
  }
  return { bytes: dictionary.bytes, starts, lengths, texts: () => textsAt(column, rows) };
}

/** Each distinct value becomes text once. */
function textsAt({ dictionary: { bytes, starts, lengths }, codes }: KeyColumn, rows: Int32Array): (string | null)[] {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const known = new Array<string | undefined>(starts.length);
  const texts = new Array<string | null>(rows.length);
  for (let index = 0; index < rows.length; index++) {
    const code = codes[rows[index] ?? 0] ?? 0;
    known[code] ??= buffer.toString('utf8', starts[code], (starts[code] ?? 0) + (lengths[code] ?? 0));
    texts[index] = known[code] || null;
  }
  return texts;
}
