import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { localContext } from '../../lib/drivers/local/run.js';
import { readCatalog, updateCatalog } from '../../lib/store/catalog.js';
import { gc, gcWith } from '../../lib/store/gc.js';
import { crashing, intercepted } from '../pipeline/faulty-storage.js';
import { jobOver, runHere, storedBytes } from '../pipeline/support.js';
import { writeFiles } from '../support/folders.js';
import { DAY, filesIn, parquetCount, passDays } from './support.js';

const oneRowJob = () => jobOver({ 'a.csv': 'user,x\na,1\n' });

describe('gc', () => {
  it('spares a replaced batch for a day from its replacement, however old its files are', async () => {
    const job = oneRowJob();
    await runHere(job);
    const longAgo = new Date(Date.now() - 30 * DAY);
    for (const name of filesIn(job)) utimesSync(join(job.store, name), longAgo, longAgo);
    await runHere(job, { force: true });
    const published = await storedBytes(job);
    await gc(job);
    expect(parquetCount(job)).toBe(2);

    passDays(2);
    expect((await gc(job, { dryRun: true })).rows).toContainEqual(
      expect.objectContaining({ kind: 'unpublished data', objects: 2 }),
    );
    expect(parquetCount(job)).toBe(2);
    await gc(job);
    expect(parquetCount(job)).toBe(1);
    expect(await storedBytes(job)).toEqual(published);
  });

  it('spares a run that may be at work, and removes it once it is abandoned', async () => {
    const job = oneRowJob();
    await expect(runHere(job, { context: { storage: crashing(10, 'after').storage } })).rejects.toThrow('crashed');
    const before = filesIn(job);
    expect(parquetCount(job)).toBe(1);
    await gc(job, { olderThanHours: 0 });
    expect(filesIn(job)).toEqual(before);

    passDays(2);
    await gc(job);
    expect(filesIn(job)).toEqual([join('catalog', '9999999998.json')]);
    expect(await runHere(job)).toMatchObject({ rows: 1 });
  });

  it('removes old query results and drafts, and nothing that sketchtree did not write', async () => {
    const job = oneRowJob();
    await runHere(job);
    writeFiles(job.store, { 'notes.txt': 'x', 'data/mine.parquet': 'x', 'work/notes/today.txt': 'x' });
    const kept = filesIn(job);
    writeFiles(job.store, { 'results/r.json': 'x', 'catalog/.1-a.tmp': 'x' });
    passDays(2);
    await gc(job);
    expect(filesIn(job)).toEqual(kept);
  });
});

describe('a run that gc gives up', () => {
  const catalogOf = (job) => readCatalog(localContext(job).storage, job.store);
  /** Storage that does `meddle` before its first such call, or its first few. */
  const meddling = (method, part, meddle, times = 1) =>
    intercepted(async (call, perform) => {
      if (call.method === method && call.location.includes(part) && times-- > 0) await meddle();
      return perform();
    });
  const collectLater = (job) => () => {
    passDays(2);
    return gc(job);
  };

  async function killedAtCommit() {
    const job = oneRowJob();
    const storage = meddling('create', 'catalog', () => Promise.reject(new Error('killed')));
    await expect(runHere(job, { context: { storage } })).rejects.toThrow('killed');
    passDays(2);
    return job;
  }

  async function expectWhole(job) {
    expect(await storedBytes(job)).toHaveLength(1);
    expect(await runHere(job)).toMatchObject({ state: 'unchanged', rows: 1 });
  }

  it.each([
    ['commit', 'create', 'catalog'],
    ['first delete', 'remove', ''],
  ])("keeps a batch that is run again just before gc's %s", async (_, method, part) => {
    const job = await killedAtCommit();
    await gcWith({ ...localContext(job), storage: meddling(method, part, () => runHere(job)) }, {});
    await expectWhole(job);
    expect(parquetCount(job)).toBe(1);
  });

  it.each([
    ['map', 'read', 'tasks.jsonl'],
    ['reduce', 'write', '.parquet'],
    ['commit', 'create', 'catalog'],
  ])('while it sleeps in %s starts again under another name', async (_, method, part) => {
    const job = oneRowJob();
    const storage = meddling(method, part, collectLater(job));
    expect(await runHere(job, { context: { storage } })).toMatchObject({ state: 'published', warnings: [] });
    const { batches, dead } = await catalogOf(job);
    expect(dead).toEqual([{ batch: 'all', runId: expect.not.stringMatching(batches[0].runId) }]);
    await expectWhole(job);
  });

  it('again and again fails, and says why', async () => {
    const job = oneRowJob();
    const storage = meddling('create', 'catalog', collectLater(job), 10);
    await expect(runHere(job, { context: { storage } })).rejects.toThrow(/gc gave up this run of batch all/);
  });

  it('stays dead once the record of dead runs has overflowed', async () => {
    const job = oneRowJob();
    const remove = Array.from({ length: 300 }, (_, index) => ({ batch: 'all', runId: String(index) }));
    let deadName;
    const storage = meddling('create', 'catalog', async () => {
      await collectLater(job)();
      deadName = (await catalogOf(job)).dead[0].runId;
      await updateCatalog(localContext(job).storage, job.store, ({ epoch }) => (epoch === 0 ? { remove } : undefined));
    });
    await runHere(job, { context: { storage } });
    const { batches, dead } = await catalogOf(job);
    expect(dead).toEqual([]);
    expect(batches[0].runId).not.toBe(deadName);
    await expectWhole(job);
  });

  it('is cleared by the next gc, wherever the first was killed', async () => {
    for (const at of [1, 2, 3]) {
      for (const moment of ['before', 'after']) {
        const job = await killedAtCommit();
        const { storage } = crashing(at, moment);
        await expect(gcWith({ ...localContext(job), storage }, {})).rejects.toThrow('crashed');
        await runHere(job);
        passDays(2);
        await gc(job);
        await expectWhole(job);
        expect(filesIn(job).filter((name) => !name.startsWith('catalog'))).toHaveLength(2);
        vi.useRealTimers();
      }
    }
  });
});
