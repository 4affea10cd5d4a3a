import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { addDays } from '../../lib/common/days.js';
import { compact, count, frequency, growth, overlap, query, retention } from '../../lib/index.js';
import { deserialize, theta, tuple } from '../../lib/sketches/index.js';
import { csv, duckDb, jobOver, runHere } from '../pipeline/support.js';
import { cellsOf, datedStore, sqlCells, usersFrom } from '../query/support.js';
import { sqlText } from '../support/duckdb.js';
import { tempFolder } from '../support/folders.js';
import { seededRandom } from '../support/random.js';
import { hexOf, range, sketchHex } from '../support/sketches.js';

const numbersOf = (bytes) => [...deserialize(bytes).sample().numbers].sort((a, b) => a - b);

describe('over seeded events', () => {
  const random = seededRandom(8);
  const events = range(0, 12_000).map(() => ({
    day: addDays('2026-02-23', random.below(20)),
    user: random.chance(0.05) ? null : `u${Math.floor(random.fraction() ** 3 * 1500)}`,
    country: random.pick(['FR', 'DE', 'BR']),
    tags: range(0, 1 + random.below(2))
      .map(() => `t${random.below(random.pick([3, 900]))}`)
      .join(' '),
    price: random.chance(0.2) ? null : (random.below(3000) - 800) / 100,
  }));
  const ids = { column: 'user' };
  const fields = {
    time: { column: 'day' },
    derive: { cents: 'price * 100' },
    dimensions: ['country', { name: 'tag', column: 'tags', split: ' ' }],
    metrics: {
      users: { type: 'theta', ...ids },
      visits: { type: 'tuple', ...ids },
      spend: { type: 'tuple', ...ids, value: 'cents', where: "country != 'BR'" },
      few: { type: 'tuple', ...ids, value: 'cents', lgK: 5 },
    },
  };
  const files = { 'all.jsonl': events.map((event) => `${JSON.stringify(event)}\n`).join('') };
  const jobs = {};
  beforeAll(async () => {
    jobs.plain = jobOver(files, fields);
    jobs.rolledUp = jobOver(files, { ...fields, rollups: [[], ['country']], tuning: { splitBytes: 300_000 } });
    for (const job of Object.values(jobs)) await runHere(job);
    jobs.compacted = { ...jobs.rolledUp, store: tempFolder() };
    cpSync(jobs.rolledUp.store, jobs.compacted.store, { recursive: true });
    await compact(jobs.compacted, { workers: 1 });
    await duckDb.all(`CREATE TABLE spent AS SELECT *, (price::DECIMAL(9, 2) * 100)::INT AS cents
      FROM read_json(${sqlText(join(jobs.plain.store, '../in/all.jsonl'))}) WHERE "user" NOT NULL`);
  });

  it.each([
    ['visits', [], 'count(*)', 'spent'],
    ['spend', ['country'], 'sum(cents)', "spent WHERE country = 'FR'", "country = 'FR'"],
    ['visits', ['tag'], 'count(*)', "spent, unnest(list_distinct(string_split(tags, ' '))) tagged(tag)"],
    ['spend', [], 'sum(cents)', "spent WHERE country != 'BR' AND 't1' IN string_split(tags, ' ')", "tag = 't1'"],
  ])('frequency of %s by %j equals SQL, from batches and from segments', async (metric, by, number, rows, where?) => {
    const atLeast = [-500, 0, 1, 2, 10, 5000];
    const expected = await sqlCells(
      duckDb,
      `SELECT ${[...by, 'least']}, count_if(n >= least)::INT FROM (SELECT ${[...by, '"user"']}, ${number} AS n FROM ${rows} GROUP BY ALL),
       unnest([${atLeast}]) steps(least) WHERE n NOT NULL GROUP BY ALL ORDER BY ALL`,
    );
    for (const job of [jobs.rolledUp, jobs.compacted]) {
      const answer = await frequency(job, { metric, by, where, atLeast });
      expect(cellsOf(answer.rows, [...by, 'at_least', metric])).toEqual(expected);
      expect(answer.explanation.segments > 0).toBe(job === jobs.compacted);
    }
  });

  it("a sampling sketch has the library's bytes, so no roll-up or segment takes a row twice", async () => {
    const { rows, explanation } = await query(jobs.compacted, { metrics: ['few'], sketches: true });
    const entries = events.map(({ user, price }) => [user, price === null ? null : Math.round(price * 100)]);
    expect(explanation.segments).toBeGreaterThan(0);
    expect(hexOf(rows[0].few_sketch)).toBe(sketchHex(tuple({ lgK: 5 }).from(entries)));
  });

  it('withholds numbers, and only numbers, where a row would count twice', async () => {
    const { rows, warnings } = await frequency(jobs.plain, { atLeast: [2] });
    expect(rows).toEqual([{ at_least: 2, visits: null, visits_lower: null, visits_upper: null }]);
    expect(warnings).toEqual([
      expect.stringMatching(/"visits" is null where one event can have several values of "tag"/),
    ]);
    expect((await query(jobs.plain, { metrics: ['visits', 'spend'] })).warnings).toEqual([]);
    const sketched = await query(jobs.plain, { metrics: ['users', 'visits'], sketches: true });
    expect(sketched.rows[0]).toMatchObject({ visits: sketched.rows[0].users, visits_sketch: null });
    expect(sketched.warnings).toEqual([expect.stringMatching(/The sketch of "visits" is null/)]);
  });

  it('answers all that theta does, and meets theta in one expression', async () => {
    const sets = ['FR', 'DE'].map((name) => ({ name, where: `country = '${name}'` }));
    const questions = [
      (metric) => query(jobs.compacted, { metrics: [metric], by: ['day'], window: 7 }),
      (metric) => query(jobs.compacted, { metrics: [metric], by: ['tag'], top: 3 }),
      (metric) => query(jobs.plain, { metrics: [metric], sets, expr: 'FR - DE', sketches: true }),
      (metric) => overlap(jobs.plain, { metric, by: 'country' }),
      (metric) => retention(jobs.compacted, { metric, by: 'week', new: true }),
      (metric) => growth(jobs.compacted, { metric }),
    ];
    for (const ask of questions) {
      expect((await ask('visits')).rows.map(Object.values)).toEqual((await ask('users')).rows.map(Object.values));
    }
    const mixed = ['users', 'spend'].map((metric) => ({ name: metric, metric }));
    expect(cellsOf((await query(jobs.plain, { sets: mixed, expr: 'users - spend' })).rows, ['users'])).toEqual(
      await sqlCells(
        duckDb,
        `SELECT (count(DISTINCT "user") - count(DISTINCT "user") FILTER (country != 'BR' AND cents NOT NULL))::INT FROM spent`,
      ),
    );
  });
});

describe('a value', () => {
  const jobOf = (rows, input = {}) =>
    jobOver(
      { 'a.csv': csv([['user', 'n'], ...rows]) },
      {
        input: { path: 'in', ...input },
        dimensions: [],
        metrics: { m: { type: 'tuple', column: 'user', value: 'n' } },
      },
    );
  const storedNumbers = async (job) => numbersOf((await query(job, { sketches: true })).rows[0].m_sketch);
  const MOST = Number.MAX_SAFE_INTEGER;
  const PASSED = expect.stringContaining(`Some id's sum in "m" passed ±(2^53 - 1)`);

  it('may be negative, large or written as a float, and a null drops its id', async () => {
    const values = ['-7', '12.00', '3e2', `${MOST}`, `${-MOST}`, '0', '-0', '', 'NULL', '4503599627370497.0'];
    const job = jobOf(values.map((value, user) => [user, value]));
    expect(await runHere(job)).toMatchObject({ badRows: 0, emptyValues: { m: 2 }, warnings: [] });
    expect(await storedNumbers(job)).toEqual([-MOST, -7, 0, 0, 12, 300, 4503599627370497, MOST]);
  });

  it.each([
    ['19.99', /not a whole number.*column "n" holds "19.99".*cents/s],
    ['1.0000000000001', /not a whole number/],
    ['9007199254740992', /past 2\^53/],
    ['-1e22', /past 2\^53/],
    ['many', /column "n" holds "many"/],
  ])('of %s is a bad row', async (value, message) => {
    const rows = [
      ['a', 1],
      ['b', value],
    ];
    await expect(runHere(jobOf(rows))).rejects.toThrow(message);
    const lenient = jobOf(rows, { maxBadRows: 1 });
    expect(await runHere(lenient)).toMatchObject({ badRows: 1 });
    expect(await storedNumbers(lenient)).toEqual([1]);
  });

  it('that takes a sum out of range leaves it infinite, or unknown if it may have come back', async () => {
    const job = jobOf([
      ['a', MOST],
      ['a', 2],
      ['a', 5],
      ['b', 3],
    ]);
    for (const state of ['published', 'unchanged'])
      expect(await runHere(job)).toMatchObject({ state, warnings: [PASSED] });
    expect(await storedNumbers(job)).toEqual([3, Infinity]);
    expect(await frequency(job, { atLeast: [3, MOST] })).toMatchObject({ rows: [{ m: 2 }, { m: 1 }], warnings: [] });
    const lost = jobOf([
      ['a', MOST],
      ['a', 2],
      ['a', -9],
    ]);
    expect((await runHere(lost)).warnings).toEqual([PASSED]);
    expect(await frequency(lost, { atLeast: [1] })).toMatchObject({
      rows: [{ m: null }],
      warnings: [expect.stringContaining('both signs')],
    });
  });

  it('whose sum leaves the range only across keys is reported by the roll-up or the sketch that adds them', async () => {
    const others = range(0, 40).map((user) => [user, `k${user % 4}`, 1]);
    const files = { 'a.csv': csv([['user', 'k', 'n'], ...others, ['a', 'k2', -MOST], ['a', 'k3', -MOST]]) };
    const metrics = { rows: { type: 'tuple', column: 'user' }, m: { type: 'tuple', column: 'user', value: 'n' } };
    const fields = { dimensions: ['k'], metrics, tuning: { shards: 2 } };
    expect((await runHere(jobOver(files, { ...fields, rollups: [[]] }))).warnings).toEqual([PASSED]);
    const job = jobOver(files, fields);
    expect((await runHere(job)).warnings).toEqual([]);
    expect((await query(job, { sketches: true })).warnings).toEqual([PASSED]);
    expect((await query(job, { sketches: true, by: ['k'] })).warnings).toEqual([]);
    expect(await query(job)).toMatchObject({ rows: [{ m: 41 }], warnings: [] });
    expect((await frequency(job, { metric: 'm', atLeast: [-MOST] })).rows).toMatchObject([{ m: 40 }]);
  });

  it.each(['INT', 'BIGINT', 'DOUBLE', 'DECIMAL(18, 4)'])("is read from Parquet's %s", async (type) => {
    const job = jobOver(
      { _SUCCESS: '' },
      { dimensions: [], metrics: { m: { type: 'tuple', column: 'user', value: 'n', idType: 'long' } } },
    );
    const path = sqlText(join(job.store, '../in/a.parquet'));
    await duckDb.all(`COPY (SELECT i % 2 AS "user", nullif(i - 3, 2)::${type} AS n FROM range(6) t(i)) TO ${path}`);
    await runHere(job);
    expect(await storedNumbers(job)).toEqual([-3, -2]);
  });
});

it('gives each id of a list its row once, stores overlaps, and merges stored sketches again', async () => {
  const lines = [
    '{"users":["a","b","a"],"n":5,"k":"x"}',
    '{"users":["b"],"n":2,"k":"y"}',
    '{"users":"c","n":1,"k":"y"}',
  ];
  const metrics = { m: { type: 'tuple', column: 'users', value: 'n' } };
  const job = jobOver(
    { 'a.jsonl': lines.join('\n') },
    { dimensions: ['k'], metrics, overlaps: [{ metric: 'm', by: 'k' }] },
  );
  const { files, overlapFiles } = await runHere(job);
  expect(await duckDb.all(`SELECT a, b, m FROM ${sqlText(overlapFiles[0])}`)).toEqual([{ a: 'x', b: 'y', m: 1 }]);
  const from = { column: 'm_sketch', from: 'sketch' };
  const again = jobOver(
    {},
    {
      input: { path: files[0] },
      dimensions: [],
      metrics: { m: { type: 'tuple', ...from }, ids: { type: 'theta', ...from } },
    },
  );
  await runHere(again);
  const [row] = (await query(again, { sketches: true })).rows;
  expect(numbersOf(row.m_sketch)).toEqual([1, 5, 7]);
  expect(row.ids_sketch).toEqual(theta().of('a', 'b', 'c').serialize());
  expect((await count(join(job.store, '../in'), { id: 'users', type: 'tuple', workers: 1 })).rows).toMatchObject([
    { uniques: 3 },
  ]);
});

it('merges days of two sizes, warns of another value, and refuses numbers that were not stored', async () => {
  const metricOf = (fields) => ({ metrics: { m: { type: 'tuple', column: 'user', ...fields } } });
  const store = datedStore({ dimensions: [], ...metricOf({}) });
  await store.add('2026-03-01', usersFrom(0, 9), metricOf({ type: 'theta' }));
  await store.add('2026-03-02', usersFrom(0, 9), metricOf({ lgK: 5 }));
  await store.add('2026-03-03', usersFrom(5, 12, { n: 1 }), metricOf({ value: 'n' }));
  const { rows, warnings } = await frequency(store.job, { from: '2026-03-02', atLeast: [1, 2] });
  expect(cellsOf(rows, ['m'])).toEqual([[12], [4]]);
  expect(warnings).toEqual([expect.stringContaining('column "user" with the value "n" for 2026-03-03')]);
  expect((await growth(store.job, { by: ['day'], where: "day > '2026-03-01'" })).rows[1]).toMatchObject({ new: 3 });
  await expect(frequency(store.job, { to: '2026-03-01' })).rejects.toThrow('keeps no numbers');
});
