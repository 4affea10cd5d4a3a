import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { count } from '../../../lib/drivers/local/count.js';
import { parseJob } from '../../../lib/job/job.js';
import { withEngine } from '../../../lib/pipeline/tasks/engine-pool.js';
import { query } from '../../../lib/query/query.js';
import { sqlText } from '../../support/duckdb.js';
import { tempFolder } from '../../support/folders.js';
import { duckDb, jobIn, jobOver, jsonLines, runHere } from '../support.js';

const ROWS = { rows: { type: 'count' } };

/** Each row of the answer as its `by` values and its metrics. */
async function answer(job, by = job.schema.dimensions.map(({ name }) => name), options = {}) {
  const { rows } = await query(job, { by, ...options });
  return rows.map((row) =>
    [...by, ...job.schema.metrics.map(({ name }) => name)].map((name) => String(row[name])).join(' '),
  );
}

async function run(files, fields) {
  const job = jobOver(files, fields);
  const summary = await runHere(job);
  return { job, ...summary, answer: await answer(job) };
}

test("the manual's job gives the true counts", async () => {
  const [, json] = /```json\n(.*?)```/s.exec(readFileSync('docs/expressions.md', 'utf8'));
  const event = (ids, path, more = {}, userAgent?) => ({
    ...ids,
    timestamp: '2026-03-02T03:00:00Z',
    event: 'Viewed',
    context: { page: { url: `https://shop.example${path}` }, userAgent },
    traits: [{ key: 'age' }, { key: 'plan', value: 'Pro' }],
    ...more,
  });
  const order = (total) => ({ event: 'Order Completed', properties: { total } });
  const events = [
    event({ userId: 'ann', anonymousId: 'a1' }, '/toys/1?x=/y'),
    event({ userId: 'ann', anonymousId: 'a2' }, '/toys/2', order(19.99)),
    event({ anonymousId: 'a3' }, '/toys', order(0.07)),
    event({ anonymousId: 'a4' }, '/', { traits: [] }),
    event({ anonymousId: 'a5' }, '/toys', order(5), 'GoogleBot'),
  ];
  const job = parseJob(JSON.parse(json), tempFolder({ 'events/a.jsonl': jsonLines(events) }));
  expect(await runHere(job)).toMatchObject({ countedRows: 4, filteredRows: 1, misfitValues: {}, warnings: [] });
  expect((await answer(job, ['day', 'section', 'plan'])).sort()).toEqual([
    '2026-03-01 null null 1 0 null',
    '2026-03-01 toys pro 2 2 2006',
  ]);
});

describe('a derived column', () => {
  test('hides the input column of its name from all but itself, in any order of definition', async () => {
    const derive = { tag: "user || '!'", user: 'lower(user)' };
    const fields = { derive, input: { where: "user != 'b'" }, dimensions: ['tag'] };
    expect((await run({ 'a.csv': 'user\nA\na\nB\n' }, fields)).answer).toEqual(['a! 1']);
  });

  test('may be the time, whose order of day and month is then settled as usual', async () => {
    const files = { 'a.csv': 'user,date,clock\na,02/03/2026,23:00\nb,13/03/2026,01:00\n' };
    const fields = {
      derive: { at: "date || ' ' || clock", hour: 'hour(at)' },
      time: { column: 'at' },
      dimensions: ['hour'],
    };
    const { job } = await run(files, fields);
    expect(await answer(job, ['day', 'hour'])).toEqual(['2026-03-02 23 1', '2026-03-13 1 1']);
  });

  test('reads other times than the time column without its format', async () => {
    const files = { 'a.csv': 'user,ms,sent\na,86400000,1772384400\n' };
    const derive = { hours: "hour(ms) || ' ' || hour(sent)" };
    const time = { column: 'ms', format: 'epoch-milliseconds', zone: 'Asia/Tokyo' };
    expect((await run(files, { derive, time, dimensions: ['hours'] })).answer).toEqual(['9 2 1']);
  });

  test('tells the hour of times in a pattern, row after row', async () => {
    const files = { 'a.csv': `user,ts\n${[1, 2, 3, 4].map((hour) => `a,01.03.2026 0${hour}:15 PM\n`).join('')}` };
    const time = { column: 'ts', format: '%d.%m.%Y %I:%M %p' };
    const { answer } = await run(files, { derive: { hour: 'hour(ts)' }, time, dimensions: ['hour'] });
    expect(answer).toEqual(['13 1', '14 1', '15 1', '16 1']);
  });

  test('keeps its own decimal point in a file of decimal commas', async () => {
    const derive = { eighth: 'price / 8', some: 'coalesce(price, 1.125)' };
    const metrics = { eighths: { type: 'sum', column: 'eighth' }, total: { type: 'sum', column: 'some' } };
    const { answer } = await run(
      { 'a.csv': 'user;price\na;9,00\nb;1.000\nc;\n' },
      { derive, metrics, dimensions: ['eighth'] },
    );
    expect(answer.sort()).toEqual(['1.125 1.125 9', '125 125 1000', 'null null 1.125']);
  });

  test.each(['1.000', '12.0', '1.125', '-0.0', '1.5e3', '1.125e3', '25e-1', '1.12', '1234.500'])(
    'sums the JSON number %s in a file of decimal commas',
    async (number) => {
      const derive = { n: "json_extract_scalar(list, '$[0]')" };
      const fields = { input: { decimal: ',' }, derive, metrics: { total: { type: 'sum', column: 'n' } } };
      expect((await run({ 'a.csv': `user;list\na;[${number}]\n` }, fields)).answer).toEqual([String(Number(number))]);
    },
  );

  test('that is a fraction is no integer id, in a file of decimal commas too', async () => {
    const metrics = { ids: { type: 'theta', column: 'id', idType: 'long' } };
    const fields = { input: { decimal: ',', maxBadRows: 1 }, derive: { id: 'n / 1000' }, metrics };
    expect(await run({ 'a.csv': 'user;n\na;1234\nb;2000\n' }, fields)).toMatchObject({ countedRows: 1, answer: ['1'] });
  });

  test('that is a fraction is no integer id, though it is a dimension too', async () => {
    const metrics = { ids: { type: 'theta', column: 'id', idType: 'long' } };
    const fields = { input: { decimal: ',', maxBadRows: 1 }, derive: { id: 'n / 1000' }, metrics, dimensions: ['id'] };
    expect(await run({ 'a.csv': 'user;n\na;1234\nb;2000\n' }, fields)).toMatchObject({ countedRows: 1 });
  });

  test('keeps its point as a text id, when it is an integer id too', async () => {
    const metrics = { longs: { type: 'theta', column: 'id', idType: 'long' }, texts: { type: 'theta', column: 'id' } };
    const fields = {
      input: { decimal: ',' },
      derive: { id: "coalesce(json_extract_scalar(list, '$[0]'), n)" },
      metrics,
    };
    expect((await run({ 'a.csv': 'n;list\n;[2.0]\n2,0;\n' }, fields)).answer).toEqual(['1 2']);
  });

  test.each([
    ['excel', ['46099', '46099.08333', '46099.5', '46099.708333333328', '46099.9999999']],
    ['epoch-days', ['-1', '-0.91667', '20530.5', '20530.708333333328', '-0.0000001']],
  ])('tells the hour from the fraction of a day in %s', async (format, times) => {
    const files = { 'a.csv': `user,ts\n${times.map((time, row) => `${row},${time}\n`).join('')}` };
    const fields = { derive: { hour: 'hour(ts)' }, time: { column: 'ts', format }, dimensions: ['user', 'hour'] };
    expect((await run(files, fields)).answer).toEqual(['0 0 1', '1 2 1', '2 12 1', '3 17 1', '4 23 1']);
  });

  test('counts misfits only in rows that the filter keeps', async () => {
    const files = { 'a.csv': 'user,n\na,1\nb,x\nc,0\nskip,x\n' };
    const fields = { derive: { r: '1 / n' }, input: { where: "user != 'skip'" }, dimensions: ['r'] };
    const { misfitValues, warnings } = await run(files, fields);
    expect(misfitValues).toEqual({ 'derive.r': 2 });
    expect(warnings).toEqual(['Values that did not fit an expression, and gave null: 2 in derive.r.']);
  });

  test.each([
    [{ a: 'b', b: 'lower(c)', c: 'a' }, 'derive.a rests on itself: "a" reads "b" reads "c" reads "a".'],
    [{ a: 'b + 1', b: 'user = 1' }, 'derive.a, at character 1: this is a condition, where a number is needed.'],
    [{ unused: 'lowr(user)' }, 'derive.unused, at character 1: there is no function "lowr". Did you mean "lower"?'],
  ])('%j is refused when the job is loaded', (derive, message) => {
    expect(() => jobIn('.', { derive })).toThrow(message);
  });

  test('is a flag of count', async () => {
    const path = join(tempFolder({ 'a.csv': 'id\nA\na\n' }), 'a.csv');
    expect((await count(path, { id: 'id', derive: { id: 'lower(id)' }, workers: 1 })).rows[0].uniques).toBe(1);
    await expect(count(path, { id: 'id', derive: { id: 'lower(' } })).rejects.toThrow('--derive id, at character 7');
  });
});

describe("a metric's where", () => {
  test('chooses rows for that metric alone, and ignores bad values in the others', async () => {
    const files = { 'a.csv': 'user,event,total\na,buy,5\na,view,junk\nb,view,\nc,buy,7\n,buy,1\n' };
    const where = "event = 'buy'";
    const metrics = {
      users: { type: 'hll', column: 'user' },
      buyers: { type: 'hll', column: 'user', where },
      orders: { type: 'count', where },
      spent: { type: 'sum', column: 'total', where },
      refunds: { type: 'theta', column: 'user', where: "event = 'refund'" },
    };
    const { answer, ...summary } = await run(files, { metrics });
    expect(answer).toEqual(['3 2 3 13 0']);
    expect(summary).toMatchObject({ countedRows: 5, warnings: [] });
    expect(summary.emptyValues).toEqual({ users: 1, buyers: 1 });
  });

  test('is checked when the job is loaded', () => {
    expect(() => jobIn('.', { metrics: { n: { type: 'count', where: 'lower(a)' } } })).toThrow(
      'metrics.n.where, at character 1: this is text, where a condition is needed.',
    );
  });
});

describe('lists', () => {
  const EVENTS = [
    {
      id: '1',
      params: [
        { key: 'n', value: { int: 7 } },
        { key: 'page', value: { text: '/a' } },
        { key: 'page', value: { text: '/z' } },
      ],
    },
    {
      id: '2',
      params: [{ value: { text: 'stray' } }, null, { key: 'x' }, { value: { text: '/b' }, key: 'page' }, { key: 'n' }],
    },
    { id: '3', params: [] },
    { id: '4' },
  ];
  const TYPES = "{id: 'varchar', params: 'struct(key varchar, value struct(text varchar, int bigint))[]'}";

  test.each(['jsonl', 'parquet'])('keep the fields of an item together in %s', async (format) => {
    const folder = tempFolder({ 'a.jsonl': jsonLines(EVENTS) });
    const [json, parquet] = ['a.jsonl', 'a.parquet'].map((name) => sqlText(join(folder, name)));
    await duckDb.all(`copy (from read_ndjson(${json}, columns = ${TYPES})) to ${parquet}`);
    const answerOf = async (x, where?) => {
      const fields = { input: { path: `a.${format}`, where }, derive: { x }, dimensions: ['id', 'x'], metrics: ROWS };
      const job = jobIn(folder, fields);
      expect((await runHere(job)).warnings).toEqual([]);
      return (await answer(job))
        .map((row) => row.slice(0, -2))
        .sort()
        .join();
    };
    expect(await answerOf("pick(params.value.text, params.key = 'page')")).toBe('1 /a,2 /b,3 null,4 null');
    expect(await answerOf("pick(params.value.int, upper(params.key) = 'N') * 2")).toBe('1 14,2 null,3 null,4 null');
    expect(await answerOf("id || params.key || '=' || coalesce(params.value.text, params.value.int)", 'id < 3')).toBe(
      '1 1n=7,1 1page=/a,1 1page=/z,2 2page=/b',
    );
    expect(await answerOf('id', "pick(params.value.text, params.key = 'page') = '/b'")).toBe('2 2');
  });

  test('may be longer than a batch, and do not fit when their lengths differ', async () => {
    const long = Array.from({ length: 20_000 }, (_, n) => ({ n, m: 2 * n }));
    const files = {
      'a.jsonl': jsonLines([
        { long, a: [1, 2], b: [1, 2, 3] },
        { long: long.slice(19_000), a: [1], b: [5] },
      ]),
    };
    const derive = { x: 'pick(long.m, long.n >= 18000)', y: 'a + b' };
    const { answer, misfitValues } = await run(files, { derive, dimensions: ['x', 'y'], metrics: ROWS });
    expect([answer.sort(), misfitValues]).toEqual([['36000 null 1', '38000 6 1'], { 'derive.y': 1 }]);
  });

  test("in other rows do not change what a derived '' gives", async () => {
    const derive = { prefix: "coalesce(site, '')", tag: 'prefix || tags' };
    const plain = { id: 'a', tags: 'x' };
    const files = { 'a.jsonl': jsonLines([plain, { id: 'b', site: 's', tags: ['y'] }]) };
    expect((await run(files, { derive, dimensions: ['id', 'tag'], metrics: ROWS })).answer).toEqual([
      'a x 1',
      'b sy 1',
    ]);
  });

  test('that are derived are warned of when they need pairing, as their sources are', async () => {
    const files = {
      'a.jsonl': jsonLines([
        {
          items: [
            { id: 'a', sku: 'X' },
            { id: 'b', sku: 'Y' },
          ],
        },
      ]),
    };
    const metrics = { ids: { type: 'theta', column: 'items.id' } };
    const { warnings } = await run(files, { derive: { sku: 'lower(items.sku)' }, dimensions: ['sku'], metrics });
    expect(warnings).toEqual([expect.stringContaining('"items.id", "sku" are not paired')]);
  });
});

describe('a JSON column that no record has', () => {
  const files = { 'a.jsonl': jsonLines([{ anonymousId: 'a', country: 'DE', event: 'view' }]) };
  const people = { people: { type: 'theta', column: 'person' } };

  test('is no fault while another can stand in for it', async () => {
    const { answer, warnings } = await run(files, {
      derive: { person: 'coalesce(userId, anonymousId)' },
      metrics: people,
    });
    expect([answer, warnings]).toEqual([['1'], []]);
  });

  test('is warned of if it looks like a slip, or leaves one metric with nothing', async () => {
    const metrics = { ...people, spent: { type: 'sum', column: 'total', where: "event = 'buy'" } };
    const { warnings } = await run(files, { derive: { person: 'coalesce(contry, anonymousId)' }, metrics });
    expect(warnings).toEqual([
      'No record has the column "total", so it is null in every row.',
      'No record has the column "contry", so it is null in every row. Did you mean "country"?',
    ]);
  });

  test('fails the run if an id has nothing else', async () => {
    await expect(run(files, { derive: { person: 'lower(anonymusId)' }, metrics: people })).rejects.toThrow(
      'has the column "anonymusId". Did you mean "anonymousId"? It is named in derive.person.',
    );
  });
});

test("Parquet's own types give what their text in CSV gives", async () => {
  const folder = tempFolder({});
  const rows = `select n::varchar as id, n * 1000000007 as big, (n / 8 - 3)::double as real, pow(10, n - 25) as tiny,
    (n * 1.25)::decimal(9, 2) as price, n % 3 = 0 as paid, timestamp '2026-03-01' + to_hours(n) as ts from range(50) v(n)`;
  const derive = {
    total: 'big % 1000 + real * price + round(tiny, 20)',
    kinds: "if(paid, 'paid', 'free') || if(real in (1, 1.5) or tiny < 1e-20 or price > 60, '!', '.') || hour(ts)",
  };
  const answers = [];
  for (const path of ['a.csv', 'a.parquet'].map((name) => join(folder, name))) {
    await duckDb.all(`copy (${rows}) to ${sqlText(path)}`);
    const job = jobIn(folder, { input: { path }, derive, dimensions: ['id', 'total', 'kinds'], metrics: ROWS });
    expect((await runHere(job)).warnings).toEqual([]);
    answers.push((await answer(job)).sort());
  }
  expect(answers[1]).toEqual(answers[0]);
  expect(answers[0]).toContain('36 100000000319.5 paid!12 1');
});

test("a Parquet dictionary's entries are each evaluated once", async () => {
  const folder = tempFolder({});
  const path = join(folder, 'a.parquet');
  await duckDb.all(`copy (select 'U' || (n * 7 % 500) as user from range(60000) v(n)) to ${sqlText(path)}`);
  const job = jobIn(folder, { input: { path }, derive: { user: 'lower(user)' } });
  const evaluations = () => withEngine(job, undefined, async (engine) => engine.exports.memoEvaluations());
  const before = await evaluations();
  await runHere(job);
  expect([(await evaluations()) - before, await answer(job)]).toEqual([500, ['500']]);
});

test('editing a definition warns the questions that rest on it, and tidying one does not', async () => {
  const folder = tempFolder({ 'in/a.csv': 'user,site,ts\nA,x,2026-03-01\n' });
  const jobWith = (derive = {}, where = "site = 'x'") =>
    jobIn(folder, {
      input: { where: 'kept' },
      time: { column: 'at' },
      derive: { id: 'lower(user)', person: 'trim(id)', place: 'upper(site)', kept: "site != 'y'", at: 'ts', ...derive },
      dimensions: ['place'],
      metrics: { people: { type: 'theta', column: 'person', where } },
    });
  await runHere(jobWith());
  const warnings = async (job, by = []) => (await query(job, { by })).warnings;
  expect(await warnings(jobWith({ id: 'LOWER( user )', unused: '1' }, "site='x'"), ['place'])).toEqual([]);
  expect((await runHere(jobWith({ unused: '1' }))).state).toBe('unchanged');
  expect(await warnings(jobWith({ place: 'site' }))).toEqual([]);
  for (const [job, subject] of [
    [
      jobWith({ id: 'upper(user)' }),
      /^The metric "people" .*id = upper\(user\).* were stored with .*id = lower\(user\)/,
    ],
    [jobWith({}, "site = 'z'"), /^The metric "people" .*where "site = 'z'"/],
    [jobWith({ place: 'site' }), /^The dimension "place"/],
    [jobWith({ kept: "site != 'z'" }), /^derive, for input.where/],
    [jobWith({ at: 'trim(ts)' }), /^derive, for time.column/],
  ]) {
    expect(await warnings(job, ['place'])).toEqual([expect.stringMatching(subject)]);
  }
});

test('a question filters stored keys and days with functions', async () => {
  const files = { 'a.csv': 'user,url,ts\na,/Toys/1,2026-03-01\nb,/toys/2,2026-03-02\nc,/pets/3,2026-04-05\n' };
  const { job } = await run(files, { dimensions: ['url'], time: { column: 'ts' } });
  const users = async (where) => (await answer(job, [], { where })).join();
  expect(await users("split_part(lower(url), '/', 2) = 'toys'")).toBe('2');
  expect(await users("day_of_week(day) = 7 and regexp_extract(url, '\\d+') + 0 > 1")).toBe('1');
  expect(await users("substr(day, 1, 7) = '2026-03' or day = replace('2026/04/05', '/', '-')")).toBe('3');
  await expect(users("if(day = '2026-3-1', 1, 0) = 1")).rejects.toThrow('real date');
});
