import { beforeAll, describe, expect, it } from 'vitest';
import { query } from '../../lib/query/query.js';
import { jobOver, runHere } from '../pipeline/support.js';
import { cellsOf, datedStore, ONE, THREE, TWO, usersFrom } from './support.js';

describe('counts and sums', () => {
  const metrics = { hits: { type: 'count' }, total: { type: 'sum', column: 'n' }, most: { type: 'max', column: 'n' } };
  const files = { 'a.csv': 'url,n\n/red/shoes,0.1\n/red,9007199254740993\n/blue/shoes,0.2\n' };
  const dimensions = [{ name: 'token', column: 'url', split: 'words' }];
  const [job, rolledUp] = [[], [[]]].map((rollups) => jobOver(files, { dimensions, metrics, rollups }));
  beforeAll(() => Promise.all([runHere(job), runHere(rolledUp)]));

  it('are null, with a warning, where an event would count once for each of its values', async () => {
    expect(await query(job, { where: "token in ('shoes', 'blue')" })).toMatchObject({
      rows: [{ hits: null, total: null, most: 0.2 }],
      warnings: [expect.stringContaining('several values of "token"'), expect.stringContaining('"total" is null')],
    });
  });

  it('are null only in the rows that take in the days of a batch with such an event', async () => {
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

  it('are exact for one value, and from a roll-up, as text where a double would lose digits', async () => {
    expect((await query(job, { where: "token = 'shoes'" })).rows).toEqual([{ hits: 2, total: 0.3, most: 0.2 }]);
    expect((await query(rolledUp)).rows).toEqual([{ hits: 3, total: '9007199254740993.3', most: '9007199254740993' }]);
  });

  it('are 0 when nothing matches', async () => {
    expect((await query(job, { where: "token = 'none'" })).rows).toEqual([{ hits: 0, total: 0, most: null }]);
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
