/** The files that the benchmark reads, generated once for each row count. */
import { createReadStream, createWriteStream, existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { createGzip } from 'node:zlib';
import { fingerprint } from '../../lib/common/checksum.js';
import { openDuckDb, sqlText } from '../../test/support/duckdb.js';
import { messyEvents, messyJsonLines, tidyEvents, utcDay, withWords } from './events.js';

export const CACHE = fileURLToPath(new URL('../../.cache/bench', import.meta.url));

/** Messy rows are three to five times as long, so there are fewer. */
export const messyRows = (rows: number): number => Math.ceil(rows / 5);

/** Generates the file at `path`; `data` gives the path of another that it is made from. */
type Recipe = (path: string, rows: number, data: (file: DataFile) => Promise<string>) => Promise<void>;

/** Writes a query's rows. With no options, the path's ending gives the format. */
export async function copy(query: string, path: string, options?: string): Promise<void> {
  const duckdb = await openDuckDb();
  try {
    await duckdb.all(`COPY (${query}) TO ${sqlText(path)} ${options ? `(${options})` : ''}`);
  } finally {
    duckdb.close();
  }
}

function fromParquet(query: (table: string) => string, options: string): Recipe {
  return async (path, _, data) => copy(query(`read_parquet(${sqlText(await data('events.parquet'))})`), path, options);
}

function gzipped(file: 'events.csv' | 'events.jsonl'): Recipe {
  return async (path, _, data) => pipeline(createReadStream(await data(file)), createGzip(), createWriteStream(path));
}

function exactCounts(table: string, keys: string, day = 'ts::DATE'): string {
  return `SELECT ${day}::VARCHAR AS day, ${keys}, count(DISTINCT user_id) AS users FROM ${table} GROUP BY ALL`;
}

function exactTotals(table: string, keys: string): string {
  return `SELECT ts::DATE::VARCHAR AS day, ${keys}, count(DISTINCT user_id) AS users, count(*) AS hits, sum(bytes) AS octets
    FROM ${table} GROUP BY ALL`;
}

export type DataFile = keyof typeof RECIPES;

const RECIPES = {
  'events.parquet': (path, rows) => copy(tidyEvents(rows), path, 'FORMAT parquet, COMPRESSION snappy'),
  'events.zstd.parquet': fromParquet((table) => `FROM ${table}`, 'FORMAT parquet, COMPRESSION zstd'),
  'events.csv': fromParquet((table) => `FROM ${table}`, 'FORMAT csv'),
  'events.jsonl': fromParquet((table) => `FROM ${table}`, 'FORMAT json'),
  'events.csv.gz': gzipped('events.csv'),
  'events.jsonl.gz': gzipped('events.jsonl'),
  'messy.csv': (path, rows) => copy(messyEvents(messyRows(rows)), path, 'FORMAT csv, FORCE_QUOTE *'),
  'messy.jsonl': (path, rows) =>
    copy(messyJsonLines(messyRows(rows)), path, "FORMAT csv, HEADER false, QUOTE '', ESCAPE '', DELIMITER '\t'"),
  'exact-by-device.parquet': fromParquet((table) => exactCounts(table, 'country, device'), 'FORMAT parquet'),
  'exact-by-url.parquet': fromParquet((table) => exactCounts(table, 'country, url'), 'FORMAT parquet'),
  'exact-by-word.parquet': fromParquet((table) => exactCounts(withWords(table), 'country, token'), 'FORMAT parquet'),
  'exact-by-device-and-word.parquet': fromParquet(
    (table) => exactTotals(withWords(table), 'country, device, token'),
    'FORMAT parquet',
  ),
  'exact-totals-by-device.parquet': fromParquet((table) => exactTotals(table, 'country, device'), 'FORMAT parquet'),
  'exact-messy.parquet': (path, rows) =>
    copy(
      exactCounts(`(${messyEvents(messyRows(rows))})`, 'country, device', utcDay('ts::TIMESTAMPTZ')),
      path,
      'FORMAT parquet',
    ),
} satisfies Record<string, Recipe>;

export const DATA_FILES = Object.keys(RECIPES) as DataFile[];

/** A folder is named after the generator's text too, so that a change to it never meets old data. */
export async function dataFile(rows: number, file: DataFile): Promise<string> {
  const version = await fingerprint([tidyEvents(rows), messyJsonLines(rows)].join().replace(/\s+/g, ' '));
  const folder = join(CACHE, `${rows}-${version.slice(0, 8)}`);
  const path = join(folder, file);
  if (existsSync(path)) return path;
  mkdirSync(folder, { recursive: true });
  const draft = `${path}.${process.pid}.draft`;
  const recipe: Recipe = RECIPES[file];
  await recipe(draft, rows, (other) => dataFile(rows, other));
  renameSync(draft, path);
  console.error(`Generated ${path}`);
  return path;
}
