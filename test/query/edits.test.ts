/** What a question makes of days that were stored before an edit to the job. */
import { describe, expect, it } from 'vitest';
import { DataError } from '../../lib/common/errors.js';
import { overlap } from '../../lib/query/overlap.js';
import { query } from '../../lib/query/query.js';
import { retention } from '../../lib/query/retention.js';
import { cellsOf, containing, datedStore, ONE, THREE, TWO, users, usersFrom, warningsOf } from './support.js';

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
    ['theta', { lgK: 6 }],
    ['hll', { lgK: 6 }],
    ['pg-hll', { lgK: 6 }],
    ['pg-hll', { regwidth: 3 }],
  ])('coarsen only their own rows of %s with %j', async (type, small) => {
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

describe('settings that choose rows', () => {
  const rows = (day) => usersFrom(0, 3, { bot: 1, ts: `${day} 10:00`, seen: `${day} 11:00` });
  const where = (text) => ({ input: { path: 'in/{date}.csv', where: text } });

  it.each([
    [where('bot = 1'), `input.where changed: no value for ${ONE}; "bot = 1" for ${TWO}.`],
    [where('bot = 0'), `input.where changed: no value for ${ONE}; "bot = 0" for ${TWO}.`],
    [{ time: { column: 'seen' } }, `time.column changed: "ts" for ${ONE}; "seen" for ${TWO}.`],
    [{ time: undefined }, `time.column changed: "ts" for ${ONE}; no value for ${TWO}.`],
    [{ time: { column: 'ts', format: '%Y-%m-%d %H:%M' } }, 'time.format changed'],
  ])('earn a warning when they become %j, between days or only in the job', async (edit, warning) => {
    const store = datedStore({ time: { column: 'ts' } });
    await store.add(ONE, rows(ONE));
    await store.add(TWO, rows(TWO), edit);
    const edited = store.jobWith(edit);
    expect(await warningsOf(edited)).toEqual(containing(warning));
    expect((await retention(edited, { by: 'day' })).warnings).toEqual(containing(warning));
    expect((await overlap(edited, { by: 'day' })).warnings).toEqual(containing(warning));
    expect(await warningsOf(edited, { from: TWO })).toEqual([]);
    expect(await warningsOf(edited, { to: ONE })).toEqual(containing('in the job, but these days were stored with'));
  });

  it('earn none for another spelling, or from a dataset that does not state them', async () => {
    const store = datedStore(where('bot = 1 and user >= 0'));
    await store.add(ONE, rows(ONE));
    await store.add(TWO, rows(TWO), where('("bot"=1)  AND user>=0'));
    expect(await warningsOf(store.job)).toEqual([]);
    const { name, store: location, schema } = store.job;
    expect(await warningsOf({ name, store: location, schema })).toEqual([]);
  });
});
