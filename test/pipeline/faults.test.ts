import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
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
import { seededRandom } from '../support/random.js';
import { crashing, flaky, intercepted } from './faulty-storage.js';
import { csv, EVENT_HEADER, EVENT_JOB, jobOver, randomEvents, runHere, storedBytes } from './support.js';

const eventsFile = (seed) => csv([EVENT_HEADER, ...randomEvents(seededRandom(seed), 30).map((row) => row.with(3, ''))]);
const TASKS = { map, reduce };

/** A job whose store holds an earlier batch, with what a reader sees before and after a clean run. */
let base;
let earlier;
let clean;

function freshJob() {
  const store = join(tempFolder(), 'store');
  cpSync(base.store, store, { recursive: true });
  return { ...base, store };
}

beforeAll(async () => {
  base = jobOver({ 'a.csv': eventsFile(1) }, { ...EVENT_JOB, tuning: { splitBytes: 600, fanIn: 2, shards: 2 } });
  await runHere(base);
  earlier = await storedBytes(base);
  writeFiles(base.input.path, { 'a.csv': eventsFile(2) });
  const job = freshJob();
  expect(await runHere(job)).toMatchObject({ mapTasks: 3, shards: 2, reduceLevels: 2 });
  clean = await storedBytes(job);
  expect(clean).not.toEqual(earlier);
});

async function expectOldOrNew(job) {
  expect([earlier, clean]).toContainEqual(await storedBytes(job));
}

/** An orchestrator at its worst: it shuffles, repeats and drops tasks, and calls them a success whatever happened. */
async function carelessRun(context, random) {
  const retried = async (step) => step().catch(step).catch(step);
  const earlierTasks = [];
  let step = await retried(() => plan(context, 'all'));
  while (step.next === 'map' || step.next === 'reduce') {
    const { next } = step;
    const tasks = (await readJson(localContext(context.job).storage, step.taskList)).map(
      (ref) => () => TASKS[next](context, ref),
    );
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
    const counted = crashing(0, 'after');
    await runHere(freshJob(), { context: { storage: counted.storage } });
    expect(counted.writes()).toBeGreaterThan(25);
    for (let at = 1; at <= counted.writes(); at++) {
      for (const moment of ['before', 'after']) {
        const job = freshJob();
        await expect(runHere(job, { context: { storage: crashing(at, moment).storage } })).rejects.toThrow('crashed');
        await expectOldOrNew(job);
        await runHere(job);
        expect(await storedBytes(job)).toEqual(clean);
      }
    }
  });

  it('200 seeded runs with failing requests and repeated or lost tasks end clean, or fail and change nothing', async () => {
    const outcomes = { clean: 0, failed: 0 };
    for (let seed = 0; seed < 200; seed++) {
      const job = freshJob();
      const random = seededRandom(seed);
      const collector = localContext(job);
      const storage = flaky(random, random.pick([0, 0.02, 0.06]), async () => {
        if (random.chance(0.02)) await gcWith(collector, { olderThanHours: 0 });
        if (random.chance(0.15)) await expectOldOrNew(job);
      });
      const error = await carelessRun({ ...localContext(job), storage }, random).catch((failure) => failure);
      if (error) expect(error.message, `seed ${seed}`).toMatch(/injected|did not report/);
      if (error) await expectOldOrNew(job);
      else expect(await storedBytes(job), `seed ${seed}`).toEqual(clean);
      outcomes[error ? 'failed' : 'clean']++;
    }
    expect(outcomes.clean).toBeGreaterThan(80);
    expect(outcomes.failed).toBeGreaterThan(20);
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
  const filesUnder = (folder, ending) =>
    readdirSync(folder, { recursive: true })
      .filter((name) => name.endsWith(ending))
      .map((name) => join(folder, name));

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
