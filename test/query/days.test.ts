import { beforeAll, describe, expect, it } from 'vitest';
import { DataError } from '../../lib/common/errors.js';
import { TrailingUnion } from '../../lib/query/calendar/trailing.js';
import { overlap } from '../../lib/query/overlap.js';
import { query } from '../../lib/query/query.js';
import { retention } from '../../lib/query/retention.js';
import { jobOver, runHere } from '../pipeline/support.js';
import { cellsOf } from './events.js';
import { datedStore, usersFrom } from './support.js';

const users = (fields) => ({ metrics: { users: { type: 'theta', column: 'user', ...fields } } });

describe('days that no batch covers', () => {
  const store = datedStore();
  const warningsOf = async (options) => (await query(store.job, options)).warnings;
  beforeAll(async () => {
    for (const day of [1, 2, 5]) await store.add(`2026-03-0${day}`, usersFrom(day, day + 2));
  });

  it.each([
    [{}, '2026-03-03 to 2026-03-04,'],
    [{ from: '2026-02-27', to: '2026-03-03' }, '2026-02-27 to 2026-02-28, 2026-03-03,'],
    [{ from: '2026-04-01' }, '2026-04-01,'],
    [{ where: "day between '2026-03-05' and '2026-03-07'" }, '2026-03-06 to 2026-03-07,'],
    [{ where: "day in ('2026-03-01', '2026-03-04')" }, '2026-03-04,'],
    [{ from: '2026-03-05', to: '9999-12-31' }, '2026-03-06 to 9999-12-31,'],
    [{ where: "day like '2026-04%'" }, '2026-04-01 to 2026-04-30,'],
    [
      { from: '2026-03-05', sets: [{ name: 'a' }, { name: 'b', where: "day = '2026-03-09'" }], expr: 'a - b' },
      '2026-03-09,',
    ],
    [{ from: '2026-03-05', by: ['day'], window: 2 }, '2026-03-04,'],
  ])('are named in a warning for %j', async (options, days) => {
    expect(await warningsOf(options)).toEqual([expect.stringContaining(`No batch covers ${days} so`)]);
  });

  it.each([{ to: '2026-03-02' }, { where: "day not between '2026-03-03' and '2026-03-04'" }])(
    'earn no warning when %j leaves them out',
    async (options) => expect(await warningsOf(options)).toEqual([]),
  );

  it('still get a window, from the days before them', async () => {
    const { rows, warnings } = await query(store.job, { by: ['day'], window: 2 });
    expect(cellsOf(rows, ['day', 'users']).join(' ')).toBe('2026-03-01,2 2026-03-02,3 2026-03-03,2 2026-03-05,2');
    expect(warnings).toContainEqual(expect.stringContaining('The store starts on 2026-03-01'));
  });

  it('include a day that only late events reached', async () => {
    const late = datedStore({ time: { column: 'ts' } });
    await late.add('2026-03-02', usersFrom(0, 3, { ts: '2026-03-01T23:59:00Z' }));
    expect((await query(late.job)).warnings).toEqual([expect.stringContaining('No batch covers 2026-03-01,')]);
  });

  it('are all days when nothing is stored', async () => {
    const { rows, warnings } = await query(datedStore().job);
    expect(rows).toEqual([{ users: 0, users_lower: 0, users_upper: 0 }]);
    expect(warnings).toEqual([expect.stringContaining('Nothing is stored')]);
  });
});

describe('rows with no day', () => {
  const job = jobOver({ 'a.csv': 'user\na\nb\n' });
  beforeAll(() => runHere(job));

  it('group under null', async () => {
    expect(await query(job, { by: ['day', 'month'] })).toMatchObject({
      rows: [{ day: null, month: null, users: 2 }],
      warnings: [],
    });
  });

  it('are left out of a question about days, with a warning', async () => {
    const warned = expect.arrayContaining([expect.stringContaining('Some rows have no day')]);
    expect(await query(job, { from: '2026-03-01' })).toMatchObject({ rows: [{ users: 0 }], warnings: warned });
    expect(await query(job, { by: ['day'], window: 7 })).toMatchObject({ rows: [], warnings: warned });
    expect(await retention(job, { by: 'week' })).toMatchObject({ rows: [], warnings: warned });
  });
});

describe('days stored by different forms of the job', () => {
  it.each(['theta', 'hll', 'pg-hll'])('merge at the smaller lgK, for %s', async (type) => {
    const [mixed, even] = [datedStore(users({ type, lgK: 12 })), datedStore(users({ type, lgK: 8 }))];
    for (const store of [mixed, even]) {
      await store.add('2026-03-01', usersFrom(0, 6000), users({ type, lgK: 8 }));
      await store.add('2026-03-02', usersFrom(4000, 10_000));
    }
    const { rows } = await query(mixed.job, { sketches: true });
    expect(rows).toEqual((await query(even.job, { sketches: true })).rows);
    expect(Math.abs(rows[0].users - 10_000)).toBeLessThan(2000);
  });

  it.each([
    [
      { idType: 'long' },
      'theta with idType long for 2026-03-01 to 2026-03-02; theta with idType string for 2026-03-03',
    ],
    [{ type: 'hll' }, 'hll with idType string for 2026-03-01 to 2026-03-02; theta with idType string for 2026-03-03'],
  ])('are refused by name when they differ in %j, and still answer apart', async (earlier, days) => {
    const store = datedStore();
    for (const day of ['2026-03-01', '2026-03-02']) await store.add(day, usersFrom(0, 5), users(earlier));
    await store.add('2026-03-03', usersFrom(0, 7));
    await expect(query(store.job)).rejects.toThrow(DataError);
    await expect(query(store.job)).rejects.toThrow(days);
    expect((await query(store.job, { to: '2026-03-02' })).rows).toMatchObject([{ users: 5 }]);
    expect((await query(store.job, { where: "day > '2026-03-02'" })).rows).toMatchObject([{ users: 7 }]);
  });

  it('stay readable after a metric and a dimension are added, and are named as lacking them', async () => {
    const metrics = { ...users().metrics, hits: { type: 'count' }, people: { type: 'hll', column: 'user' } };
    const store = datedStore({ dimensions: ['place'], metrics });
    await store.add('2026-03-01', usersFrom(0, 3, { place: 'x' }), { dimensions: [], ...users() });
    await store.add('2026-03-02', usersFrom(0, 2, { place: 'x' }));
    const { rows, warnings } = await query(store.job, { by: ['day', 'place'] });
    expect(cellsOf(rows, ['place', 'users', 'hits', 'people'])).toEqual([
      [null, 3, null, null],
      ['x', 2, 2, 2],
    ]);
    expect(warnings).toEqual(
      ['metric "hits"', 'metric "people"', 'dimension "place"'].map((name) =>
        expect.stringContaining(`The ${name} is not stored for 2026-03-01,`),
      ),
    );
    expect((await query(store.job, { where: 'place is null' })).rows).toMatchObject([{ users: 3 }]);
    expect((await query(store.job, { metrics: ['users'] })).warnings).toEqual([]);
  });

  it('earn a warning when the zone or the source column changed', async () => {
    const store = datedStore({ time: { column: 'ts' } });
    const earlier = { time: { column: 'ts', zone: 'Asia/Tokyo' }, ...users({ column: 'ip' }) };
    await store.add('2026-03-01', usersFrom(0, 3, { ts: '2026-03-01T01:00:00Z', ip: 'a' }), earlier);
    await store.add('2026-03-02', usersFrom(0, 3, { ts: '2026-03-02T01:00:00Z' }));
    expect((await query(store.job)).warnings).toEqual([
      'Days were cut in different zones: Asia/Tokyo for 2026-03-01; UTC for 2026-03-02.',
      'The metric "users" changed: column "ip" for 2026-03-01; column "user" for 2026-03-02.',
    ]);
  });

  it('earn a warning when the job was edited and none was run again', async () => {
    const store = datedStore({ dimensions: ['place'] });
    await store.add('2026-03-01', usersFrom(0, 3, { place: 'x' }));
    const edited = store.jobWith({
      time: { zone: 'Asia/Tokyo' },
      dimensions: [{ name: 'place', split: 'words' }],
      ...users({ column: 'ip' }),
    });
    const warnings = [
      'The zone is Asia/Tokyo in the job, but these days were stored with UTC. Run them again.',
      expect.stringMatching(/^The metric "users" is .* column "ip" in the job, .* column "user"\. Run them again\.$/),
      expect.stringMatching(/^The dimension "place" is column "place" split by "words" in the job/),
    ];
    expect((await query(edited, { by: ['place'] })).warnings).toEqual(warnings);
    expect((await overlap(edited, { by: 'place' })).warnings).toEqual(warnings);
    expect((await retention(edited, { by: 'day' })).warnings).toEqual(warnings.slice(0, 2));
    expect((await query(store.jobWith(users({ lgK: 8 })))).warnings).toEqual([]);
  });

  it('are refused when a count has since become a distinct count', async () => {
    const store = datedStore();
    await store.add('2026-03-01', usersFrom(0, 3), { metrics: { users: { type: 'count' } } });
    const message = 'The metric "users" is of type theta in the job, but was stored as count for 2026-03-01.';
    await expect(query(store.job)).rejects.toThrow(message);
    await expect(retention(store.job, { by: 'day' })).rejects.toThrow(message);
  });
});

describe('a trailing window', () => {
  it.each([1, 7, 90])('of %i days holds each of them once, at two unions a day', (length) => {
    let unions = 0;
    const trailing = new TrailingUnion((a, b) => {
      unions++;
      return [...a, ...b];
    });
    const days = [...Array(365).keys()];
    for (const day of days) {
      trailing.add(day, [day]);
      const held = trailing.since(day - length + 1).flat();
      expect(held.sort((a, b) => a - b)).toEqual(days.slice(Math.max(0, day - length + 1), day + 1));
    }
    expect(unions).toBeLessThanOrEqual(2 * days.length);
  });
});
