/** A year of search events, a Parquet file a day, and the job that reads them. */
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { fingerprint } from '../../../lib/common/checksum.js';
import { openDuckDb, sqlText } from '../../../test/support/duckdb.js';
import { CACHE } from '../../data/files.js';

export const DAYS = 365;
export const dayAt = (index: number): string => new Date(Date.UTC(2025, 0, 1 + index)).toISOString().slice(0, 10);

/** People join and leave through the year, and a few words are far more common than the rest. */
const MACROS = `
  CREATE MACRO draw(d, i, salt) AS (hash(hash(d * 100000000 + i) // 2 + salt) >> 11) / 9007199254740992.0;
  CREATE MACRO word(n) AS
    ['laptop', 'phone', 'garden', 'books', 'shoes', 'toys', 'music', 'tent', 'bike', 'lamp'][1 + n % 10] || (n // 10);
  CREATE MACRO day_of_events(d, rows) AS TABLE
  WITH draws AS (
    SELECT i, (d * rows // 50 + floor(pow(draw(d, i, 1), 2) * rows * 2))::BIGINT AS person,
           floor(pow(draw(d, i, 2), 4) * 20000)::INT AS first,
           floor(pow(draw(d, i, 3), 4) * 20000)::INT AS second
    FROM range(rows) AS t(i)
  )
  SELECT TIMESTAMP '2025-01-01' + to_days(d::INT) + to_seconds(i * 86400 // rows) AS ts,
         'u' || person AS user_id,
         'C' || floor(pow(draw(0, person, 4), 3) * 20)::INT AS country,
         '/' || word(first) || '/' || word(second) AS url
  FROM draws`;

/** The folder of `YYYY-MM-DD.parquet` files, generated once for each size. */
export async function yearOfEvents(rowsPerDay: number): Promise<string> {
  const version = await fingerprint(MACROS.replace(/\s+/g, ' '));
  const folder = join(CACHE, `year-${rowsPerDay}-${version.slice(0, 8)}`);
  mkdirSync(folder, { recursive: true });
  const duckdb = await openDuckDb();
  try {
    await duckdb.all(MACROS);
    for (let day = 0; day < DAYS; day++) {
      const path = join(folder, `${dayAt(day)}.parquet`);
      if (existsSync(path)) continue;
      const draft = `${path}.${process.pid}.draft`;
      await duckdb.all(
        `COPY (FROM day_of_events(${day}::BIGINT, ${rowsPerDay})) TO ${sqlText(draft)} (FORMAT parquet)`,
      );
      renameSync(draft, path);
    }
  } finally {
    duckdb.close();
  }
  return folder;
}

export function yearJob(events: string, store: string) {
  return {
    name: 'year',
    input: { path: join(events, '{date}.parquet') },
    store,
    time: { column: 'ts' },
    dimensions: ['country', { name: 'token', column: 'url', split: 'words' }],
    metrics: { users: { type: 'theta', column: 'user_id' } },
    rollups: [[], ['country']],
  };
}
