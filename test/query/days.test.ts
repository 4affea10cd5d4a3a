import { beforeAll, describe, expect, it } from 'vitest';
import { TrailingUnion } from '../../lib/query/calendar/trailing.js';
import { query } from '../../lib/query/query.js';
import { retention } from '../../lib/query/retention.js';
import { jobOver, runHere } from '../pipeline/support.js';
import { cellsOf, datedStore, usersFrom, warningsOf } from './support.js';

describe('days that no batch covers', () => {
  const store = datedStore();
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
    expect(await warningsOf(store.job, options)).toEqual([expect.stringContaining(`No batch covers ${days} so`)]);
  });

  it.each([{ to: '2026-03-02' }, { where: "day not between '2026-03-03' and '2026-03-04'" }])(
    'earn no warning when %j leaves them out',
    async (options) => expect(await warningsOf(store.job, options)).toEqual([]),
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
