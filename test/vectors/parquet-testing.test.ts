import { readdirSync, readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { parquetColumnNames } from '../../lib/input/formats/parquet/read.js';
import { createStorage } from '../../lib/storage/index.js';
import { footerByLibrary, footerOf } from '../input/formats/parquet/footers.js';
import { duckDb, readParquet } from '../input/formats/parquet/reading.js';
import { sqlText } from '../support/duckdb.js';
import { vectorPath } from '../support/folders.js';

const pathOf = (name) => vectorPath('parquet-testing', name);
const FILES = readdirSync(pathOf('')).filter((name) => name.endsWith('.parquet'));
const expectedCsv = (name) => pathOf(name.replace('.parquet', '_expect.csv'));
const WITH_CSV = FILES.filter((name) => readdirSync(pathOf('')).includes(name.replace('.parquet', '_expect.csv')));
/** DuckDB reads neither of these. The first have twins with the same rows; the second has each column twice. */
const OLD_LZ4 = /^(non_)?hadoop_lz4/;
const SPLIT_PAIRS = 'byte_stream_split_extended.gzip.parquet';

/** Each column's values, with lists flattened and nulls left out. */
async function columnsOf(name, decode = 'latin1') {
  const storage = createStorage();
  const names = await parquetColumnNames(storage, await storage.stat(pathOf(name)));
  const { rows } = await readParquet(readFileSync(pathOf(name)), names, { decode });
  const values = names.map((_, column) => rows.flatMap((row) => row[column] ?? []).filter((value) => value !== null));
  return { rows, values };
}

/** SQL for the rows of each leaf under `query`, whose one column is `v`. */
async function leafQueries(query) {
  const [{ column_type: type }] = await duckDb.all(`DESCRIBE ${query}`);
  if (type.endsWith('[]')) return leafQueries(`SELECT unnest(v) AS v FROM (${query})`);
  if (type.startsWith('MAP')) return leafQueries(`SELECT map_entries(v) AS v FROM (${query})`);
  if (type.startsWith('STRUCT')) return columnQueries(`SELECT v.* FROM (${query})`);
  return [query];
}

async function columnQueries(query) {
  const queries = [];
  for (const { column_name: name } of await duckDb.all(`DESCRIBE ${query}`)) {
    queries.push(...(await leafQueries(`SELECT "${name}" AS v FROM (${query})`)));
  }
  return queries;
}

const countsOf = (values) => ({ values: values.length, distinct: new Set(values).size });

describe('every column has the counts that DuckDB finds', () => {
  test.each(FILES.filter((name) => name !== SPLIT_PAIRS))('%s', async (name) => {
    const expected = [];
    for (const query of await columnQueries(
      `FROM read_parquet(${sqlText(pathOf(name.replace(OLD_LZ4, 'lz4_raw')))})`,
    )) {
      const sql = `SELECT count(v)::INT AS values, count(DISTINCT v)::INT AS distinct FROM (${query}) WHERE v::VARCHAR <> ''`;
      expected.push(...(await duckDb.all(sql)));
    }
    expect((await columnsOf(name)).values.map(countsOf)).toEqual(expected);
  });
});

test("every file's row groups are those that hyparquet finds", async () => {
  for (const name of FILES) {
    const file = readFileSync(pathOf(name));
    expect((await footerOf(file)).rowGroups, name).toEqual(footerByLibrary(file));
  }
});

test.each(WITH_CSV)('%s has the rows of its CSV file', async (name) => {
  const expected = parse(readFileSync(expectedCsv(name)), { from: 2, cast: (text) => text || null });
  expect((await columnsOf(name, 'utf8')).rows).toEqual(expected);
});

test('byte-stream-split columns of every type equal their plain twins', async () => {
  const { values } = await columnsOf(SPLIT_PAIRS);
  expect(values.map(({ length }) => length)).toEqual(Array(14).fill(200));
  for (let column = 0; column < values.length; column += 2) expect(values[column + 1]).toEqual(values[column]);
});
