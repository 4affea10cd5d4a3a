/** Which segments runs make and retire, and what becomes of their files. */
import { afterEach, describe, expect, it, vi } from 'vitest';
import { daysBetween } from '../../../lib/common/days.js';
import { ServiceError } from '../../../lib/common/errors.js';
import { segmentFolder } from '../../../lib/store/segments/entries.js';
import { seededRandom } from '../../support/random.js';
import { eventsOn, FIELDS, World } from './world.js';

const random = seededRandom(1);
const FEBRUARY = 'month 2026-02-19 2026-02-28';
const ITS_WEEKS = ['week* 2026-02-19 2026-02-22', 'week* 2026-02-23 2026-02-28'];

async function runDays(world, from, to = from, options = {}) {
  for (const day of daysBetween(from, to)) await world.put(day, eventsOn(random, day, 20));
  return world.run({ from, to }, options);
}

async function february(options?) {
  const world = new World();
  await runDays(world, '2026-02-19', '2026-03-01', options);
  return world;
}

const foldersOf = async (world) => (await world.catalog()).segments.map(segmentFolder);
const foldersOnDisk = (world) => [
  ...new Set(world.filesIn('segments').map((path) => /segments\/[^/]+\/\w+/.exec(path)[0])),
];

afterEach(() => vi.useRealTimers());

describe('a run', () => {
  it('makes a week when it ends, and the month in place of its weeks', async () => {
    const world = new World();
    await runDays(world, '2026-02-19', '2026-02-21');
    expect(await world.segments()).toEqual([]);
    await runDays(world, '2026-02-22');
    const week = await foldersOf(world);
    expect(await world.segments()).toEqual(['week 2026-02-19 2026-02-22']);
    await runDays(world, '2026-02-23', '2026-02-27');
    expect(await foldersOf(world)).toEqual(week);
    await runDays(world, '2026-02-28');
    expect(await world.segments()).toEqual([FEBRUARY, ...ITS_WEEKS]);
  });

  it('compacts a backfill with one commit, and leaves no work', async () => {
    const world = await february();
    expect(await world.segments()).toEqual([FEBRUARY, ...ITS_WEEKS]);
    expect(await world.catalog()).toMatchObject({ version: 11 + 1, retired: [] });
    expect(world.filesIn('work')).toEqual([]);
    expect((await world.compact()).rows).toEqual([]);
  });

  it('finishes a month whose last days never came, and a year', async () => {
    const world = new World();
    await runDays(world, '2025-11-29', '2025-12-02');
    await runDays(world, '2026-01-05');
    expect(await world.segments()).toEqual([
      'month 2025-11-29 2025-11-30',
      'month 2025-12-01 2025-12-02',
      'year* 2025-11-29 2025-12-02',
    ]);
  });

  it('remakes only the segments of a batch that it replaces', async () => {
    const world = await february();
    const before = await foldersOf(world);
    await runDays(world, '2026-02-24');
    expect((await foldersOf(world)).filter((folder) => before.includes(folder))).toEqual([before[0]]);
    expect(await world.segments()).toEqual([FEBRUARY, ...ITS_WEEKS]);
  });

  it('spoils no month with a late row, which is counted beside it', async () => {
    const world = await february();
    const before = await foldersOf(world);
    await world.put('2026-03-02', [['2026-02-20T10:00:00Z', 'late', 'DE', '/only', 1]]);
    await world.run({ date: '2026-03-02' });
    expect(await foldersOf(world)).toEqual(before);
    const { rows, explanation } = await world.ask({
      to: '2026-02-28',
      where: "token in ('only', 'w0')",
      by: ['token'],
    });
    expect(rows[0]).toMatchObject({ token: 'only', users: 1 });
    expect(explanation.segments).toBe(1);
  });

  it('does not remake a month for each of its days when they are run in turn after later ones', async () => {
    const world = new World();
    await runDays(world, '2026-03-01');
    for (const day of daysBetween('2026-02-24', '2026-02-28')) await runDays(world, day);
    expect(await world.catalog()).toMatchObject({ segments: [{ period: 'month' }], retired: [] });
  });

  it('that changes nothing writes nothing, and one that does leaves older months to compact', async () => {
    const world = await february({ compacts: false });
    const before = [...world.objects.keys()];
    await world.run({ from: '2026-02-19', to: '2026-03-01' });
    expect([...world.objects.keys()]).toEqual(before);
    await runDays(world, '2026-03-02');
    expect(await world.segments()).toEqual([]);
    expect((await world.compact()).rows).toMatchObject([
      { period: 'week', from: '2026-02-19', to: '2026-02-22' },
      { period: 'month', from: '2026-02-19', to: '2026-02-28' },
      { period: 'week', from: '2026-02-23', to: '2026-02-28' },
    ]);
  });

  it('cuts a month where the job was edited', async () => {
    const world = new World();
    await runDays(world, '2026-02-23', '2026-02-25');
    world.fields = { ...FIELDS, rollups: [] };
    await runDays(world, '2026-02-26', '2026-02-28');
    expect(await world.segments()).toEqual(['month 2026-02-23 2026-02-25', 'month 2026-02-26 2026-02-28']);
  });

  it('succeeds, with a warning, when its segments cannot be written', async () => {
    const world = new World();
    const write = (location, ...rest) =>
      location.includes('/store/segments/')
        ? Promise.reject(new ServiceError('Full.'))
        : world.storage.write(location, ...rest);
    const summaries = await runDays(world, '2026-02-27', '2026-02-28', { storage: { ...world.storage, write } });
    expect(summaries).toMatchObject([{ warnings: [] }, { warnings: [expect.stringMatching(/compact.* Full\.$/)] }]);
    expect((await world.compact()).rows).toHaveLength(1);
  });
});

describe('a store that is not whole', () => {
  const dailyFile = (world) => world.filesIn('segments').find((path) => path.includes('full/daily'));
  const keyword = { where: "token = 'w0'", by: ['day'], sketches: true };
  const everything = { by: ['day', 'token', 'country'], sketches: true };

  it('answers from the batches when a file of a segment is gone, until compact makes it again', async () => {
    const world = await february();
    world.objects.delete(dailyFile(world));
    expect(await world.expectSame(keyword)).toMatchObject({ segments: 0 });
    expect((await world.compact()).rows).toMatchObject([{ period: 'month' }]);
    expect(await world.expectSame(keyword)).toMatchObject({ segments: 1 });
  });

  it('notices a changed byte in all that a question reads of a segment', async () => {
    const world = await february();
    const { rows } = await world.ask(everything);
    const file = world.objects.get(dailyFile(world));
    const whole = file.bytes;
    let noticed = 0;
    for (let at = 4; at < whole.length; at += 499) {
      file.bytes = Buffer.from(whole);
      file.bytes[at] ^= 1;
      const answer = await world.ask(everything);
      expect(answer.rows).toEqual(rows);
      noticed += Number(answer.warnings.some((warning) => warning.includes(`${dailyFile(world)} is damaged`)));
    }
    expect(noticed).toBeGreaterThan(5);
  });

  it('makes the other segments when one batch is damaged, and names it', async () => {
    const world = await february({ compacts: false });
    const lost = world.filesIn('data/2026-02-20').find((path) => path.includes('/full/'));
    world.objects.delete(lost);
    await expect(world.compact()).rejects.toThrow(/2026-02-19 to 2026-02-28 was not made: .*2026-02-20/);
    expect(await world.segments()).toEqual([ITS_WEEKS[1]]);
  });
});

describe('the files of a retired segment', () => {
  it('stay for its readers, and then go with gc', async () => {
    const world = await february();
    await runDays(world, '2026-02-24');
    await world.gc(24);
    expect(foldersOnDisk(world)).toHaveLength(5);
    await world.gc(0);
    expect(foldersOnDisk(world).sort()).toEqual(await foldersOf(world));
    expect(await world.catalog()).toMatchObject({ retired: [] });
  });

  it('go with a later compaction, if nobody runs gc', async () => {
    const world = await february();
    await runDays(world, '2026-02-24');
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 25 * 3_600_000 });
    await runDays(world, '2026-03-02', '2026-03-08');
    expect(foldersOnDisk(world).sort()).toEqual(await foldersOf(world));
  });

  it('go as well when it was only spoilt, and never replaced', async () => {
    const world = await february();
    await runDays(world, '2026-02-24', '2026-02-24', { compacts: false });
    await world.gc(0);
    expect(foldersOnDisk(world)).toHaveLength(1);
    expect(await world.segments()).toEqual([ITS_WEEKS[0]]);
  });
});
