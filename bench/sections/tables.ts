/** Planning a day of a large table, and scanning a table beside its own Parquet files. */
import { linkSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseJob } from '../../lib/index.js';
import { openDuckDb, sqlText } from '../../test/support/duckdb.js';
import { DeltaWriter, logName, metaDataOf, protocolOf } from '../../test/support/tables/delta.js';
import { IcebergWriter } from '../../test/support/tables/iceberg.js';
import { alternate, timeSketchtree } from '../measure.js';
import { atMost, duration, figure, size, times } from '../report.js';
import type { PlanUsage } from '../scripts/plan.js';
import { runScript } from '../scripts.js';
import type { Bench, Report } from '../section.js';
import { jobFile } from '../workload.js';

type DuckDb = Awaited<ReturnType<typeof openDuckDb>>;

const ROWS_PER_LISTED_FILE = 100;
const DAYS = 200;
const OTHER_COLUMNS = Array.from({ length: 19 }, (_, index) => `column_${index}`);
const FILES_PER_COMMIT = 1000;
const FIRST_DAY = Date.parse('2026-01-01') / 86_400_000;
const ZONE = 'America/Chicago';
const LIMITS = { seconds: 10, megabytes: 512, ratio: 1.15 };

const microsOf = (day: number): bigint => BigInt(day) * 86_400_000_000n;
const ofEach = <Value>(value: Value) => Object.fromEntries(OTHER_COLUMNS.map((name) => [name, value]));

/** Every commit has files of every day, so that no manifest can be passed over. */
function commitsOf(files: number): { name: string; day: number }[][] {
  const all = Array.from({ length: files }, (_, index) => ({
    name: `data/${String(index).padStart(8, '0')}-5b1f0c7e-93a4-4d2b-8c61-0e7f2a9d4b35.parquet`,
    day: FIRST_DAY + (index % DAYS),
  }));
  return Array.from({ length: Math.ceil(files / FILES_PER_COMMIT) }, () => all.splice(0, FILES_PER_COMMIT));
}

function largeIceberg(duckDb: DuckDb, folder: string, files: number): void {
  const table = new IcebergWriter(duckDb, folder, { ts: 'timestamptz', ...ofEach('string') }, [
    { source: 1, transform: 'day' },
  ]);
  const byId = <Value>(value: Value) =>
    Object.fromEntries(table.schemas[0].map(({ id }: { id: number }) => [id, value]));
  for (const commit of commitsOf(files)) {
    const entries = commit.map(({ name, day }) => {
      const bounds = { ...byId(['a lower bound', 'the upper bound']), 1: [microsOf(day), microsOf(day + 1) - 1n] };
      return { path: join(folder, name), size: 1e8, rows: 1e6, partition: [day], bounds, nulls: byId(0) };
    });
    table.addManifest(entries);
  }
  table.commit();
}

async function largeDelta(duckDb: DuckDb, folder: string, files: number, hasCheckpoint: boolean): Promise<void> {
  const table = new DeltaWriter(duckDb, folder);
  const head = [protocolOf(), metaDataOf({ ts: 'timestamp', ...ofEach('string') })];
  const commits = commitsOf(files).map((commit) =>
    commit.map(({ name, day }) => {
      const [first, last] = [0, 86_399_999].map((offset) => new Date(day * 86_400_000 + offset).toISOString());
      const minValues = { ts: first, ...ofEach(`from ${name.slice(5, 13)}`) };
      const maxValues = { ts: last, ...ofEach('the upper bound') };
      const stats = JSON.stringify({ numRecords: 1e6, minValues, maxValues, nullCount: { ts: 0, ...ofEach(0) } });
      return { add: { path: name, size: 1e8, partitionValues: {}, stats } };
    }),
  );
  if (hasCheckpoint) await table.checkpoint(logName(0, 'checkpoint.parquet'), [...head, ...commits.flat()]);
  else for (const actions of [head, ...commits]) table.commit(...actions);
}

async function planning(bench: Bench, duckDb: DuckDb): Promise<Report> {
  const files = Math.ceil(bench.rows / ROWS_PER_LISTED_FILE / DAYS) * DAYS;
  const tables = {
    Iceberg: (folder: string) => largeIceberg(duckDb, folder, files),
    'Delta Lake, one checkpoint': (folder: string) => largeDelta(duckDb, folder, files, true),
    'Delta Lake, commits only': (folder: string) => largeDelta(duckDb, folder, files, false),
  };
  const rows: string[][] = [];
  for (const [name, write] of Object.entries(tables)) {
    const path = bench.scratch();
    await write(path);
    const metrics = { users: { type: 'theta', column: OTHER_COLUMNS[0] } };
    const job = parseJob({
      name: 'bench',
      input: { path, batchBy: 'ts' },
      store: bench.scratch(),
      time: { zone: ZONE },
      metrics,
    });
    const { seconds, peakBytes, inputBytes } = await runScript<PlanUsage>('plan', { job, batch: '2026-03-02' });
    if (inputBytes !== 2 * (files / DAYS) * 1e8) throw new Error(`The plan of ${name} does not cover two UTC days.`);
    const limits = [atMost(seconds, LIMITS.seconds, ' s'), atMost(peakBytes / 1e6, LIMITS.megabytes, ' MB')];
    rows.push([name, duration(seconds), size(peakBytes), limits.join('; ')]);
  }
  return {
    title: `Planning one day of a table of ${figure(files)} files`,
    columns: ['Table', 'Time', 'Peak memory', 'Limits'],
    rows,
    notes: [
      `The real planner, in a process of its own. Each file has statistics for ${OTHER_COLUMNS.length + 1} columns, and ` +
        `every manifest and commit has files of all ${DAYS} days, so all of the metadata is read.`,
    ],
  };
}

async function scanning(bench: Bench, duckDb: DuckDb): Promise<Report> {
  const [plain, folder] = [bench.scratch(), bench.scratch()];
  const events = `SELECT ts::TIMESTAMP AT TIME ZONE 'UTC' AS ts, user_id, country, device FROM read_parquet(${sqlText(await bench.data('events.parquet'))})`;
  const types = { ts: 'timestamptz', user_id: 'string', country: 'string', device: 'string' };
  const [iceberg, withDeletes] = [bench.scratch(), bench.scratch()].map((own) => new IcebergWriter(duckDb, own, types));
  const delta = new DeltaWriter(duckDb, bench.scratch());
  const file = await iceberg.file(events);
  iceberg.commit(file);
  delta.commit(protocolOf(), metaDataOf({ ...types, ts: 'timestamp' }), { add: { path: file.path, size: file.size } });
  const deleted = Array.from({ length: Math.floor(bench.rows / 100) }, (_, index) => index * 100);
  withDeletes.commit(file, withDeletes.vector(file, deleted));
  linkSync(file.path, join(plain, basename(file.path)));

  const timeOf = (input: string, rows: number) => async (): Promise<number> => {
    const job = jobFile({ input, by: 'device' }, folder);
    rmSync(job.store, { recursive: true, force: true });
    writeFileSync(join(folder, 'job.json'), JSON.stringify(job));
    const { seconds, stdout } = await timeSketchtree([
      'run',
      join(folder, 'job.json'),
      '--workers',
      '1',
      '--format',
      'json',
    ]);
    if (JSON.parse(stdout)[0].rows !== rows) throw new Error(`The run over ${input} did not read ${rows} rows.`);
    return seconds;
  };
  const { 'Plain Parquet': base, ...others } = await alternate(bench.repeats, {
    'Plain Parquet': timeOf(plain, bench.rows),
    Iceberg: timeOf(iceberg.folder, bench.rows),
    'Delta Lake': timeOf(delta.folder, bench.rows),
    'Iceberg, 1% of rows in a deletion vector': timeOf(withDeletes.folder, bench.rows - deleted.length),
  });
  return {
    title: 'Scanning a table',
    columns: ['Input', 'Time', 'Against plain Parquet', 'Limit'],
    rows: [
      ['Plain Parquet', duration(base), '', ''],
      ...Object.entries(others).map(([name, seconds]) => [
        name,
        duration(seconds),
        times(seconds / base),
        atMost(seconds / base, LIMITS.ratio),
      ]),
    ],
    notes: ['Whole runs of the command. Every input is the same Parquet file.'],
  };
}

export async function run(bench: Bench): Promise<Report[]> {
  const duckDb = await openDuckDb();
  try {
    return [await planning(bench, duckDb), await scanning(bench, duckDb)];
  } finally {
    duckDb.close();
  }
}
