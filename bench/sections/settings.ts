/** A search for cliffs: each entry of the list of settings, timed once beside DuckDB. */
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { sqlText } from '../../test/support/duckdb.js';
import { copy } from '../data/files.js';
import { timeStatement } from '../peers.js';
import { atLeast, duration, size, times } from '../report.js';
import type { Bench, Report } from '../section.js';
import { checkExactMetrics, checkRun, timeRun, warmCache } from '../workload.js';
import { SETTINGS, type Setting } from './setting-list.js';

const keysOf = ({ keys = ['country', 'device'] }: Setting): string[] => keys;
const keyNames = (setting: Setting): string[] => keysOf(setting).map((key) => key.replace(/.* AS /, ''));

async function writeInput(bench: Bench, { columns, written, finish }: Setting, path: string): Promise<void> {
  const events = `SELECT *, file_row_number AS n, ts + to_milliseconds(n * 86400000 // ${bench.rows} % 1000) AS moment
    FROM read_parquet(${sqlText(await bench.data('events.parquet'))}, file_row_number = true)`;
  await copy(`SELECT ${columns} FROM (${events})`, path, written);
  await finish?.(path);
}

function question(setting: Setting, input: string, aggregates: Record<string, string>): string {
  const { table = 'read_parquet($file)', day = 'ts::DATE' } = setting;
  const measures = Object.entries(aggregates).map(([name, aggregate]) => `${aggregate} AS ${name}`);
  return `SELECT ${day} AS day, ${[...keysOf(setting), ...measures].join(', ')}
    FROM ${table.replace('$file', () => sqlText(input))} GROUP BY ALL`;
}

async function race(bench: Bench, setting: Setting): Promise<string[]> {
  const { label, file, job, id = 'user_id' } = setting;
  const folder = bench.scratch();
  const [input, answer, exact] = [file, 'answer.parquet', 'exact.parquet'].map((name) => join(folder, name));
  await writeInput(bench, setting, input);
  warmCache(input);
  const { seconds, summary } = await timeRun({ input, by: 'device', fields: job }, folder);
  const estimates = question(setting, input, {
    users: `approx_count_distinct(${id})`,
    ...setting.others,
    ...setting.exact,
  });
  const theirs = await timeStatement('DuckDB', `COPY (${estimates}) TO ${sqlText(answer)} (FORMAT parquet)`);

  const counts = question(setting, input, { users: `count(DISTINCT ${id})`, ...setting.exact });
  await copy(`SELECT * REPLACE (day::VARCHAR AS day) FROM (${counts})`, exact);
  const otherKeys = keyNames(setting).filter((name) => name !== 'country');
  await checkRun(summary, bench.rows, exact, otherKeys.join());
  await checkExactMetrics(summary.files, exact, keyNames(setting).join(), Object.keys(setting.exact ?? {}));
  const bytes = statSync(input).size;
  rmSync(folder, { recursive: true });
  return [
    label,
    size(bytes),
    duration(seconds),
    duration(theirs),
    times(theirs / seconds),
    atLeast(theirs / seconds, 1),
  ];
}

export async function run(bench: Bench): Promise<Report[]> {
  const rows: string[][] = [];
  for (const setting of SETTINGS) {
    console.error(`  ${setting.label}`);
    rows.push(await race(bench, setting));
  }
  return [
    {
      title: 'Settings, beside DuckDB',
      columns: ['Setting', 'Size', 'sketchtree', 'DuckDB', 'Against DuckDB', 'Must reach'],
      rows,
      notes: [
        'The question and the method of the speed section, with one thing changed, and timed once. Parquet has Snappy ' +
          'pages unless the row says otherwise. Counts and sums are checked against exact ones.',
      ],
    },
  ];
}
