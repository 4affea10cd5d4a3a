/** What keeping a number for each id adds to the time of a run. */
import { join } from 'node:path';
import { openDuckDb, sqlText } from '../../test/support/duckdb.js';
import type { DataFile } from '../data/files.js';
import { library, median } from '../measure.js';
import { atMost, duration, times } from '../report.js';
import type { Bench, Section } from '../section.js';
import { LG_K, timeRun, warmCache } from '../workload.js';

const IDS = { column: 'user_id', lgK: LG_K };
const METRICS = [
  { type: 'theta', ...IDS },
  { type: 'tuple', ...IDS },
  { type: 'tuple', ...IDS, value: 'bytes' },
] as const;
const CASES: { file: DataFile; by: 'device' | 'url' }[] = [
  { file: 'events.parquet', by: 'device' },
  { file: 'events.csv', by: 'device' },
  { file: 'events.parquet', by: 'url' },
];
const AT_LEAST = 3;

/** Throws unless the stored rows of each id give DuckDB's count, within twice the bounds. */
async function checkFrequency(bench: Bench, folder: string): Promise<void> {
  const { frequency, loadJob } = await library();
  const [row] = (await frequency(loadJob(join(folder, 'job.json')), { atLeast: [AT_LEAST] })).rows;
  const duckdb = await openDuckDb();
  const [exact] = await duckdb.all(`SELECT count(*) AS users FROM (SELECT user_id
    FROM ${sqlText(await bench.data('events.parquet'))} GROUP BY ALL HAVING count(*) >= ${AT_LEAST})`);
  duckdb.close();
  const error = Math.abs(Number(row?.users) - Number(exact?.users));
  if (!(error <= Number(row?.users_upper) - Number(row?.users_lower))) {
    throw new Error(`frequency gives ${row?.users}, and DuckDB ${exact?.users}.`);
  }
}

export const run: Section = async (bench) => {
  const rows: string[][] = [];
  for (const { file, by } of CASES) {
    const input = await bench.data(file);
    warmCache(input);
    const runs = METRICS.map((users) => ({ users, folder: bench.scratch(), seconds: [] as number[] }));
    for (let round = 0; round < bench.repeats; round++) {
      for (const { users, folder, seconds } of runs) {
        seconds.push((await timeRun({ input, by, fields: { metrics: { users } } }, folder)).seconds);
      }
    }
    await checkFrequency(bench, runs[1]?.folder ?? '');
    const [ofTheta = 0, ...ofTuples] = runs.map(({ seconds }) => median(seconds));
    const ratios = ofTuples.map((seconds) => seconds / ofTheta);
    rows.push([
      `${file}, by country and ${by}`,
      duration(ofTheta),
      ...ratios.map(times),
      atMost(Math.max(...ratios), 1.5),
    ]);
  }
  return [
    {
      title: 'Tuple beside Theta',
      columns: ['Input', 'Theta', 'Tuple of rows', 'Tuple of a column', 'Target'],
      rows,
      notes: ["Whole runs, as multiples of Theta's time. The last kind also reads one more column."],
    },
  ];
};
