import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { deserialize, hll, theta, tuple, union } from '../../lib/sketches/index.js';
import { runShell, sketchtreeJson } from '../support/command.js';
import { tempFolder, writeFiles } from '../support/folders.js';
import { range, sketchHex } from '../support/sketches.js';
import { COUNTRY_IDS, EVENTS_COLUMNS, OURS, recipe, runOurs, THEIRS, WHOLE } from './support/exchange.js';
import { startSpark } from './support/spark.js';

const folder = tempFolder();
let spark;
beforeAll(async () => {
  spark = await startSpark(folder);
});
afterAll(() => spark?.stop());

describe.each([
  ['string', 'CAST(id AS string)'],
  ['long', 'id'],
])('with %s ids', (idType, id) => {
  const sketchesOf = ([first, end]) =>
    `SELECT theta_sketch_agg(${id}) AS t_sketch, hll_sketch_agg(${id}) AS h_sketch FROM range(${first}, ${end})`;
  const read = ([row]) => [row.t_sketch, row.h_sketch].map((text) => deserialize(text));
  let stored;
  let whole;
  beforeAll(async () => {
    stored = await runOurs({ t: { type: 'theta', column: 'id', idType }, h: { type: 'hll', column: 'id', idType } });
    whole = read(await spark.sql(sketchesOf(WHOLE))).map(sketchHex);
  });

  it("our union with Spark's sketches has the hashes and registers of its sketches of all the ids", async () => {
    const theirs = read(await spark.sql(sketchesOf(THEIRS)));
    const ours = ['t', 'h'].map((metric) => deserialize(stored.sketchOf(metric)));
    expect(theirs.map((sketch, index) => sketchHex(union([sketch, ours[index]])))).toEqual(whole);
  });

  it("so has Spark's union with the sketch columns of our stored Parquet", async () => {
    const files = stored.files.map((file) => `SELECT t_sketch, h_sketch FROM parquet.\`${file}\``);
    const rows = await spark.sql(`SELECT theta_union_agg(t_sketch) AS t_sketch, hll_union_agg(h_sketch) AS h_sketch
      FROM (${[sketchesOf(THEIRS), ...files].join(' UNION ALL ')})`);
    expect(read(rows).map(sketchHex)).toEqual(whole);
  });
});

it("reads a segment's files, and unites their sketches to what a question gives", async () => {
  const line = (id) => `2026-03-1${id % 7},${id},p${id % 300},${id % 5 === 0 ? '' : id / 4}\n`;
  const metrics = { t: { type: 'theta', column: 'id' }, hits: { type: 'count' }, total: { type: 'sum', column: 'n' } };
  const job = {
    name: 'ours',
    input: { path: 'ids.csv' },
    store: 'store',
    time: { column: 'ts' },
    dimensions: ['part'],
    metrics,
  };
  const cwd = tempFolder({
    'ids.csv': `ts,id,part,n\n${range(0, 50_000).map(line).join('')}`,
    'job.json': JSON.stringify(job),
  });
  await sketchtreeJson(['run', 'job.json'], { cwd });
  const [ours] = await sketchtreeJson(['query', 'job.json', '--sketches'], { cwd });
  const [theirs] = await spark.sql(`SELECT theta_union_agg(t_sketch) AS t_sketch, sum(hits) AS hits,
    CAST(sum(total) AS double) AS total, count(DISTINCT part, day) AS keys
    FROM parquet.\`${cwd}/store/segments/*/*/full/daily-*.parquet\``);
  expect(theirs).toMatchObject({ hits: 50_000, total: Number(ours.total), keys: 2100 });
  expect(sketchHex(deserialize(theirs.t_sketch))).toBe(sketchHex(deserialize(ours.t_sketch)));
});

describe('with tuple sketches', () => {
  const factory = tuple({ idType: 'long' });
  const entriesOf = (ids) => range(...ids).map((id) => [id, id % 7]);
  const both = sketchHex(factory.from([...entriesOf(THEIRS), ...entriesOf(OURS)]));
  const sketchesOf = (rows) => `SELECT tuple_sketch_agg_double(id, CAST(id % 7 AS double)) AS d_sketch,
    tuple_sketch_agg_integer(id, CAST(id % 7 AS int)) AS i_sketch FROM ${rows}`;
  const theirs = sketchesOf(`range(${THEIRS})`);
  let stored;
  beforeAll(async () => {
    stored = await runOurs({ d: { type: 'tuple', column: 'id', value: 'part', idType: 'long' } });
  });

  it("our union with Spark's doubles or integers has the keys and numbers of all the rows", async () => {
    const [row] = await spark.sql(theirs);
    for (const text of [row.d_sketch, row.i_sketch]) {
      expect(sketchHex(union([deserialize(text), deserialize(stored.sketchOf('d'))]))).toBe(both);
    }
  });

  it("so has Spark's union with the sketch column of our stored Parquet", async () => {
    const files = stored.files.map((file) => `SELECT d_sketch FROM parquet.\`${file}\``);
    const [row] = await spark.sql(`SELECT tuple_union_agg_double(d_sketch) AS d_sketch
      FROM (${[`SELECT d_sketch FROM (${theirs})`, ...files].join(' UNION ALL ')})`);
    expect(sketchHex(factory.deserialize(row.d_sketch))).toBe(both);
  });

  it('empty, single and exact sketches of text ids pass both ways', async () => {
    const ours = [0, 1, 3].map((size) => sketchHex(tuple().from(range(0, size).map((id) => [id, id - 1]))));
    const columns = [0, 1, 3].map(
      (size, index) => `tuple_union_double(X'${ours[index]}', X'${ours[0]}') AS back${size},
        tuple_sketch_agg_double(CAST(id AS string), IF(id < ${size}, id - 1D, NULL)) AS own${size}`,
    );
    const [row] = await spark.sql(`SELECT ${columns} FROM range(3)`);
    expect(Object.values(row).map((text) => sketchHex(deserialize(text)))).toEqual(ours.flatMap((hex) => [hex, hex]));
  });
});

it("follows the manual's recipes from Spark and back", async () => {
  const [from, to] = [recipe('From Spark'), recipe('To Spark')];
  await spark.sql(`CREATE TEMPORARY VIEW events AS SELECT ${EVENTS_COLUMNS} FROM range(20050)`);
  await spark.sql(from.sql);
  writeFiles(folder, { 'job.json': from.json });
  expect(await runShell(from.sh, folder)).toMatch(/MT +50\b/);

  const rows = await sketchtreeJson(['query', 'job.json', '--by', 'country', '--sketches'], { cwd: folder });
  expect(
    rows.map((row) => [row.users_sketch, row.visitors_sketch].map((text) => sketchHex(deserialize(text)))),
  ).toEqual(Object.values(COUNTRY_IDS).map((ids) => [theta, hll].map((make) => sketchHex(make().from(ids)))));

  await runShell(to.sh, folder);
  const [france, malta] = await spark.sql(to.sql);
  expect(malta).toEqual({ country: 'MT', users: 50, visitors: 50 });
  expect(france.users).toBe(Math.round(rows[0].users));
  expect(france.visitors / rows[0].visitors).toBeCloseTo(1, 2);
});
