import { beforeAll, describe, expect, it } from 'vitest';
import { UsageError } from '../../lib/common/errors.js';
import { overlap } from '../../lib/query/overlap.js';
import { query } from '../../lib/query/query.js';
import { retention } from '../../lib/query/retention.js';
import { deserialize, difference, intersection, intersectionEstimate, jaccard } from '../../lib/sketches/index.js';
import { datedStore, ONE, TWO, users, usersFrom } from './support.js';

const metrics = {
  users: { type: 'theta', column: 'user', lgK: 10 },
  visitors: { type: 'hll', column: 'user', lgK: 10 },
  numbers: { type: 'theta', column: 'user', idType: 'long' },
  hits: { type: 'count' },
};
const RANGES = { a: [0, 20_000], b: [10_000, 30_000], c: [19_900, 40_000], x: [0, 6], y: [3, 10], z: [5, 8] };
const SETS = [...Object.keys(RANGES), 'none'].map((name) => ({ name, where: `place = '${name}'` }));

const store = datedStore({ dimensions: ['place'], metrics });
const ask = (expr, metric?, options?) =>
  query(store.job, { sets: SETS, expr, metrics: metric && [metric], ...options });
const rows = Object.entries(RANGES).flatMap(([place, range]) => usersFrom(...range, { place }).slice(1));
beforeAll(() => store.add('2026-03-01', [['user', 'place'], ...rows]));

describe('a set expression', () => {
  it.each([
    ['x | y & z', 8],
    ['(x | y) & z', 3],
    ['y - x - z', 2],
    ['y - (x - z)', 5],
    ['x - y | z', 6],
    ['x & y & z', 1],
  ])('%s binds & first, then goes from left to right', async (expr, count) => {
    expect((await ask(expr, 'users')).rows).toEqual([{ users: count, users_lower: count, users_upper: count }]);
  });

  it.each(['users', 'visitors'])('gives exactly 0 %s beside a filter that matches nothing', async (name) => {
    for (const expr of ['a & none', 'none & a', 'none & none']) {
      expect(await ask(expr, name)).toMatchObject({
        rows: [{ [name]: 0, [`${name}_lower`]: 0, [`${name}_upper`]: 0 }],
        warnings: [],
      });
    }
  });

  it('intersects two HLL sets with bounds that hold the truth and are wider than those of Theta', async () => {
    const [row] = (await ask('a & (b | none)')).rows;
    expect(row.visitors_lower).toBeLessThan(10_000);
    expect(row.visitors_upper).toBeGreaterThan(10_000);
    expect(row.visitors_upper - row.visitors_lower).toBeGreaterThan(2 * (row.users_upper - row.users_lower));
  });

  it('warns of wide bounds, and names an lgK that ends the warning', async () => {
    const [warning] = (await ask('a & c', 'users')).warnings;
    const lgK = Number(/wider than half the estimate. Storing it with lgK (\d+), not 10,/.exec(warning)[1]);
    const larger = datedStore({ dimensions: ['place'], metrics: { users: { ...metrics.users, lgK } } });
    await larger.add('2026-03-01', [['user', 'place'], ...rows]);
    expect((await query(larger.job, { sets: SETS, expr: 'a & c' })).warnings).toEqual([]);
  });

  it('returns the sketch of its result, where there is one', async () => {
    const [row] = (await ask('x & y', undefined, { sketches: true })).rows;
    expect(deserialize(row.users_sketch).estimate().estimate).toBe(3);
    expect(row).toMatchObject({ visitors: 3, visitors_sketch: null });
  });

  it('leaves out, with a warning, a metric that was not asked for and cannot take part', async () => {
    const { columns, warnings } = await ask('x - y');
    expect(columns.filter(({ kind }) => kind !== 'bound').map(({ name }) => name)).toEqual(['users', 'numbers']);
    expect(warnings).toEqual([expect.stringContaining('"visitors" is left out')]);
  });
});

describe('a set operation', () => {
  const DAY_SETS = [ONE, TWO].map((day, index) => ({ name: 'ab'[index], where: `day = '${day}'` }));
  const figures = (row) => [row.users_lower, row.users, row.users_upper];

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

describe('a wrong question', () => {
  const own = (...names) => names.map((metric, index) => ({ name: 'ab'[index], metric }));

  it.each([
    [{ sets: SETS, expr: 'a - b', metrics: ['visitors'] }, 'can only unite sets or intersect two'],
    [{ sets: SETS, expr: 'a & b & c', metrics: ['visitors'] }, 'can only unite sets or intersect two'],
    [{ sets: own('users', 'numbers'), expr: 'a & b' }, 'one id has a different hash in each'],
    [{ sets: own('users', 'hits'), expr: 'a & b' }, '--set "b": "hits" is a count'],
    [{ sets: SETS, expr: 'a & nome' }, 'character 5: no --set is named "nome". Did you mean "none"?'],
    [{ sets: SETS, expr: 'a b' }, 'expected |, &, - or the end'],
    [{ sets: SETS, expr: `${'('.repeat(10_000)}a` }, 'nested more than 200 deep'],
    [{ sets: SETS, expr: `a${' | a - b'.repeat(10_000)}` }, 'more than 256 times'],
    [{ sets: SETS }, '--set needs an --expr'],
    [{ sets: [...SETS, ...SETS], expr: 'a' }, 'Two sets are named "a"'],
    [{ by: ['plaec'] }, 'Did you mean "place"?'],
    [{ metrics: ['user'] }, 'Did you mean "users"?'],
    [{ where: "day >= '2026-3-1'" }, 'character 8: day must be compared with a real date'],
    [{ where: 'day = 20260301' }, 'day must be compared with a real date'],
    [{ from: '2026-02-30' }, '--from must be a real date'],
    [{ from: '2026-03-02', to: '2026-03-01' }, 'is after --to'],
    [{ window: 7, by: ['place'] }, '--window needs just one of day, week, month, quarter and year'],
    [{ window: 20_000, by: ['day'] }, '--window must be at most 10000'],
    [{ top: 0 }, 'options.top: Too small'],
    [{ metric: 'users' }, 'Unrecognized key: "metric"'],
  ])('is refused with its cause (%#)', async (options, cause) => {
    await expect(query(store.job, options)).rejects.toThrow(UsageError);
    await expect(query(store.job, options)).rejects.toThrow(cause);
  });

  it('includes an overlap of HLL sketches', async () => {
    await expect(overlap(store.job, { by: 'place', metric: 'visitors' })).rejects.toThrow('needs a theta metric');
  });
});
