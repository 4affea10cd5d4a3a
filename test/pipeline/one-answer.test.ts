import { describe, expect, it } from 'vitest';
import { run } from '../../lib/drivers/local/run.js';
import { seededRandom } from '../support/random.js';
import {
  csv,
  EVENT_HEADER,
  jobOver,
  jsonLines,
  randomEvents,
  runHere,
  storedRows,
  EVENT_JOB as USUAL_JOB,
} from './support.js';

const EVENT_JOB = {
  ...USUAL_JOB,
  derive: { cents: 'amount * 100' },
  metrics: {
    ...USUAL_JOB.metrics,
    visits: { type: 'tuple', column: 'user', lgK: 4 },
    spend: { type: 'tuple', column: 'user', value: 'cents', lgK: 6 },
  },
};

const asJsonLines = (events) =>
  jsonLines(events.map((row) => Object.fromEntries(EVENT_HEADER.map((name, at) => [name, row[at]]))));

async function reference(events) {
  const job = jobOver({ 'all.csv': csv([EVENT_HEADER, ...events]) }, EVENT_JOB);
  await runHere(job);
  return storedRows(job);
}

describe('a key has the same bytes, and every row counts once', () => {
  it.each([1, 2, 3, 7])(
    'with splits of %i bytes through quoted newlines and multi-byte characters',
    async (splitBytes) => {
      const events = randomEvents(seededRandom(splitBytes), 4 * splitBytes);
      const job = jobOver({ 'a.csv': csv([EVENT_HEADER, ...events]) }, { ...EVENT_JOB, tuning: { splitBytes } });
      expect((await runHere(job)).rows).toBe(events.length);
      expect(await storedRows(job)).toEqual(await reference(events));
    },
  );

  it.each(Array.from({ length: 25 }, (_, seed) => seed))(
    'for any split size, tree and order: seed %i',
    async (seed) => {
      const random = seededRandom(seed);
      const events = randomEvents(random, 150);
      const shuffled = random.shuffle(events);
      const cut = random.below(events.length);
      const files = {
        'a.csv': csv([EVENT_HEADER, ...shuffled.slice(cut)]),
        'b.jsonl': asJsonLines(shuffled.slice(0, cut)),
      };
      const tree = random.chance(0.3) ? { depth: 1 + random.below(4) } : { fanIn: 2 + random.below(6) };
      const tuning = { splitBytes: 300 + random.below(3000), shards: 1 + random.below(4), ...tree };
      const job = jobOver(files, { ...EVENT_JOB, tuning });
      const summary = await runHere(job);
      expect(summary).toMatchObject({ rows: 150, countedRows: 150, badRows: 0, shards: tuning.shards });
      expect(summary.reduceLevels).toBeLessThanOrEqual(tuning.depth ?? 6);
      expect(await storedRows(job)).toEqual(await reference(events));
    },
  );

  it('when a split is fooled by text that looks like records, and is redone', async () => {
    const lookalike = `\n${'2026-03-01,ghost,nowhere,x,1\n'.repeat(20_000)}`;
    const events = randomEvents(seededRandom(3), 3000).with(0, ['2026-03-01', 'u', 'here', lookalike, '1']);
    const text = csv([EVENT_HEADER, ...events]);
    const job = jobOver({ 'a.csv': text }, { ...EVENT_JOB, tuning: { splitBytes: 150_000 } });
    const summary = await runHere(job);
    expect(summary.rows).toBe(3000);
    expect(summary.mapTasks).toBeGreaterThan(Math.ceil(text.length / 150_000));
    expect(await storedRows(job)).toEqual(await reference(events));
  });

  it('when map spills after every batch of rows', async () => {
    const events = randomEvents(seededRandom(1), 40_000, 3000);
    const job = jobOver({ 'a.csv': csv([EVENT_HEADER, ...events]) }, { ...EVENT_JOB, tuning: { fanIn: 2 } });
    const summary = await runHere(job, { context: { memoryBytes: 1 } });
    expect(summary.mapTasks).toBe(1);
    expect(summary.reduceLevels).toBeGreaterThan(2);
    expect(await storedRows(job)).toEqual(await reference(events));
  });

  it('on worker threads', async () => {
    const events = randomEvents(seededRandom(2), 2000);
    const job = jobOver(
      { 'a.csv': csv([EVENT_HEADER, ...events]) },
      { ...EVENT_JOB, tuning: { splitBytes: 9000, shards: 3 } },
    );
    const [summary] = await run(job, { workers: 3 });
    expect(summary.rows).toBe(2000);
    expect(await storedRows(job)).toEqual(await reference(events));
  });
});
