import { describe, expect, it } from 'vitest';
import { sqlText } from '../support/duckdb.js';
import { seededRandom } from '../support/random.js';
import {
  csv,
  duckDb,
  EVENT_HEADER,
  grainFiles,
  jobOver,
  jsonLines,
  manifestOf,
  parquetRows,
  randomEvents,
  runHere,
  USERS,
} from './support.js';

const HITS = { hits: { type: 'count' } };

async function stored(files, fields, columns) {
  const job = jobOver(files, fields);
  const summary = await runHere(job);
  return { job, summary, rows: (await parquetRows(summary.files, columns)).map(Object.values) };
}

describe('the stored files', () => {
  it("hold DuckDB's exact answers, in key order, for the full grain and each roll-up", async () => {
    const events = randomEvents(seededRandom(5), 3000);
    const metrics = {
      ...USERS,
      ...HITS,
      visitors: { type: 'hll', column: 'user' },
      priced: { type: 'count', column: 'amount' },
      total: { type: 'sum', column: 'amount' },
      least: { type: 'min', column: 'amount' },
      most: { type: 'max', column: 'amount' },
    };
    const fields = { time: { column: 'ts' }, dimensions: ['place', 'note'], metrics, rollups: [['note'], []] };
    const job = jobOver(
      { 'a.csv': csv([EVENT_HEADER, ...events]) },
      { ...fields, tuning: { splitBytes: 40_000, shards: 3 } },
    );
    await runHere(job);
    const { grains } = await manifestOf(job);
    expect(grains.map(({ dimensions }) => dimensions)).toEqual([['place', 'note'], ['note'], []]);
    const raw = `(SELECT *, ts[:10] AS day, amount::DECIMAL(38, 12) AS n FROM read_csv(${sqlText(`${job.input.path}a.csv`)},
      all_varchar = true, header = true, delim = ',', quote = '"', escape = '"'))`;
    for (const grain of grains) {
      const keys = ['day', ...grain.dimensions];
      const exact = await duckDb.all(`SELECT ${keys}, count(DISTINCT "user")::DOUBLE AS users, users AS visitors,
        count(*) AS hits, count(n) AS priced, sum(n)::TEXT AS total, min(n)::TEXT AS least, max(n)::TEXT AS most
        FROM ${raw} GROUP BY ${keys} ORDER BY ${keys.map((key) => `${key} NULLS FIRST`)}`);
      const columns = `${keys}, users, visitors, hits, priced, total::TEXT AS total, least::TEXT AS least, most::TEXT AS most`;
      expect(await parquetRows(grainFiles(job, grain), columns)).toEqual(exact);
    }
  });

  it('sort many keys with long common prefixes, over several row groups whose statistics are right', async () => {
    const random = seededRandom(6);
    const urls = Array.from({ length: 90_000 }, () => `/${'deep/'.repeat(random.below(9))}${random.below(30_000)}`);
    const text = csv([['user', 'url'], ...urls.map((url, row) => [row, url])]);
    const { summary, rows } = await stored(
      { 'a.csv': text },
      { dimensions: ['url'], tuning: { splitBytes: 700_000 } },
      'url',
    );
    const sorted = [...new Set(urls)].sort();
    expect(rows.flat()).toEqual(sorted);
    const groups =
      await duckDb.all(`SELECT row_group_num_rows::INT AS count, stats_min_value AS low, stats_max_value AS high
      FROM parquet_metadata(${sqlText(summary.files[0])}) WHERE path_in_schema = 'url' ORDER BY row_group_id`);
    expect(groups.length).toBeGreaterThan(1);
    for (const { count, low, high } of groups) {
      const own = sorted.splice(0, count);
      expect([low, high]).toEqual([own[0], own.at(-1)]);
    }
  });

  it.each([1, 2, 3, 4])('count %i short dimensions exactly, whichever way their keys are looked up', async (count) => {
    const random = seededRandom(count);
    const values = ['', 'a', 'é', 'x'.repeat(15), 'x'.repeat(16), `${'x'.repeat(15)}y`, ...'0123456789'];
    const names = ['a', 'b', 'c', 'd'].slice(0, count);
    // One value too long for the cache sends a whole batch of rows the other way.
    const rows = Array.from({ length: 30_000 }, (_, row) =>
      names.map(() => (row === 20_000 ? 'x'.repeat(17) : random.pick(values))),
    );
    const exact = new Map();
    for (const row of rows) exact.set(String(row), (exact.get(String(row)) ?? 0) + 1);
    const text = csv([['user', ...names], ...rows.map((row) => [1, ...row])]);
    const found = await stored({ 'a.csv': text }, { dimensions: names, metrics: HITS }, `${names}, hits::INT`);
    expect(new Map(found.rows.map((row) => [String(row.slice(0, -1)), row.at(-1)]))).toEqual(exact);
  });

  it('keep values apart that differ only in where a field ends, or in a zero byte', async () => {
    const pairs = [
      ['a', 'bc'],
      ['ab', 'c'],
      ['abc', null],
      [null, 'abc'],
      ['a\0', 'b'],
      ['a', '\0b'],
    ];
    const text = jsonLines(pairs.map(([x, y]) => ({ x, y, user: 1 })));
    const { rows } = await stored({ 'a.jsonl': text }, { dimensions: ['x', 'y'] }, 'x, y');
    expect(rows).toEqual([3, 5, 0, 4, 1, 2].map((index) => pairs[index]));
  });

  it.each([
    [' u,a,b', '"user"'],
    ['u ,a, b', '"user", "y"'],
    ['u,a ,', '"x"'],
    ['u u,a a,b', undefined],
  ])('keep the spaces round the values of %j, and warn of them', async (row, names) => {
    const { summary } = await stored(
      { 'a.csv': `user,x,y\nu,a,b\n${row}\n` },
      { dimensions: ['x', 'y'], rollups: [['y']] },
    );
    expect(summary.warnings).toEqual(
      names ? [expect.stringContaining(`values of ${names} start or end with a space`)] : [],
    );
  });

  it.each([
    ['1.23457E+15', true],
    ['"1,23457E+11"', true],
    ['1E+15', true],
    ['1.23456789012346E+017', true],
    ['1.234568e+15', true],
    ['1.234567890123456e+15', false],
    ['1.5E+03', false],
    ['123E15', false],
    ['aGk1E+15', false],
  ])('say whether the id %s was shortened: %s', async (id, isShortened) => {
    const { summary } = await stored({ 'a.csv': 'user,n\nu,1E+15\n', 'b.csv': `user,n\nu,1\n${id},1\n` }, {});
    expect(summary.warnings).toEqual(isShortened ? [expect.stringContaining('ids in "user" are written like')] : []);
  });

  it('warn of shortened ids in JSON too, but not of those that a filter leaves out', async () => {
    const files = { 'a.jsonl': '{"user":"u"}\n{"user":1.23457E+15}\n' };
    expect((await stored(files, {})).summary.shortenedColumns).toEqual(['user']);
    expect((await stored(files, { input: { where: "user = 'u'" } })).summary.warnings).toEqual([]);
  });

  it('add amounts exactly, and say how many had to be rounded', async () => {
    const amounts = ['0.1', '0.2', '9007199254740993', '-0.000000000001', '0.0000000000004'];
    const text = csv([['n', 'other'], ...amounts.map((amount) => [amount, 'x'])]);
    const { rows, summary } = await stored(
      { 'a.csv': text },
      { metrics: { total: { type: 'sum', column: 'n' } } },
      'total::TEXT',
    );
    expect(rows).toEqual([['9007199254740993.299999999999']]);
    expect(summary.roundedValues).toBe(1);
  });

  it('refuse a sum that does not fit', async () => {
    const text = csv([['n', 'other'], ...Array(200).fill(['9'.repeat(24), 'x'])]);
    for (const splitBytes of [1000, 100_000]) {
      const job = jobOver(
        { 'a.csv': text },
        { metrics: { total: { type: 'sum', column: 'n' } }, tuning: { splitBytes } },
      );
      await expect(runHere(job)).rejects.toThrow(/"total".* digits/);
    }
  });
});

describe('a dimension with several values', () => {
  it('puts a row once under each lower-cased word, and once in a roll-up without it', async () => {
    const text = jsonLines([
      { user: 1, url: '/Laptop/laptop-ÉTÉ_2?q=हिन्दी' },
      { user: 2, url: '/laptop' },
      { user: 3, url: '///' },
    ]);
    const dimensions = [{ name: 'token', column: 'url', split: 'words' }];
    const { job, rows } = await stored(
      { 'a.jsonl': text },
      { dimensions, metrics: HITS, rollups: [[]] },
      'token, hits::INT',
    );
    expect(rows).toEqual([
      [null, 1],
      ['2', 1],
      ['laptop', 2],
      ['q', 1],
      ['été', 1],
      ['हिन्दी', 1],
    ]);
    const { grains, multiValued } = await manifestOf(job);
    expect(multiValued).toEqual(['token']);
    expect(await parquetRows(grainFiles(job, grains[1]), 'hits')).toEqual([{ hits: 3n }]);
  });

  it('combines lists and separators across dimensions', async () => {
    const text = jsonLines([
      { tags: ['x', null, 'y', 'x'], path: 'a::b:c::' },
      { tags: [], path: 'a' },
    ]);
    const dimensions = ['tags', { name: 'step', column: 'path', split: '::' }];
    const { rows } = await stored({ 'a.jsonl': text }, { dimensions, metrics: HITS }, 'tags, step, hits::INT');
    expect(rows).toEqual([
      [null, 'a', 1],
      ['x', 'a', 1],
      ['x', 'b:c', 1],
      ['y', 'a', 1],
      ['y', 'b:c', 1],
    ]);
  });

  it('warns when it and the ids come from the same list of records, whose items are not paired', async () => {
    const text = jsonLines([
      {
        Records: [
          { user: 1, place: 'a' },
          { user: 2, place: 'b' },
        ],
        tags: ['x', 'y'],
      },
    ]);
    const metrics = { users: { type: 'theta', column: 'Records.user' } };
    const warnings = async (dimension) =>
      (await stored({ 'a.jsonl': text }, { dimensions: [dimension], metrics })).summary.warnings;
    expect(await warnings('Records.place')).toEqual([
      expect.stringMatching(/"Records.place", "Records.user" are not paired/),
    ]);
    expect(await warnings('tags')).toEqual([]);
  });

  it('is not marked so while every row has one value', async () => {
    const { job } = await stored({ 'a.jsonl': jsonLines([{ user: 1, tags: ['x', 'x'] }]) }, { dimensions: ['tags'] });
    expect((await manifestOf(job)).multiValued).toEqual([]);
  });
});

describe('ids', () => {
  it('in a list are each added, and empty ones are counted', async () => {
    const text = jsonLines([
      { user: ['a', 'b', null] },
      { user: 'c' },
      { user: [] },
      { user: '' },
      { user: null },
      { user: ['a'] },
    ]);
    const { rows, summary } = await stored({ 'a.jsonl': text }, {}, 'users');
    expect(rows).toEqual([[3]]);
    expect(summary.emptyValues).toEqual({ users: 3 });
  });

  it.each([
    ['string', 'a', 0x7b010785521dc117n],
    ['utf16', 'a', 0x09835ab86fffa970n],
    ['long', '1.0', 0x05a186bdcb7df915n],
    ['long', '-1', 0x0e7bcfc60df3b26cn],
  ])('of type %s hash %s as DataSketches does', async (idType, id, hash) => {
    const metrics = { users: { type: 'theta', column: 'user', idType } };
    const { rows } = await stored({ 'a.jsonl': jsonLines([{ user: id }]) }, { metrics }, 'users_sketch');
    expect(Buffer.from(rows[0][0]).readBigUInt64LE(8)).toBe(hash);
  });

  it('that spell null are empty as integers, and stay ids as text', async () => {
    const metrics = { ...USERS, numbers: { type: 'theta', column: 'user', idType: 'long' } };
    const { rows } = await stored({ 'a.csv': 'user,x\nNA,1\n7,1\n007,1\n' }, { metrics }, 'users, numbers');
    expect(rows).toEqual([[3, 1]]);
  });
});

describe('input.where', () => {
  it('keeps the rows that DuckDB keeps, and counts the others', async () => {
    const events = randomEvents(seededRandom(8), 4000, 2000);
    const where = "(place like '%x' or place is null or place in ('東京')) and not amount between -10 and 90.5";
    const { job, summary, rows } = await stored(
      { 'a.csv': csv([EVENT_HEADER, ...events]) },
      { input: { where } },
      'users',
    );
    const [exact] = await duckDb.all(`SELECT count(*)::INT AS kept, count(DISTINCT "user")::INT AS users
      FROM read_csv(${sqlText(`${job.input.path}a.csv`)}, header = true, types = {amount: 'DECIMAL(9, 2)'}) WHERE ${where}`);
    expect(rows).toEqual([[exact.users]]);
    expect(summary).toMatchObject({ rows: 4000, countedRows: exact.kept, filteredRows: 4000 - exact.kept });
  });

  it('matches any item of a list or a long value, and does not check rows that it leaves out', async () => {
    const ts = '2026-03-01';
    const text = jsonLines([
      { ts, user: 1, tags: ['a', 'b'] },
      { ts: 'never', user: 2, tags: ['c'] },
      { ts, user: 3, tags: 'b'.repeat(300) },
    ]);
    const fields = { input: { where: "tags like 'b%'" }, time: { column: 'ts' } };
    expect((await stored({ 'a.jsonl': text }, fields, 'users')).rows).toEqual([[2]]);
  });
});
