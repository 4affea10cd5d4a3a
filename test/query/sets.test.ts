import { beforeAll, describe, expect, it } from 'vitest';
import { UsageError } from '../../lib/common/errors.js';
import { overlap } from '../../lib/query/overlap.js';
import { query } from '../../lib/query/query.js';
import { deserialize } from '../../lib/sketches/index.js';
import { datedStore, usersFrom } from './support.js';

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
  ])('%s binds & first, then goes from left to right', async (expr, users) => {
    expect((await ask(expr, 'users')).rows).toEqual([{ users, users_lower: users, users_upper: users }]);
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
