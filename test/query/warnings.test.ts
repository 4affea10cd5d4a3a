import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { daysBetween } from '../../lib/common/days.js';
import { gatherReport } from '../../lib/pages/report/gather.js';
import { overlap } from '../../lib/query/overlap.js';
import { query } from '../../lib/query/query.js';
import { retention } from '../../lib/query/retention.js';
import { csv, jobOver, runHere } from '../pipeline/support.js';
import { containing, datedStore, ONE, THREE, TWO, usersFrom, warningsOf } from './support.js';

const eventsAt = (times) => [['user', 'ts'], ...times.map((time, user) => [user, time])];

describe('a week or month', () => {
  const store = datedStore({ input: { path: 'in/{date}.csv', allowEmpty: true } });
  beforeAll(async () => {
    for (const day of daysBetween('2026-02-27', '2026-03-17')) {
      if (day !== '2026-03-11') await store.add(day, usersFrom(0, day === '2026-03-04' ? 0 : 2));
    }
  });
  const partial = (warnings) => warnings.filter((warning) => warning.startsWith('Only part')).join(' ');

  it.each([
    [{ by: ['week'] }, 'for 2026-02-23 (3 of 7 days), 2026-03-09 (6 of 7 days), 2026-03-16 (2 of 7 days).'],
    [{ by: ['week'], from: THREE, to: '2026-03-08' }, 'for 2026-03-02 (6 of 7 days).'],
    [{ by: ['week'], from: TWO, where: "day < '2026-03-06'" }, 'for 2026-03-02 (4 of 7 days).'],
    [{ by: ['week'], from: TWO, to: '2026-03-08', window: 2 }, 'for 2026-02-23 (3 of 7 days).'],
    [{ by: ['month'] }, 'for 2026-02 (2 of 28 days), 2026-03 (16 of 31 days).'],
  ])('is named as partial in %j', async (options, text) => {
    expect(partial(await warningsOf(store.job, options))).toContain(text);
  });

  it('is named as partial by retention and overlap, and drawn pale by the report', async () => {
    for (const ask of [retention, overlap]) {
      const { warnings } = await ask(store.job, { by: 'week', to: '2026-03-08' });
      expect(warnings).toEqual(containing('for 2026-02-23 (3 of 7 days).'));
    }
    const { series, warnings } = await gatherReport(store.job, { to: '2026-03-08' });
    expect(series[1].figures.map((figure) => figure.partial)).toEqual([true, false]);
    expect(warnings).toEqual([]);
  });

  it('is whole with an empty day, and does not matter to rows of days', async () => {
    expect(await warningsOf(store.job, { by: ['week'], from: TWO, to: '2026-03-08' })).toEqual([]);
    expect(await warningsOf(store.job, { by: ['week', 'day'], to: THREE })).toEqual([]);
  });
});

describe('a day that two batches share', () => {
  async function storeOf(zone, offset, days = [ONE, TWO, THREE], extra = {}) {
    const store = datedStore({ time: { column: 'ts', zone } });
    for (const day of days) {
      await store.add(
        day,
        eventsAt([...['01', '12', '23'].map((hour) => `${day}T${hour}:00:00${offset}`), ...(extra[day] ?? [])]),
      );
    }
    return store.job;
  }

  it('is still filling at the end and before a gap, west of UTC', async () => {
    const job = await storeOf('America/Los_Angeles', 'Z', [ONE, TWO, THREE, '2026-03-05']);
    expect(await warningsOf(job, { from: '2026-03-05' })).toEqual(containing('2026-03-05 is still filling'));
    expect(await warningsOf(job, { from: ONE, to: THREE })).toEqual(containing(`${THREE} is still filling`));
    expect(await warningsOf(job, { from: ONE, to: TWO })).toEqual([]);
  });

  it.each([
    ['Asia/Tokyo', 'Z'],
    ['UTC', '-05:00'],
  ])('is incomplete at the start, in %s with folders cut at %s', async (zone, offset) => {
    const job = await storeOf(zone, offset);
    expect(await warningsOf(job, { to: THREE })).toEqual(containing(`${ONE} is incomplete`));
    expect(await warningsOf(job, { from: TWO, to: THREE })).toEqual([]);
  });

  it.each([
    ['America/Los_Angeles', '-08:00'],
    ['Asia/Tokyo', '+09:00'],
    ['UTC', 'Z'],
  ])("is not made by a late event, when folders are cut in the job's zone, %s", async (zone, offset) => {
    const job = await storeOf(zone, offset, undefined, { [THREE]: [`${TWO}T12:00:00${offset}`] });
    expect(await warningsOf(job, { by: ['day'] })).toEqual([]);
  });
});

describe('events with wrong clocks', () => {
  const STRAYS = ['2001-01-01', '2031-01-01'];
  const fields = { time: { column: 'ts' } };
  async function dated() {
    const store = datedStore(fields);
    for (const day of [ONE, TWO, THREE]) await store.add(day, eventsAt([day, ...(day === TWO ? STRAYS : [])]));
    return store.job;
  }
  async function undated() {
    const job = jobOver({ 'a.csv': csv(eventsAt([ONE, TWO, THREE, ...STRAYS])) }, fields);
    await runHere(job);
    return job;
  }

  it.each([dated, undated])('add no windows after them or after the last real day: %o', async (make) => {
    const job = await make();
    const { rows } = await query(job, { by: ['day'], window: 3 });
    expect(rows.map(({ day }) => day)).toEqual([STRAYS[0], ONE, TWO, THREE, STRAYS[1]]);
    const { headlines, retention: cohorts } = await gatherReport(job, {});
    expect(headlines.at(-1).label).toBe(`On ${THREE}`);
    expect(cohorts.cohorts.length).toBeGreaterThan(0);
  });
});

describe('two fields of one list', () => {
  const items = [
    { sku: 'hat', colour: 'red', seller: 'a' },
    { sku: 'cap', colour: 'blue', seller: 'b' },
  ];
  const job = jobOver(
    { 'a.jsonl': `${JSON.stringify({ user: 'u', items })}\n` },
    {
      dimensions: ['sku', 'colour'].map((name) => ({ name, column: `items.${name}` })),
      metrics: { users: { type: 'theta', column: 'user' }, sellers: { type: 'theta', column: 'items.seller' } },
    },
  );
  beforeAll(() => runHere(job));
  const sets = [
    { name: 'a', where: "sku = 'hat'" },
    { name: 'b', where: "colour = 'blue'" },
  ];

  it.each([
    { where: "sku = 'hat' and colour = 'blue'", metrics: ['users'] },
    { where: "sku = 'hat'", by: ['colour'], metrics: ['users'] },
    { where: "sku = 'hat'", metrics: ['sellers'] },
    { sets, expr: 'a & b', metrics: ['sellers'] },
  ])('earn a warning in %j', async (options) => {
    expect(await warningsOf(job, options)).toEqual(containing('are not paired'));
  });

  it.each([{}, { by: ['sku'], metrics: ['users'] }, { sets, expr: 'a & b', metrics: ['users'] }])(
    'earn none in %j, where they do not meet',
    async (options) => expect(await warningsOf(job, options)).toEqual([]),
  );
});

describe('a store', () => {
  it("warns of another job's batches, where a question reads them", async () => {
    const store = datedStore();
    await store.add(ONE, usersFrom(0, 2));
    await store.add(TWO, usersFrom(0, 2), { name: 'other' });
    expect(await warningsOf(store.job)).toEqual(containing(`Another job, "other", wrote ${TWO},`));
    expect(await warningsOf(store.job, { to: ONE })).toEqual([]);
  });

  it('that has lost its catalog says so', async () => {
    const store = datedStore();
    await store.add(ONE, usersFrom(0, 2));
    rmSync(join(store.job.store, 'catalog'), { recursive: true });
    expect(await warningsOf(store.job)).toEqual(containing('its catalog is missing'));
  });
});
