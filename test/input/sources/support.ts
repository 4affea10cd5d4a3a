import { join } from 'node:path';
import { query } from '../../../lib/query/query.js';
import { duckDb, jobIn, runHere } from '../../pipeline/support.js';
import { tempFolder } from '../../support/folders.js';
import { DeltaWriter } from '../../support/tables/delta.js';
import { IcebergWriter } from '../../support/tables/iceberg.js';

export const newIceberg = (columns, spec?) => new IcebergWriter(duckDb, join(tempFolder(), 'table'), columns, spec);
export const newDelta = () => new DeltaWriter(duckDb, join(tempFolder(), 'table'));

/** A deletion vector of Delta Lake, for the rows 3, 4, 7, 11, 18 and 29. */
export const INLINE_VECTOR = {
  storageType: 'i',
  pathOrInlineDv: '^Bg9^0rr910000000000iXQKl0rr91000f55c8Xg0@@D72lkbi5=-{L',
  sizeInBytes: 44,
};

/** A job over the table, with a store of its own. */
export function jobOn({ folder }, { input, ...fields } = {}) {
  return jobIn(tempFolder(), { metrics: { n: { type: 'count' } }, ...fields, input: { path: folder, ...input } });
}

/** What a run reads: each row's values of `columns`, joined by bars, in order. */
export async function rowsOf(table, columns, { date, ...fields } = {}) {
  const dimensions = columns.map((column, index) => ({ name: `c${index}`, column }));
  const job = jobOn(table, { ...fields, dimensions });
  await runHere(job, { date });
  const { rows } = await query(job, { by: dimensions.map(({ name }) => name) });
  return rows
    .flatMap((row) => Array(Number(row.n ?? 1)).fill(dimensions.map(({ name }) => row[name] ?? '').join('|')))
    .sort();
}

/** How many rows a run counts, and the sum of their `id`. */
export async function totalsOf(table, { date, ...fields } = {}) {
  const job = jobOn(table, { ...fields, metrics: { total: { type: 'sum', column: 'id' } } });
  const summary = await runHere(job, { date });
  const [row] = (await query(job, {})).rows;
  return { rows: summary.rows, total: Number(row?.total ?? 0), summary };
}

export async function expectedTotals(sql) {
  const [{ rows, total }] = await duckDb.all(
    `SELECT count(*)::INT AS rows, coalesce(sum(id), 0)::DOUBLE AS total FROM (${sql})`,
  );
  return { rows, total };
}
