import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { addDays } from '../../../lib/common/days.js';
import { ServiceError } from '../../../lib/common/errors.js';
import { localContext, runWith } from '../../../lib/drivers/local/run.js';
import { MAX_BATCHES_AT_ONCE } from '../../../lib/drivers/remote/waves.js';
import { run, status } from '../../../lib/index.js';
import { readCatalog, succeed, updateCatalog } from '../../../lib/store/catalog.js';
import { jobOver, storedBytes } from '../../pipeline/support.js';
import { memoryStorage } from '../../support/memory-storage.js';

const day = (index) => addDays('2026-03-01', index);
const rangeOf = (count) => ({ from: day(0), to: day(count - 1) });
const csvOf = (idOf) => `user,n\n${Array.from({ length: 300 }, (_, row) => `${idOf(row)},1\n`).join('')}`;
const PLAIN = csvOf((row) => row);

function jobOfDays(texts, input = {}) {
  const files = Object.fromEntries(texts.map((text, index) => [`${day(index)}.csv`, text]));
  return jobOver(files, { input: { path: 'in/{date}.csv', ...input } });
}

/** Runs on two workers, with `before(location)` awaited ahead of each listing on this thread. */
function runHeld(job, options, before) {
  const context = localContext(job);
  async function* list(prefix) {
    await before(prefix);
    yield* context.storage.list(prefix);
  }
  return runWith({ ...context, storage: { ...context.storage, list } }, { workers: 2, ...options });
}

const published = async (job) =>
  (await readCatalog(localContext(job).storage, job.store)).batches.map(({ batch }) => batch);

describe('days side by side', () => {
  it('go on past a slow one, and store and report what they would one by one', async () => {
    // The ids change form on the third day, and half of them go missing on the fifth.
    const floats = csvOf((row) => `${row}.0`);
    const texts = [PLAIN, PLAIN, floats, floats, csvOf((row) => (row % 2 ? '' : `${row}.0`)), floats];
    const [job, twin] = [jobOfDays(texts), jobOfDays(texts)];
    const [told, indexes] = [[], []];
    const options = {
      onBatch: ({ batch }) => told.push(batch),
      onProgress: ({ batchIndex }) => indexes.push(batchIndex),
    };
    const isHeld = (prefix) => [day(0), day(1), day(3)].some((own) => prefix.includes(`in/${own}`));
    const summaries = await runHeld(job, { ...rangeOf(6), ...options }, async (prefix) => {
      if (isHeld(prefix)) await vi.waitUntil(async () => (await published(job)).includes(day(5)), { timeout: 60_000 });
    });
    const inTurn = await run(twin, { ...rangeOf(6), workers: 1 });

    expect(told).toEqual(texts.map((_, index) => day(index)));
    expect(indexes).toEqual([...indexes].sort());
    const brief = ({ batch, warnings }) => ({ batch, warnings });
    expect(summaries.map(brief)).toEqual(inTurn.map(brief));
    expect(summaries.map(({ warnings }) => warnings.length)).toEqual([0, 0, 1, 0, 1, 0]);
    expect((await status(job)).rows.map(brief)).toEqual(inTurn.map(brief));
    for (const batch of told) expect(await storedBytes(job, batch)).toEqual(await storedBytes(twin, batch));
  });

  it("start no further day after an error that is not the input's, and report those that ended", async () => {
    const job = jobOfDays(Array(12).fill(PLAIN));
    const told = [];
    const running = runHeld(job, { ...rangeOf(12), onBatch: ({ batch }) => told.push(batch) }, (prefix) => {
      if (prefix.includes(`in/${day(1)}`)) throw new ServiceError('The disk is gone.');
    });
    await expect(running).rejects.toThrow('The disk is gone.');
    expect(told).toEqual(await published(job));
    expect(told).toContain(day(0));
    expect(told).not.toContain(day(11));
  });

  it('leave none shown as running after a stop', async () => {
    const job = jobOfDays(Array(12).fill(PLAIN));
    const stop = new AbortController();
    const options = { ...rangeOf(12), workers: 2, signal: stop.signal, onBatch: () => stop.abort() };
    await expect(run(job, options)).rejects.toMatchObject({ name: 'AbortError' });
    const states = (await status(job, rangeOf(12))).rows.map(({ state }) => state);
    expect(states).not.toContain('running');
    expect([states[0], states[11]]).toEqual(['present', 'missing']);
  });
});

it('lets the most batches that run at once all commit at the same moment, on slow storage', async () => {
  const fast = memoryStorage();
  const create = (...request) => sleep(5).then(() => fast.create(...request));
  const commit = (_, index) =>
    updateCatalog({ ...fast, create }, '/store', ({ batches }) =>
      batches.some(({ batch }) => batch === day(index))
        ? undefined
        : { add: [succeed(undefined, { batch: day(index), runId: 'r', firstDay: null, lastDay: null })] },
    );
  await Promise.all(Array.from({ length: MAX_BATCHES_AT_ONCE }, commit));
  expect((await readCatalog(fast, '/store')).batches).toHaveLength(MAX_BATCHES_AT_ONCE);
});

it("shows a run's warnings in status: all in the rows, and the latest few beside them", async () => {
  const job = jobOfDays(Array(12).fill(`${PLAIN}1,2,3\n`), { maxBadRows: 1 });
  const summaries = await run(job, { ...rangeOf(12), workers: 1 });
  const { rows, warnings } = await status(job);
  expect(rows.map((row) => row.warnings)).toEqual(summaries.map((summary) => summary.warnings));
  expect(warnings).toHaveLength(11);
  expect(warnings[9]).toMatch(/^2026-03-12: Malformed rows skipped: 1/);
  expect(warnings[10]).toMatch(/^2 warnings of earlier batches not shown/);
});
