import { join } from 'node:path';
import { afterAll } from 'vitest';
import { localContext, runWith } from '../../lib/drivers/local/run.js';
import { parseJob } from '../../lib/job/job.js';
import { entryOf, readCatalog, readManifest } from '../../lib/store/catalog.js';
import { openDuckDb, sqlText } from '../support/duckdb.js';
import { tempFolder } from '../support/folders.js';

export const duckDb = await openDuckDb();
afterAll(() => duckDb.close());

export const USERS = { users: { type: 'theta', column: 'user' } };

/** A job over the folder `in`, with its store beside it. */
export function jobIn(folder, { input, ...fields } = {}) {
  return parseJob(
    { name: 'test', store: 'store', metrics: USERS, ...fields, input: { path: 'in/', ...input } },
    folder,
  );
}

export function jobOver(files, fields?) {
  const entries = Object.entries(files).map(([name, content]) => [`in/${name}`, content]);
  return jobIn(tempFolder(Object.fromEntries(entries)), fields);
}

/** Runs the job on this thread, where `context` can replace its storage or its memory. */
export async function runHere(job, { context, ...options } = {}) {
  const [summary] = await runWith({ ...localContext(job), ...context }, { workers: 1, ...options });
  return summary;
}

export async function manifestOf(job, batch = 'all', storage = localContext(job).storage) {
  const entry = entryOf(await readCatalog(storage, job.store), batch);
  return entry && readManifest(storage, job.store, entry);
}

export const grainFiles = (job, grain) => grain.files.map(({ path }) => join(job.store, path));

/** The rows of Parquet files, in stored order, as DuckDB reads them. */
export function parquetRows(files, columns = '*') {
  return files.length === 0 ? [] : duckDb.all(`SELECT ${columns} FROM read_parquet([${files.map(sqlText)}])`);
}

/** Every stored row of every grain. */
export async function storedRows(job, batch?) {
  const { grains } = await manifestOf(job, batch);
  const rows = [];
  for (const grain of grains) rows.push(await parquetRows(grainFiles(job, grain)));
  return rows;
}

/** The bytes of the published files, or undefined before the first run. */
export async function storedBytes(job, batch?, storage = localContext(job).storage) {
  const manifest = await manifestOf(job, batch, storage);
  const read = async (file) => Buffer.from(await storage.read(file)).toString('base64');
  return manifest && Promise.all(manifest.grains.map((grain) => Promise.all(grainFiles(job, grain).map(read))));
}

const csvField = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
export const csv = (rows) => rows.map((row) => `${row.map((value) => csvField(String(value)))}\n`).join('');
export const jsonLines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');

export const EVENT_HEADER = ['ts', 'user', 'place', 'note', 'amount'];
const PLACES = ['Köln', '東京', 'a,b', 'say "hi"', '', 'line\nbreak', '🙂', 'x'.repeat(70)];
/** The last two look like records of their own, which is what fools a guess at a boundary. */
const NOTES = [
  '',
  'plain',
  'two\r\nlines',
  '\n2026-03-01,u1,fake,row,1\n2026-03-02,u2,fake,row,2\n',
  '\n2026-03-01,u,p,',
];

export function randomEvents(random, count, users = 60) {
  return Array.from({ length: count }, () => [
    `2026-03-0${1 + random.below(3)}T0${random.below(10)}:00:00Z`,
    random.chance(0.1) ? '' : `üser-${random.below(users)}`,
    random.pick(PLACES),
    random.pick(NOTES),
    random.chance(0.1) ? '' : ((random.below(20_000) - 5000) / 100).toFixed(2),
  ]);
}

/** Every kind of metric, with sketches small enough to leave their exact phase. */
export const EVENT_JOB = {
  time: { column: 'ts' },
  dimensions: ['place'],
  metrics: {
    users: { type: 'theta', column: 'user', lgK: 4 },
    visitors: { type: 'hll', column: 'user', lgK: 4 },
    people: { type: 'pg-hll', column: 'user', lgK: 5 },
    hits: { type: 'count' },
    total: { type: 'sum', column: 'amount' },
    least: { type: 'min', column: 'amount' },
    most: { type: 'max', column: 'amount' },
  },
  rollups: [[]],
};
