import { cpSync, readdirSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { dryRun, gc, query, run, status } from '../../lib/index.js';
import { jobIn, runHere } from '../pipeline/support.js';
import { tempFolder, writeFiles } from '../support/folders.js';
import { filesIn, parquetCount, passDays } from './support.js';

const DAYS = ['2026-03-01', '2026-03-02', '2026-03-03'];
const usersIn = async (job) => (await query(job)).rows[0].users;
const NOTHING_SPARED = { olderThanHours: 0 };

/** Two days in the store, of three that have a user each. */
async function twoDays() {
  const folder = tempFolder(Object.fromEntries(DAYS.map((day) => [`in/${day}.csv`, `user,x\n${day},1\n`])));
  const fields = { input: { path: 'in/{date}.csv' }, dimensions: ['x'] };
  const job = jobIn(folder, fields);
  await run(job, { from: DAYS[0], to: DAYS[1], workers: 1 });
  return { folder, job, fields };
}

async function expectRefusal(job, days) {
  const before = filesIn(job);
  for (const dryRun of [true, false]) {
    await expect(gc(job, { ...NOTHING_SPARED, dryRun })).rejects.toThrow(
      new RegExp(`gc removed nothing.*missing or out of date.*${days}.*restore its catalog/.*--force`),
    );
  }
  expect(filesIn(job)).toEqual(before);
}

describe('a store whose catalog', () => {
  it.each([[['catalog']], [['catalog', 'manifests']]])('is missing is refused by gc: no %s', async (folders) => {
    const { job } = await twoDays();
    for (const folder of folders) rmSync(join(job.store, folder), { recursive: true });
    await expectRefusal(job, DAYS[0]);
  });

  it('is missing stays refused after a run, until every batch has been run again', async () => {
    const { folder, job } = await twoDays();
    rmSync(join(job.store, 'catalog'), { recursive: true });
    expect((await status(job)).warnings).toEqual([expect.stringContaining('missing or out of date')]);
    expect((await runHere(job, { date: DAYS[2] })).warnings).toEqual([expect.stringContaining('out of date')]);
    await expectRefusal(job, DAYS[0]);

    writeFiles(folder, { [`in/${DAYS[0]}.csv`]: 'user,x\na,1\nb,1\n' });
    await run(job, { from: DAYS[0], to: DAYS[1], force: true, workers: 1 });
    passDays(2);
    await gc(job);
    expect(parquetCount(job)).toBe(3);
    expect(await usersIn(job)).toBe(4);
  });

  it.each([DAYS[1], DAYS[2]])('was copied before %s was published is refused by gc', async (date) => {
    const { job } = await twoDays();
    passDays(1);
    await runHere(job, { date, force: true });
    rmSync(join(job.store, 'catalog', readdirSync(join(job.store, 'catalog')).sort()[0]));
    await expectRefusal(job, date);
  });

  it('has forgotten its oldest replaced runs is collected, also as a copy', async () => {
    const { job } = await twoDays();
    for (let count = 0; count < 34; count++) await runHere(job, { date: DAYS[0], force: true });
    const copy = { ...job, store: tempFolder() };
    cpSync(job.store, copy.store, { recursive: true });
    passDays(2);
    await gc(copy);
    expect(parquetCount(copy)).toBe(2);
  });
});

describe.each([
  ['data file is gone', 'data', rmSync],
  ['data file is cut short', 'data', (path) => truncateSync(path, 10)],
  ['manifest is gone', 'manifests', rmSync],
  ['manifest is cut short', 'manifests', (path) => truncateSync(path, 10)],
])('a batch whose %s', (_, part, harm) => {
  async function harmed() {
    const { folder, job } = await twoDays();
    const replaced = filesIn(job);
    await runHere(job, { date: DAYS[0], force: true });
    const file = filesIn(job).find((name) => name.startsWith(part) && !replaced.includes(name));
    harm(join(job.store, file));
    return { folder, job, file };
  }

  it('is missing to status, and the next run makes it again', async () => {
    const { job, file } = await harmed();
    expect(await status(job)).toMatchObject({
      rows: [{ state: 'missing', error: expect.stringContaining(file) }, { state: 'present' }],
      warnings: [expect.stringContaining(DAYS[0])],
    });
    expect((await dryRun(job, { date: DAYS[0] })).rows).toMatchObject([{ state: 'to run' }]);
    expect(await run(job, { from: DAYS[0], to: DAYS[1], workers: 1 })).toMatchObject([
      { state: 'published', warnings: [expect.stringContaining(file)] },
      { state: 'unchanged', warnings: [] },
    ]);
    expect(await usersIn(job)).toBe(2);
    expect((await status(job)).warnings).toEqual([]);
  });

  it('loses nothing more to gc, or to a run that finds no input', async () => {
    const { folder, job } = await harmed();
    const before = filesIn(job);
    expect((await gc(job, NOTHING_SPARED)).warnings).toEqual([expect.stringContaining(DAYS[0])]);
    expect(filesIn(job)).toEqual(before);
    rmSync(join(folder, `in/${DAYS[0]}.csv`));
    const lenient = { ...job, input: { ...job.input, allowEmpty: true } };
    await expect(runHere(lenient, { date: DAYS[0] })).rejects.toThrow(/No input.*--force/);
  });
});

describe('a job of another name', () => {
  async function shared() {
    const { folder, job, fields } = await twoDays();
    writeFiles(folder, Object.fromEntries(DAYS.map((day) => [`app/${day}.csv`, 'user,x\na,1\nb,1\n'])));
    return { job, other: jobIn(folder, { ...fields, name: 'app', input: { path: 'app/{date}.csv' } }) };
  }

  it('replaces a batch only with --force', async () => {
    const { job, other } = await shared();
    const refusal = /written by the job "test", not "app".*--force/;
    await expect(runHere(other, { date: DAYS[0] })).rejects.toThrow(refusal);
    expect((await dryRun(other, { date: DAYS[0] })).warnings).toEqual([expect.stringMatching(refusal)]);
    expect(await usersIn(job)).toBe(2);
    expect((await status(job)).rows).toMatchObject([{ state: 'present' }, { state: 'present' }]);
    await runHere(other, { date: DAYS[0], force: true });
    await expect(runHere(job, { date: DAYS[0] })).rejects.toThrow(/by the job "app"/);
  });

  it('adds new days, with a warning, also when others of its range are refused', async () => {
    const { job, other } = await shared();
    const done = [];
    const range = { from: DAYS[1], to: DAYS[2], workers: 1, onBatch: (summary) => done.push(summary) };
    await expect(run(other, range)).rejects.toThrow('1 of 2 batches failed');
    expect(done).toMatchObject([{ batch: DAYS[2], warnings: [expect.stringContaining('another job, "test"')] }]);
    expect((await status(job)).warnings).toEqual([expect.stringContaining('another job, "app"')]);
  });

  it('finds a batch of the same input and settings unchanged', async () => {
    const { job } = await twoDays();
    expect(await runHere({ ...job, name: 'renamed' }, { date: DAYS[0] })).toMatchObject({ state: 'unchanged' });
  });
});
