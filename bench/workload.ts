/** The job that every section runs, and the check of its answers. */
import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { JobFile } from '../lib/job/job.js';
import type { BatchSummary } from '../lib/pipeline/tasks/steps.js';
import { openDuckDb, sqlText } from '../test/support/duckdb.js';
import { timeSketchtree } from './measure.js';

export const LG_K = 12;
/** Twice the standard error of either sketch at that size. */
const MOST_ERROR = (2 * 1.04) / 2 ** (LG_K / 2);
/** DuckDB's sketch has 64 registers; an error far beyond theirs means that a peer answered another question. */
export const MOST_PEER_ERROR = 0.3;
/** DuckDB adds doubles as doubles. */
const MOST_SUM_ERROR = 1e-9;

export interface Workload {
  input: string;
  /** The dimension beside `country`. */
  by: 'device' | 'url';
  type?: 'hll' | 'theta';
  /** Fields that replace the job's. */
  fields?: Partial<JobFile>;
}

export function jobFile({ input, by, type = 'hll', fields }: Workload, folder: string): JobFile {
  return {
    name: 'bench',
    input: { path: input },
    store: join(folder, 'store'),
    time: { column: 'ts' },
    dimensions: ['country', by],
    metrics: { users: { type, column: 'user_id', lgK: LG_K } },
    ...fields,
  };
}

/** Times `sketchtree run` as a whole process, from an empty store in `folder`. */
export async function timeRun(
  workload: Workload,
  folder: string,
  workers = 1,
  cores = workers,
): Promise<{ seconds: number; summary: BatchSummary }> {
  const job = jobFile(workload, folder);
  const path = join(folder, 'job.json');
  rmSync(job.store, { recursive: true, force: true });
  writeFileSync(path, JSON.stringify(job));
  const args = ['run', path, '--workers', String(workers), '--format', 'json'];
  const { seconds, stdout } = await timeSketchtree(args, { cores });
  return { seconds, summary: JSON.parse(stdout)[0] };
}

/** Reads a file through, so that no contender is the one to fetch it from the disk. */
export function warmCache(path: string): void {
  const [file, buffer] = [openSync(path, 'r'), Buffer.allocUnsafe(1 << 20)];
  while (readSync(file, buffer) > 0);
  closeSync(file);
}

/** The root mean square of the relative errors in some Parquet files. Throws unless they hold exactly the right keys. */
export async function errorOf(files: string[], exact: string, by: string): Promise<number> {
  const duckdb = await openDuckDb();
  const [row] = await duckdb.all(
    `SELECT count(*) FILTER (found.users IS NULL OR exact.users IS NULL) AS strays,
            count(*) - (SELECT count(*) FROM read_parquet(${sqlText(exact)})) AS repeats,
            sqrt(avg((found.users / exact.users - 1) ** 2)) AS error
     FROM (SELECT day::VARCHAR AS day, country, ${by}, users FROM read_parquet([${files.map(sqlText).join()}])) AS found
     FULL JOIN read_parquet(${sqlText(exact)}) AS exact USING (day, country, ${by})`,
  );
  duckdb.close();
  if (row?.strays !== 0n || row.repeats !== 0n) throw new Error(`${files[0]} does not hold the keys of ${exact}.`);
  return Number(row.error);
}

/** As `errorOf`, and throws if rows are missing or the error is more than a sketch may have. */
export async function checkRun(summary: BatchSummary, rows: number, exact: string, by: string): Promise<number> {
  if (summary.rows !== rows) throw new Error(`The run read ${summary.rows} rows of ${rows}.`);
  const error = await errorOf(summary.files, exact, by);
  if (!(error <= MOST_ERROR))
    throw new Error(`The estimates in ${summary.files[0]} have a relative error of ${error}.`);
  return error;
}

/** Throws unless the named counts and amounts are right, for every key that is in both. */
export async function checkExactMetrics(files: string[], exact: string, keys: string, names: string[]): Promise<void> {
  const duckdb = await openDuckDb();
  try {
    for (const name of names) {
      const [{ error }] = await duckdb.all(
        `SELECT max(coalesce(abs(found.${name}::DOUBLE - exact.${name}) / greatest(abs(exact.${name}), 1), 1)) AS error
         FROM (SELECT * REPLACE (day::VARCHAR AS day) FROM read_parquet([${files.map(sqlText).join()}])) AS found
         JOIN read_parquet(${sqlText(exact)}) AS exact USING (day, ${keys})`,
      );
      if (!(error <= MOST_SUM_ERROR)) throw new Error(`${name} in ${files[0]} has a relative error of ${error}.`);
    }
  } finally {
    duckdb.close();
  }
}
