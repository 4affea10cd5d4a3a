import { join } from 'node:path';
import { expect, test } from 'vitest';
import { duckDb, jobIn, parquetRows, runHere } from '../pipeline/support.js';
import { sqlText } from '../support/duckdb.js';
import { tempFolder } from '../support/folders.js';
import { seededRandom } from '../support/random.js';
import { COLUMNS, randomExpression, ZONE } from './random-expressions.js';

const ROUNDS = Number(process.env.SKETCHTREE_ROUNDS ?? 4);
const EXPRESSIONS = 60;
const FORMATS = { csv: 'csv', jsonl: 'json', parquet: 'parquet' };

test.each(Array.from({ length: ROUNDS }, (_, seed) => seed))(
  'random expressions give what DuckDB gives, from CSV, JSON and Parquet (seed %i)',
  async (seed) => {
    const random = seededRandom(seed);
    const cell = (values) => [random.pick(values)].map((value) => (value === null ? 'null' : sqlText(value)));
    const rows = Array.from({ length: 200 }, (_, row) => `('${1000 + row}', ${Object.values(COLUMNS).map(cell)})`);
    await duckDb.all(`create or replace table events as from (values ${rows}) v(id, ${Object.keys(COLUMNS)})`);
    const expressions = Array.from({ length: EXPRESSIONS }, () => randomExpression(random));
    const names = expressions.map((_, index) => `e${index}`);
    const expected = await duckDb.all(
      `select ${expressions.map(({ sql }, index) => `${sql} as ${names[index]}`)} from events order by id`,
    );

    const misfits = [];
    for (const [extension, format] of Object.entries(FORMATS)) {
      const folder = tempFolder({});
      const path = join(folder, `events.${extension}`);
      await duckDb.all(`copy events to ${sqlText(path)} (format ${format})`);
      const derive = Object.fromEntries(expressions.map(({ text }, index) => [names[index], text]));
      const fields = {
        time: { zone: ZONE },
        derive,
        dimensions: ['id', ...names],
        metrics: { rows: { type: 'count' } },
      };
      const summary = await runHere(jobIn(folder, { input: { path }, ...fields }));
      const found = await parquetRows(summary.files);
      for (const name of names) {
        const columnOf = (table) => table.map((row) => row[name]);
        expect(columnOf(found), `${derive[name]}, from ${extension}`).toEqual(columnOf(expected));
      }
      misfits.push(summary.misfitValues);
    }
    expect(Object.keys(misfits[0]).length).toBeGreaterThan(0);
    expect(misfits).toEqual(misfits.map(() => misfits[0]));
  },
);
