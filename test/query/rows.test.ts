import { describe, expect, it } from 'vitest';
import { overlap } from '../../lib/query/overlap.js';
import { query } from '../../lib/query/query.js';
import { retention } from '../../lib/query/retention.js';
import { deserialize, difference, intersection, intersectionEstimate, jaccard } from '../../lib/sketches/index.js';
import { jobOver, runHere } from '../pipeline/support.js';
import { cellsOf } from './events.js';
import { datedStore, usersFrom } from './support.js';

const [ONE, TWO, THREE] = ['2026-03-01', '2026-03-02', '2026-03-03'];
const users = (fields?) => ({ metrics: { users: { type: 'theta', column: 'user', ...fields } } });
const DAY_SETS = [ONE, TWO].map((day, index) => ({ name: 'ab'[index], where: `day = '${day}'` }));
const figures = (row) => [row.users_lower, row.users, row.users_upper];

describe('a set operation', () => {
  it.each(['theta', 'hll', 'pg-hll'])('on %s stays within what is exact of its operands', async (type) => {
    const store = datedStore({ dimensions: ['group'], ...users({ type, lgK: 8 }) });
    const small = Array.from({ length: 30 }, (_, group) => usersFrom(20 * group, 20 * group + 20, { group }).slice(1));
    await store.add(ONE, [['user', 'group'], ...small.flat()]);
    await store.add(TWO, usersFrom(0, 8000, { group: 'all' }));
    const capped = [];
    for (let group = 0; group < 30; group++) {
      const where = `"group" in ('${group}', 'all')`;
      const rows = [(await retention(store.job, { by: 'day', where })).rows[1]];
      for (const expr of type === 'theta' ? ['a & b', 'a - b', '(a | a) & b', 'a - (a - b)'] : ['a & b']) {
        rows.push(...(await query(store.job, { where, sets: DAY_SETS, expr })).rows);
      }
      if (type === 'theta') {
        const pairs = (await overlap(store.job, { by: 'day', where })).rows;
        for (const pair of pairs) expect(pair.jaccard).toBeLessThan(20 / 6000);
        rows.push(...pairs);
      }
      for (const row of rows) expect([0, ...figures(row), 20]).toEqual([0, ...figures(row), 20].sort((a, b) => a - b));
      capped.push(...rows.filter((row) => row.users_upper === 20));
    }
    expect(capped.length).toBeGreaterThan(10);
  });

  it('unites two exact sets into no fewer than the larger and no more than both', async () => {
    const store = datedStore(users({ lgK: 6 }));
    await store.add(ONE, usersFrom(0, 60));
    await store.add(TWO, usersFrom(60, 70));
    const [row] = (await query(store.job, { sets: DAY_SETS, expr: 'a | b' })).rows;
    expect(row.users_lower).toBeGreaterThanOrEqual(60);
    expect(row.users_upper).toBe(70);
  });

  it('keeps its limits in the library, until more ids are added', async () => {
    const store = datedStore();
    await store.add(ONE, usersFrom(0, 20));
    await store.add(TWO, usersFrom(0, 100_000));
    const { rows } = await query(store.job, { by: ['day'], sketches: true });
    const [few, many] = rows.map((row) => deserialize(row.users_sketch));
    expect(intersectionEstimate(few, many).upper).toBe(20);
    expect(difference(few, many).estimate().upper).toBe(20);
    expect(jaccard(few, many).upper).toBeLessThan(20 / 95_000);
    const grown = intersection([few, many]).updateAll(Array.from({ length: 5000 }, (_, id) => `new${id}`));
    expect(grown.estimate().estimate).toBeGreaterThan(4000);
  });

  it('is null where a set has events and no stored metric, and not where it has no events', async () => {
    const store = datedStore({ dimensions: ['place'], metrics: { ...users().metrics, late: users().metrics.users } });
    await store.add(ONE, usersFrom(0, 3, { place: 'x' }), users());
    await store.add(TWO, usersFrom(0, 5, { place: 'x' }));
    const cells = async (options, name = 'late') => (await query(store.job, options)).rows.map((row) => row[name]);
    const sets = ['x', 'y'].map((name) => ({ name, where: `place = '${name}'` }));
    expect(await cells({ sets, expr: 'x - y', by: ['day'] })).toEqual([null, 5]);
    expect(await cells({ sets, expr: 'x - y', by: ['day'], window: 2 })).toEqual([null, 5]);
    expect(await cells({ sets: DAY_SETS, expr: 'b - a' })).toEqual([null]);
    const own = ['users', 'late'].map((metric) => ({ name: metric, metric }));
    expect(await cells({ sets: own, expr: 'users - late', by: ['day'] }, 'users')).toEqual([null, 0]);
  });
});

describe('one batch that differs', () => {
  it('makes counts null only in the rows that take in its days', async () => {
    const dimensions = ['place', { name: 'tag', column: 'tags', split: ' ' }];
    const store = datedStore({ dimensions, metrics: { hits: { type: 'count' } } });
    await store.add(ONE, usersFrom(0, 2, { place: 'x', tags: 'a' }));
    await store.add(TWO, usersFrom(0, 9, { place: 'y', tags: 'a b' }));
    await store.add(THREE, usersFrom(0, 3, { place: 'z', tags: 'b' }));
    const hits = async (options) => (await query(store.job, options)).rows.map((row) => row.hits);
    expect(await hits({ by: ['day'] })).toEqual([2, null, 3]);
    expect(await hits({ by: ['place'] })).toEqual([2, null, 3]);
    expect(await hits({ by: ['day'], window: 2 })).toEqual([2, null, null]);
    expect(await hits({ top: 1 })).toEqual([null]);
    expect(await query(store.job, { where: "place != 'y'" })).toMatchObject({ rows: [{ hits: 5 }], warnings: [] });
    const top = await query(store.job, { by: ['day'], top: 3 });
    expect(cellsOf(top.rows, ['day', 'hits']).join(' ')).toBe(`${THREE},3 ${ONE},2`);
    expect(top.warnings).toContainEqual(
      expect.stringContaining('--top leaves out the rows in which "hits" is null: 1'),
    );
  });

  it.each([
    ['theta', { lgK: 6 }],
    ['hll', { lgK: 6 }],
    ['pg-hll', { lgK: 6 }],
    ['pg-hll', { regwidth: 3 }],
  ])('coarsens only its own rows of %s with %j', async (type, small) => {
    const store = datedStore({ dimensions: ['place'], ...users({ type }) });
    await store.add(ONE, usersFrom(0, 3000, { place: 'x' }));
    await store.add(TWO, usersFrom(0, 3000, { place: 'y' }), users({ type, ...small }));
    await store.add(THREE, usersFrom(1000, 3500, { place: 'x' }));
    const sketches = async (options) =>
      (await query(store.job, { ...options, sketches: true })).rows.map((row) => row.users_sketch);
    const apart = (...wheres) => Promise.all(wheres.map(async (where) => (await sketches({ where }))[0]));
    expect(await sketches({ by: ['day'] })).toEqual(await apart(...[ONE, TWO, THREE].map((day) => `day = '${day}'`)));
    expect(await sketches({ by: ['place'] })).toEqual(await apart(`day != '${TWO}'`, `day = '${TWO}'`));
    expect(await sketches({ by: ['day'], window: 2 })).toEqual(
      await apart(`day = '${ONE}'`, `day <= '${TWO}'`, `day >= '${TWO}'`),
    );
    if (type !== 'theta') return;
    const exact = { users: 2000, users_lower: 2000, users_upper: 2000 };
    expect((await retention(store.job, { by: 'day' })).rows[2]).toMatchObject({ period: THREE, ...exact });
    expect((await overlap(store.job, { by: 'day' })).rows[1]).toMatchObject({ b: THREE, ...exact });
  });
});

describe('top', () => {
  it.each([
    ['9007199254740992', '9007199254740993'],
    ['-9007199254740993', '-9007199254740992'],
    ['123456789012.000000000001', '123456789012.000000000002'],
  ])('ranks %s below %s, and no null at all', async (less, more) => {
    const job = jobOver(
      { 'a.csv': `key,n\na,${less}\nb,${less}\nc,\nd,${more}\ne,${less}\n` },
      { dimensions: ['key'], metrics: { total: { type: 'sum', column: 'n' } } },
    );
    await runHere(job);
    const keys = async (top) => (await query(job, { by: ['key'], top })).rows.map(({ key }) => key).join('');
    expect([await keys(1), await keys(9)]).toEqual(['d', 'dabe']);
  });
});
