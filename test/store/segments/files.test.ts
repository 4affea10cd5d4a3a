import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { query, run } from '../../../lib/index.js';
import { csv, duckDb, EVENT_HEADER, EVENT_JOB, jobOver, randomEvents } from '../../pipeline/support.js';
import { sqlText } from '../../support/duckdb.js';
import { seededRandom } from '../../support/random.js';

const STATES = 'users_sketch, visitors_sketch, people_sketch, hits, total, least, most';

it("has plain Parquet files, in which DuckDB finds the batch's rows in the order of their keys", async () => {
  const random = seededRandom(3);
  // More places than fit codes of one byte, and enough rows for several pages.
  const events = randomEvents(random, 6000).map(([, user, place, ...rest], index) => [
    `2026-03-${10 + (index % 7)}T12:00:00Z`,
    user,
    random.chance(0.5) ? place : `p${random.below(400)}`,
    ...rest,
  ]);
  const job = jobOver({ 'a.csv': csv([EVENT_HEADER, ...events]) }, EVENT_JOB);
  const [{ files }] = await run(job, { workers: 1 });
  const month = join(job.store, 'segments/2026-03-10_2026-03-16');
  const table = (kind) => `read_parquet(${sqlText(join(month, readdirSync(month)[0], `full/${kind}-*.parquet`))})`;

  const stored = await duckDb.all(
    `SELECT place, day, ${STATES} FROM read_parquet([${files.map(sqlText)}]) ORDER BY place NULLS FIRST, day`,
  );
  expect(await duckDb.all(`SELECT nullif(place, '') AS place, day, ${STATES} FROM ${table('daily')}`)).toEqual(stored);

  const totals = await duckDb.all(
    `SELECT nullif(place, '') AS place, hits::INT AS hits, total::DOUBLE AS total FROM ${table('total')}`,
  );
  expect(totals).toEqual((await query(job, { by: ['place'], metrics: ['hits', 'total'] })).rows);
});
