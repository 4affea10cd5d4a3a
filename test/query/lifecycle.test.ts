import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { addDays } from '../../lib/common/days.js';
import { compact, count } from '../../lib/index.js';
import { frequency } from '../../lib/query/frequency.js';
import { growth } from '../../lib/query/growth.js';
import { STAGES } from '../../lib/query/ids/lifecycle.js';
import { query } from '../../lib/query/query.js';
import { retention } from '../../lib/query/retention.js';
import { duckDb, jobOver, runHere } from '../pipeline/support.js';
import { sqlText } from '../support/duckdb.js';
import { seededRandom } from '../support/random.js';
import { cellsOf, datedStore, sqlCells, usersFrom } from './support.js';

const [FIRST, DAYS] = ['2025-11-19', 150];
const LAST = addDays(FIRST, DAYS - 1);
const SHIFTS = { monday: 0, sunday: 1, saturday: 2 };

/** SQL for the first day of the period that `day` is in, and for a period's label. */
function calendarSql(period, weekStart = 'monday') {
  const shift = period === 'week' ? SHIFTS[weekStart] : 0;
  const format = { month: '%Y-%m', quarter: '%Y-Q', year: '%Y' }[period] ?? '%Y-%m-%d';
  return {
    start: (day) => `(date_trunc('${period}', ${day}::DATE + ${shift})::DATE - ${shift})`,
    label: (start) => `strftime(${start}, '${format}')${period === 'quarter' ? ` || quarter(${start})` : ''}`,
    next: (start) => `(${start} + INTERVAL 1 ${period})::DATE`,
  };
}

describe('over a seeded history, while sketches are exact', () => {
  const random = seededRandom(17);
  const lines = Array.from({ length: 2500 }, () => {
    const day = random.below(DAYS);
    const country = day > 50 && day < 75 ? 'FR' : random.pick(['FR', 'FR', 'DE', 'BR', '']);
    const user = Math.floor(random.fraction() ** 2 * (40 + 3 * day));
    // Nobody comes for nine days.
    return day > 90 && day < 100
      ? ''
      : `${addDays(FIRST, day)},u${user},${country},${random.pick(['a', 'a', 'b'])},${day % 7}\n`;
  });
  let job;
  beforeAll(async () => {
    const metrics = {
      users: { type: 'theta', column: 'user' },
      visitors: { type: 'hll', column: 'user' },
      hits: { type: 'count' },
      total: { type: 'sum', column: 'amount' },
    };
    const fields = { time: { column: 'day' }, dimensions: ['country', 'event'], metrics };
    job = jobOver({ 'all.csv': `day,user,country,event,amount\n${lines.join('')}` }, fields);
    await runHere(job);
    await duckDb.all(`CREATE TABLE life AS FROM read_csv(${sqlText(join(job.store, '../in/all.csv'))})`);
  });

  it.each([
    { by: ['day'] },
    { by: ['week'], weekStart: 'sunday', from: '2026-01-14' },
    { by: ['country', 'week'], weekStart: 'saturday', where: "event = 'b'", to: '2026-03-10' },
    { by: ['country', 'day'], from: '2026-01-05', to: '2030-01-01' },
    { by: ['event', 'country', 'month'], from: '2026-01-01' },
    { by: ['quarter'], where: "day >= '2025-12-20'" },
    { by: ['country', 'year'] },
  ])('growth equals SQL for %j', async (options) => {
    const { by, from = FIRST, to = LAST, where = 'true', weekStart } = options;
    const { start, label, next } = calendarSql(by.at(-1), weekStart);
    const keys = by
      .slice(0, -1)
      .map((name) => `${name}, `)
      .join('');
    const expected = await sqlCells(
      duckDb,
      `WITH m AS (SELECT DISTINCT ${keys} "user", ${start('day')} AS p FROM life WHERE ${where} AND day <= '${to}'),
            e AS (SELECT *, 1 AS now FROM m UNION ALL SELECT * REPLACE (${next('p')} AS p), 0 FROM m),
            s AS (SELECT ${keys} "user", p, bool_or(now = 1) AS now, bool_or(now = 0) AS was FROM e GROUP BY ALL),
            f AS (SELECT *, p = min(p) OVER (PARTITION BY ${keys} "user") AS fresh FROM s)
       SELECT ${keys} ${label('p')}, ${['now', 'fresh', 'now AND was', 'now AND NOT was AND NOT fresh', 'NOT now'].map((test) => `count_if(${test})::INT`)}
       FROM f WHERE p >= ${start(`'${from}'`)} AND p <= least('${to}', '${LAST}')::DATE GROUP BY ALL ORDER BY ALL NULLS FIRST`,
    );
    const { rows } = await growth(job, options);
    expect(expected.length).toBeGreaterThan(2);
    for (const end of ['', '_lower', '_upper']) {
      expect(cellsOf(rows, [...by, ...STAGES.map((stage) => stage + end)])).toEqual(expected);
    }
  });

  it.each([
    { by: 'week', new: true },
    { by: 'week', new: true, start: "event = 'b'", return: "event = 'a'", from: '2026-01-14', weekStart: 'sunday' },
    { by: 'month', start: "country = 'BR'", metric: 'visitors' },
    { by: 'quarter', return: "country = 'DE'", where: "event = 'b'" },
    { by: 'day', new: true, from: '2026-03-25', where: "country = 'FR'" },
  ])('retention equals SQL for %j', async (options) => {
    const { by, from = FIRST, where = 'true', start: begins = 'true', return: returns = 'true' } = options;
    const { start, label } = calendarSql(by, options.weekStart);
    const expected = await sqlCells(
      duckDb,
      `WITH e AS (SELECT *, ${start('day')} AS p FROM life WHERE ${where}),
            s AS (FROM e WHERE ${begins} QUALIFY ${!options.new} OR day = min(day) OVER (PARTITION BY "user")),
            c AS (SELECT p, list(DISTINCT "user") AS ids FROM s WHERE day >= '${from}' GROUP BY p),
            r AS (SELECT p, coalesce(list(DISTINCT "user") FILTER (${returns}), []) AS ids FROM e
                  WHERE day >= '${from}' AND (${begins} OR ${returns}) GROUP BY p)
       SELECT ${label('c.p')}, ${label('r.p')}, len(if(c.p = r.p, c.ids, list_intersect(c.ids, r.ids)))::INT AS n, n / len(c.ids)
       FROM c JOIN r ON c.p <= r.p ORDER BY 1, 2`,
    );
    const { rows } = await retention(job, options);
    expect(expected.length).toBeGreaterThan(5);
    expect(cellsOf(rows, ['cohort', 'period', options.metric ?? 'users', 'rate'])).toEqual(expected);
  });

  it.each([
    [[], ''],
    [['country'], 'country,'],
    [['month', 'event'], "strftime(day, '%Y-%m'), event,"],
  ])('days active by %j equal SQL', async (by, keys) => {
    const { rows } = await frequency(job, { by, from: '2025-12-01', atLeast: [10, 1, 2, 2, 500] });
    expect(cellsOf(rows, [...by, 'at_least', 'users'])).toEqual(
      await sqlCells(
        duckDb,
        `SELECT * EXCLUDE ("user", n), count_if(n >= least)::INT
         FROM (SELECT ${keys} "user", count(DISTINCT day) AS n FROM life WHERE day >= '2025-12-01' GROUP BY ALL),
              unnest([1, 2, 10, 500]) steps(least) GROUP BY ALL ORDER BY ALL NULLS FIRST`,
      ),
    );
  });

  it.each([
    ['day', {}],
    ['week', { from: '2025-12-10', weekStart: 'saturday' }],
    ['quarter', { to: '2031-01-01' }],
    ['week', { window: 3, weekStart: 'sunday' }],
  ])('running and trailing totals by %s equal SQL with %j', async (period, extra) => {
    const { start, label } = calendarSql(period, extra.weekStart);
    const by = ['country', 'event', period];
    const { rows } = await query(job, { by, cumulative: !extra.window, ...extra });
    expect(cellsOf(rows, [...by, 'users', 'visitors', 'hits', 'total'])).toEqual(
      await sqlCells(
        duckDb,
        `SELECT country, event, ${label('p')}, count(DISTINCT "user")::INT AS n, n, count(*)::INT, sum(amount)::INT
         FROM life, (SELECT DISTINCT ${start(`('${FIRST}'::DATE + range::INT)`)} AS p FROM range(${DAYS}))
         WHERE day >= '${extra.from ?? FIRST}' AND ${start('day')} <= p AND day >= p - ${7 * ((extra.window ?? 99) - 1)}
         GROUP BY 1, 2, 3 ORDER BY ALL NULLS FIRST`,
      ),
    );
  });

  it('a running set is the set of all days so far', async () => {
    const sets = [
      { name: 'a', where: "event = 'a'" },
      { name: 'b', where: "event = 'b'" },
    ];
    const options = { sets, expr: 'a - b', metrics: ['users'] };
    const { rows } = await query(job, { ...options, by: ['year'], cumulative: true });
    const soFar = await Promise.all(
      ['2025-12-31', LAST].map(async (to) => (await query(job, { ...options, to })).rows[0]),
    );
    expect(rows).toEqual(soFar.map((row, index) => ({ year: String(2025 + index), ...row })));
  });

  it('segments give the same answers, whichever weeks they were cut in', async () => {
    const fields = {
      time: { column: 'day' },
      dimensions: [],
      metrics: { users: { type: 'tuple', column: 'user', lgK: 4 } },
    };
    const own = jobOver({}, { ...fields, input: { path: job.input.path } });
    await runHere(own);
    const answers = async () => {
      const all = [];
      for (const weekStart of Object.keys(SHIFTS)) {
        const scope = { weekStart, from: '2026-01-14' };
        all.push(await growth(own, scope), await retention(own, { ...scope, by: 'week', new: true }));
        all.push(await query(own, { ...scope, by: ['week'], cumulative: true, sketches: true }));
      }
      return {
        rows: all.map(({ rows }) => rows),
        segments: all.filter(({ explanation }) => explanation.segments > 0).length,
      };
    };
    const { rows, segments } = await answers();
    expect(segments).toBe(0);
    for (const weekStart of ['monday', 'sunday']) {
      await compact({ ...own, weekStart }, { workers: 1 });
      expect(await answers()).toEqual({ rows, segments: 9 });
    }
  });

  it('count takes quarter and year for periods, unless they are columns', async () => {
    const options = { id: 'user', time: 'day', workers: 1 };
    const { rows } = await count(job.input.path, { ...options, by: ['year', 'quarter'] });
    expect(cellsOf(rows, ['year', 'quarter']).join(' ')).toBe('2025,2025-Q4 2026,2026-Q1 2026,2026-Q2');
    const hidden = await count(job.input.path, { ...options, by: ['year'], derive: { year: 'amount % 2' } });
    expect(cellsOf(hidden.rows, ['year']).join(' ')).toBe('0 1');
    const weekly = await count(job.input.path, { ...options, by: ['week'], weekStart: 'sunday' });
    expect(weekly.rows[0].week).toBe('2025-11-16');
  });

  it('says what "new" means only for the first periods', async () => {
    const meaning = /"New" means new since the store's first day, 2025-11-19/;
    expect((await growth(job, { by: ['day'] })).warnings).toEqual([expect.stringMatching(meaning)]);
    expect((await retention(job, { by: 'day', new: true })).warnings).toEqual([expect.stringMatching(meaning)]);
    expect((await growth(job, { from: '2026-01-07', to: '2026-02-01' })).warnings).toEqual([]);
  });

  it.each([
    [growth, { metric: 'visitors' }, /growth needs a theta metric, and "visitors" is stored as hll/],
    [growth, { by: ['country'] }, /growth needs just one of day, week/],
    [growth, { by: ['day', 'week'] }, /growth needs just one of day, week/],
    [frequency, { metric: 'visitors' }, /frequency needs a theta metric/],
    [frequency, { metric: 'hits' }, /"hits" is a count/],
    [frequency, { atLeast: [1.5] }, /atLeast/],
    [retention, { by: 'week', new: true, metric: 'visitors' }, /--new needs a theta metric/],
    [retention, { by: 'week', return: 'nope = 1' }, /--return/],
    [query, { by: ['day'], cumulative: true, window: 7 }, /--cumulative cannot go with --window/],
    [query, { by: ['country'], cumulative: true }, /--cumulative needs just one of/],
    [query, { by: ['week'], weekStart: 'friday' }, /weekStart/],
  ])('%o refuses %j', async (ask, options, message) => {
    await expect(ask(job, options)).rejects.toMatchObject({
      name: 'UsageError',
      message: expect.stringMatching(message),
    });
  });
});

it('growth warns of gaps in its history and of partial periods, and leaves days without the metric unknown', async () => {
  const users = { type: 'theta', column: 'user' };
  const store = datedStore({ dimensions: [], metrics: { users } });
  await store.add('2026-03-02', usersFrom(0, 10), { metrics: { other: users } });
  await store.add('2026-03-03', usersFrom(0, 10));
  await store.add('2026-03-04', usersFrom(5, 12));
  await store.add('2026-03-09', usersFrom(0, 20));
  expect(cellsOf((await growth(store.job, { by: ['day'] })).rows, ['day', ...STAGES])).toEqual([
    ['2026-03-02', null, null, null, null, null],
    ['2026-03-03', 10, 10, null, null, null],
    ['2026-03-04', 7, 2, 5, 0, 5],
    ['2026-03-05', 0, 0, 0, 0, 7],
    ['2026-03-09', 20, 8, 0, 12, 0],
  ]);
  const warnings = (await growth(store.job, { from: '2026-03-09' })).warnings.join('\n');
  expect(warnings).toContain('No batch covers 2026-03-05 to 2026-03-08');
  expect(warnings).toContain('2026-03-02 (3 of 7 days), 2026-03-09 (1 of 7 days)');
  expect((await growth(store.job, { from: '2026-04-01' })).warnings.join()).toContain(', 2026-04-01, so counts');
});

it("a job's time.weekStart moves its weeks, and runs no batch again", async () => {
  const store = datedStore({ dimensions: [], metrics: { users: { type: 'theta', column: 'user' } } });
  await store.add('2026-03-01', usersFrom(0, 3));
  const sundays = store.jobWith({ time: { weekStart: 'sunday' } });
  expect(await runHere(sundays, { date: '2026-03-01' })).toMatchObject({ state: 'unchanged' });
  const weekOf = async (job, weekStart?) => (await query(job, { by: ['week'], weekStart })).rows[0].week;
  const weeks = [await weekOf(store.job), await weekOf(sundays), await weekOf(sundays, 'saturday')];
  expect(weeks).toEqual(['2026-02-23', '2026-03-01', '2026-02-28']);
});

it('dimensions and metrics named year, quarter, hour and new work as any others', async () => {
  const metrics = { new: { type: 'theta', column: 'user' }, quarter: { type: 'count' } };
  const store = datedStore({ dimensions: ['year', 'hour'], metrics });
  await store.add('2026-03-01', usersFrom(0, 3, { year: 1999, hour: 7 }));
  await store.add('2026-03-02', usersFrom(2, 6, { year: 1999, hour: 7 }));
  const { rows } = await query(store.job, { by: ['year', 'hour'], where: 'year = 1999 and hour = 7' });
  expect(rows).toMatchObject([{ year: '1999', hour: '7', new: 6, quarter: 7 }]);
  expect((await query(store.job, { by: ['quarter'], metrics: ['new'] })).rows).toMatchObject([{ quarter: '2026-Q1' }]);
  expect((await growth(store.job, { by: ['year', 'day'] })).rows[1]).toMatchObject({ year: '1999', new: 3 });
  expect((await retention(store.job, { by: 'year' })).rows).toMatchObject([{ cohort: '2026', new: 6 }]);
});
