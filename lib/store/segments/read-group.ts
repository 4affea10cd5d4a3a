/** Reads one row group of a segment: its keys first, and then only the pages that hold the rows which may pass. */
import type { Day } from '../../common/days.js';
import { TABLE_GROUP_KEYS } from '../../kernel/abi/segments.js';
import { locateValues, type PackedValues, uncompress } from '../reader/page.js';
import { type KeyColumn, type RowSieve, unpackKeyColumn, valuesAt } from './keys.js';
import type { Directory, GroupIndex, LeadingValues, ValueChunk, ValuePage } from './manifest.js';

export interface SegmentBlock {
  /** Of the file, relative to the store. */
  path: string;
  rows: number;
  /** About how many will be read. */
  bytes: number;
  group: Pick<GroupIndex, 'head' | 'directory' | 'end'>;
  /** Of its file. */
  leading: LeadingValues;
  /** The table's key columns. */
  keys: string[];
  /** The key and value columns to read. */
  columns: string[];
  /** For a total: one of its days. The question treats them all alike. */
  day?: Day;
}

export interface Rows {
  rows: number;
  columns: Map<string, PackedValues>;
}

/** One file, as the reader of a question sees it. */
export interface FileAccess {
  /** A buffer that lasts as long as the rows do. */
  take(bytes: number): Uint8Array;
  fill(into: Uint8Array, start: number): Promise<void>;
  verify(bytes: Uint8Array, checksum: string): Promise<void>;
  /** Reading across a gap this small costs less than another request. */
  gapBytes: number;
}

const EVERY_ROW = Int32Array.from({ length: TABLE_GROUP_KEYS }, (_, row) => row);

/** A page, its first row in the row group, and the range of the chosen rows that it holds. */
interface WantedPage {
  page: ValuePage;
  firstRow: number;
  from: number;
  to: number;
}

export async function readGroup(file: FileAccess, block: SegmentBlock, sieve: RowSieve): Promise<Rows> {
  const { head, end } = block.group;
  const start = file.take((end - head.end <= file.gapBytes ? end : head.end) - head.start);
  await file.fill(start, head.start);
  const headBytes = start.subarray(0, head.end - head.start);
  await file.verify(headBytes, head.checksum);
  const directory: Directory = JSON.parse(
    new TextDecoder().decode(headBytes.subarray(block.group.directory - head.start)),
  );

  const unpacked = new Map<string, KeyColumn>();
  const columnOf = (name: string): KeyColumn | undefined => {
    const key = directory.keys[block.keys.indexOf(name)];
    if (key && !unpacked.has(name))
      unpacked.set(name, unpackKeyColumn(headBytes, block.rows, key, name === block.keys[0]));
    return unpacked.get(name);
  };
  const rows = sieve(EVERY_ROW.subarray(0, block.rows), columnOf);
  const columns = new Map<string, PackedValues>();
  if (rows.length === 0) return { rows: 0, columns };

  const fill = async (into: Uint8Array, offset: number): Promise<void> => {
    if (start.length === headBytes.length) await file.fill(into, head.end + offset);
    else into.set(start.subarray(headBytes.length + offset).subarray(0, into.length));
  };
  const readColumn = async (name: string): Promise<void> => {
    const key = columnOf(name);
    const chunk = directory.values.find(({ column }) => column === name);
    if (key) columns.set(name, valuesAt(key, rows));
    else if (chunk) columns.set(name, await readValues({ ...file, fill }, chunk, rows));
  };
  await Promise.all(block.columns.map(readColumn));
  if (block.day) columns.set('day', constantColumn(block.day, rows.length));
  return { rows: rows.length, columns };
}

function constantColumn(text: string, rows: number): PackedValues {
  const bytes = Buffer.from(text);
  const texts = () => new Array<string>(rows).fill(text);
  return { bytes, starts: new Int32Array(rows), lengths: new Int32Array(rows).fill(bytes.length), texts };
}

function pagesHolding(pages: readonly ValuePage[], rows: Int32Array): WantedPage[] {
  const wanted: WantedPage[] = [];
  let [firstRow, to] = [0, 0];
  for (const page of pages) {
    const [from, endRow] = [to, firstRow + page[3]];
    while (to < rows.length && (rows[to] ?? 0) < endRow) to++;
    if (to > from) wanted.push({ page, firstRow, from, to });
    firstRow = endRow;
  }
  return wanted;
}

/** Brings the pages into one buffer, and says where each one's body starts in it. */
async function fetchPages(file: FileAccess, pages: ValuePage[]): Promise<{ bytes: Uint8Array; bodies: number[] }> {
  const ranges: { start: number; end: number; at: number }[] = [];
  let size = 0;
  const bodies = pages.map(([start, end]) => {
    let range = ranges.at(-1);
    if (!range || start - range.end > file.gapBytes) {
      range = { start, end, at: size };
      ranges.push(range);
    }
    range.end = end;
    size = range.at + end - range.start;
    return size - (end - start);
  });
  const bytes = file.take(size);
  await Promise.all(ranges.map(({ start, end, at }) => file.fill(bytes.subarray(at, at + end - start), start)));
  for (const [index, [start, end, , , checksum]] of pages.entries()) {
    const body = bodies[index] ?? 0;
    await file.verify(bytes.subarray(body, body + end - start), checksum);
  }
  return { bytes, bodies };
}

async function readValues(file: FileAccess, chunk: ValueChunk, rows: Int32Array): Promise<PackedValues> {
  const wanted = pagesHolding(chunk.pages, rows);
  const pages = wanted.map(({ page }) => page);
  const stored = await fetchPages(file, pages);
  const bytes = chunk.compressed ? file.take(pages.reduce((sum, page) => sum + page[2], 0)) : stored.bytes;
  const mostRows = pages.reduce((most, page) => Math.max(most, page[3]), 0);
  const ofPage = { bytes, starts: new Int32Array(mostRows), lengths: new Int32Array(mostRows) };
  const [starts, lengths] = [new Int32Array(rows.length), new Int32Array(rows.length)];
  let plainEnd = 0;
  for (const [index, { page, firstRow, from, to }] of wanted.entries()) {
    const [start, end, plainBytes, count] = page;
    let body = stored.bodies[index] ?? 0;
    if (chunk.compressed) {
      bytes.set(uncompress(stored.bytes.subarray(body, body + end - start), plainBytes), plainEnd);
      body = plainEnd;
      plainEnd += plainBytes;
    }
    locateValues(ofPage, chunk, body, count);
    for (let at = from; at < to; at++) {
      const row = (rows[at] ?? 0) - firstRow;
      starts[at] = ofPage.starts[row] ?? 0;
      lengths[at] = ofPage.lengths[row] ?? 0;
    }
  }
  return { bytes, starts, lengths };
}
