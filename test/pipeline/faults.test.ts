import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { localContext } from '../../lib/drivers/local/run.js';
import { advance } from '../../lib/pipeline/advance.js';
import { commit } from '../../lib/pipeline/commit.js';
import { map } from '../../lib/pipeline/map.js';
import { plan } from '../../lib/pipeline/plan.js';
import { reduce } from '../../lib/pipeline/reduce.js';
import { gcWith } from '../../lib/store/gc.js';
import { readJson } from '../../lib/store/json.js';
import { tempFolder, writeFiles } from '../support/folders.js';
import { memoryStorage } from '../support/memory-storage.js';
import { seededRandom } from '../support/random.js';
import { crashing, flaky, intercepted } from './faulty-storage.js';
import { csv, EVENT_HEADER, EVENT_JOB, jobOver, randomEvents, runHere, storedBytes } from './support.js';

const eventsFile = (seed) => csv([EVENT_HEADER, ...randomEvents(seededRandom(seed), 30).map((row) => row.with(3, ''))]);
const TASKS = { map, reduce };

/** A job whose store holds an earlier batch, with what a reader sees before and after a clean run. */
let base;
let earlier;
let clean;
/** Its input and store, as memory storage keeps them. */
const baseObjects = new Map();

function freshJob() {
  const store = join(tempFolder(), 'store');
  cpSync(base.store, store, { recursive: true });
  return { ...base, store };
}

/** For tests that make hundreds of runs, which on a disk would mostly wait for it. */
const freshMemory = () => memoryStorage(new Map(baseObjects));
const bytesIn = (memory) => storedBytes(base, 'all', memory);

const filesUnder = (folder, ending) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));

beforeAll(async () => {
  base = jobOver({ 'a.csv': eventsFile(1) }, { ...EVENT_JOB, tuning: { splitBytes: 600, fanIn: 2, shards: 2 } });
  await runHere(base);
  earlier = await storedBytes(base);
  writeFiles(base.input.path, { 'a.csv': eventsFile(2) });
  for (const file of filesUnder(join(base.store, '..'), '')) {
    if (statSync(file).isFile()) baseObjects.set(file, { bytes: readFileSync(file), modified: Date.now() });
  }
  const job = freshJob();
  expect(await runHere(job)).toMatchObject({ mapTasks: 3, shards: 2, reduceLevels: 2 });
  clean = await storedBytes(job);
  expect(clean).not.toEqual(earlier);
});

async function expectOldOrNew(memory) {
  expect([earlier, clean]).toContainEqual(await bytesIn(memory));
}

/** An orchestrator at its worst: it shuffles, repeats and drops tasks, and calls them a success whatever happened. */
async function carelessRun(context, random, healthy) {
  const retried = async (step) => step().catch(step).catch(step);
  const earlierTasks = [];
  let step = await retried(() => plan(context, 'all'));
  while (step.next === 'map' || step.next === 'reduce') {
    const { next } = step;
    const tasks = (await readJson(healthy, step.taskList)).map((ref) => () => TASKS[next](context, ref));
    const repeats = [...tasks, ...earlierTasks].filter(() => random.chance(0.15));
    for (const task of random.shuffle([...tasks.filter(() => random.chance(0.98)), ...repeats])) {
      await retried(task).catch(() => undefined);
    }
    earlierTasks.push(...tasks);
    const finished = step;
    step = await retried(() => advance(context, finished));
  }
  if (step.next === 'commit') await retried(() => commit(context, step));
}

describe('under failure', () => {
  it('a crash before or after any write leaves the old batch or the new, and the next run finishes', async () => {
    const counted = crashing(0, 'after', freshMemory());
    await runHere(base, { context: { storage: counted.storage } });
    expect(counted.writes()).toBeGreaterThan(25);
    for (let at = 1; at <= counted.writes(); at++) {
      for (const moment of ['before', 'after']) {
        const memory = freshMemory();
        const { storage } = crashing(at, moment, memory);
        await expect(runHere(base, { context: { storage } })).rejects.toThrow('crashed');
        await expectOldOrNew(memory);
        await runHere(base, { context: { storage: memory } });
        expect(await bytesIn(memory)).toEqual(clean);
      }
    }
  });

  it('100 seeded runs with failing requests and repeated or lost tasks end clean, or fail and change nothing', async () => {
    const outcomes = { clean: 0, failed: 0 };
    for (let seed = 0; seed < 100; seed++) {
      const memory = freshMemory();
      const random = seededRandom(seed);
      const context = { ...localContext(base), storage: memory };
      const meddle = async () => {
        if (random.chance(0.02)) await gcWith(context, { olderThanHours: 0 });
        if (random.chance(0.15)) await expectOldOrNew(memory);
      };
      const storage = flaky(random, random.pick([0, 0.02, 0.06]), meddle, memory);
      const error = await carelessRun({ ...context, storage }, random, memory).catch((failure) => failure);
      if (error) expect(error.message, `seed ${seed}`).toMatch(/injected|did not report/);
      if (error) await expectOldOrNew(memory);
      else expect(await bytesIn(memory), `seed ${seed}`).toEqual(clean);
      outcomes[error ? 'failed' : 'clean']++;
    }
    expect(outcomes.clean).toBeGreaterThan(40);
    expect(outcomes.failed).toBeGreaterThan(10);
  });

  it('a failed run, started again, redoes only the missing tasks', async () => {
    const job = freshJob();
    let reports = 0;
    const storage = intercepted((call, perform) => {
      if (call.location.includes('map-1/reports') && call.writes && ++reports === 3) throw new Error('lost');
      return perform();
    });
    await expect(runHere(job, { context: { storage } })).rejects.toThrow('lost');
    const taskCounts = new Map();
    await runHere(job, { onProgress: ({ stage, taskCount }) => taskCounts.set(stage, taskCount) });
    expect(taskCounts.get('map')).toBe(1);
    expect(await storedBytes(job)).toEqual(clean);
  });

  it('a run over unchanged input and job reads no input and writes nothing', async () => {
    const job = freshJob();
    await runHere(job);
    const calls = [];
    const storage = intercepted((call, perform) => {
      calls.push(call);
      return perform();
    });
    expect(await runHere(job, { context: { storage } })).toMatchObject({ state: 'unchanged', rows: 30 });
    expect(calls.filter(({ writes, method }) => writes || method === 'open')).toEqual([]);
    expect(await runHere(job, { force: true })).toMatchObject({ state: 'published', rows: 30 });
    expect(await storedBytes(job)).toEqual(clean);
  });

  it('two runs of one batch at once both end with it published', async () => {
    const job = freshJob();
    const summaries = await Promise.all([runHere(job), runHere(job)]);
    expect(summaries.map(({ rows }) => rows)).toEqual([30, 30]);
    expect(await storedBytes(job)).toEqual(clean);
  });
});

describe('a run is refused', () => {
  /** Runs the job, and does `meddle` just before the first write to a location that contains `trigger`. */
  function meddledRun(job, trigger, meddle) {
    let done = false;
    const storage = intercepted(async (call, perform) => {
      if (!done && call.writes && call.location.includes(trigger)) {
        done = true;
        await meddle();
      }
      return perform();
    });
    return runHere(job, { context: { storage } });
  }

  it('when an input object is replaced under it', async () => {
    const job = jobOver({ 'a.csv': eventsFile(3) }, EVENT_JOB);
    const replace = () => writeFiles(job.input.path, { 'a.csv': eventsFile(4) });
    await expect(meddledRun(job, 'pending.json', replace)).rejects.toThrow(/a\.csv changed while/);
    expect(await storedBytes(job)).toBeUndefined();
  });

  it('when a byte of a spill has changed, until --force redoes it', async () => {
    const job = freshJob();
    const flip = () => {
      const [file] = filesUnder(job.store, '.spill');
      const bytes = readFileSync(file);
      bytes[20] ^= 1;
      writeFileSync(file, bytes);
    };
    await expect(meddledRun(job, 'mapped.json', flip)).rejects.toThrow(/\.spill is damaged: .*checksum.*--force/);
    expect(await storedBytes(job)).toEqual(earlier);
    await runHere(job, { force: true });
    expect(await storedBytes(job)).toEqual(clean);
  });

  it('when a file that it wrote is gone before the commit', async () => {
    const job = { ...base, store: join(tempFolder(), 'store') };
    const lose = () => rmSync(filesUnder(job.store, '.parquet')[0]);
    await expect(meddledRun(job, 'reduce-2/reports', lose)).rejects.toThrow(/\.parquet is missing/);
    expect(await storedBytes(job)).toBeUndefined();
  });

  it('when a run over newer input has overtaken it', async () => {
    const job = jobOver({ 'a.csv': eventsFile(3) }, EVENT_JOB);
    let newer;
    const overtake = async () => {
      writeFiles(job.input.path, { 'a.csv': eventsFile(4) });
      await runHere(job);
      newer = await storedBytes(job);
    };
    await expect(meddledRun(job, 'manifests', overtake)).rejects.toThrow(/Another run published batch all/);
    expect(await storedBytes(job)).toEqual(newer);
  });

  it('when the job is changed under it', async () => {
    const context = localContext(freshJob());
    const step = await plan(context, 'all');
    const [task] = await readJson(context.storage, step.taskList);
    await expect(map({ ...context, job: { ...context.job, rollups: [] } }, task)).rejects.toThrow(/The job changed/);
  });
});
