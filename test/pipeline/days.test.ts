import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { dryRun } from '../../lib/drivers/local/dry-run.js';
import { localContext, run } from '../../lib/drivers/local/run.js';
import { status } from '../../lib/drivers/local/status.js';
import { batchesOf } from '../../lib/job/batches.js';
import { plan } from '../../lib/pipeline/plan.js';
import { query } from '../../lib/query/query.js';
import { tempFolder, writeFiles } from '../support/folders.js';
import { jobIn, jobOver, runHere } from './support.js';

const DATED = { path: 'in/{date}.csv' };
const FILES = {
  '2026-03-01.csv': 'ts,user\n2026-03-01T10:00:00Z,a\n2026-03-01T23:30:00Z,b\n',
  '2026-03-03.csv': 'ts,user\n2026-03-03T10:00:00Z,a\n2026-03-01T11:00:00Z,late\n',
};
const RANGE = { from: '2026-03-01', to: '2026-03-03' };
const byDay = async (job) => (await query(job, { by: ['day'] })).rows.map(({ day, users }) => [day, users]);

describe('choosing batches', () => {
  const job = (fields?) => jobIn('/', { input: DATED, ...fields });

  it.each([
    ['UTC', '2026-03-01T04:00:00Z', '2026-02-28'],
    ['America/Los_Angeles', '2026-03-09T06:30:00Z', '2026-03-07'],
    ['America/Los_Angeles', '2026-03-09T07:30:00Z', '2026-03-08'],
    ['Pacific/Auckland', '2026-12-31T15:00:00Z', '2026-12-31'],
  ])('the schedule in %s at %s runs %s', (zone, scheduledTime, day) => {
    expect(batchesOf(job({ time: { zone } }), { scheduledTime })).toEqual([day]);
  });

  it('the schedule looks back', () => {
    const days = batchesOf(job({ schedule: { lookBackDays: 2 } }), { scheduledTime: '2026-03-02T04:00:00Z' });
    expect(days).toEqual(['2026-02-27', '2026-02-28', '2026-03-01']);
  });

  it.each([
    [{ date: '2026-02-30' }, /--date must be a real date/],
    [{ from: '2026-03-01' }, /both --from and --to/],
    [{ from: '2026-03-02', to: '2026-03-01' }, /is after/],
    [{ date: '2026-03-01', to: '2026-03-01' }, /either/],
    [{ from: '1026-03-01', to: '2026-03-01' }, /at most 3660 days/],
  ])('refuses %j', (choice, message) => {
    expect(() => batchesOf(job(), choice)).toThrow(message);
  });

  it('refuses a date for a job that has none in its path', () => {
    expect(() => batchesOf(jobIn('/'), { date: '2026-03-01' })).toThrow(/no \{date\}/);
  });
});

describe('days', () => {
  it("are the batch's date without a time column, and null without either", async () => {
    const dated = jobOver(FILES, { input: DATED });
    await runHere(dated, { date: '2026-03-03' });
    expect(await byDay(dated)).toEqual([['2026-03-03', 2]]);
    const undated = jobOver(FILES);
    await runHere(undated);
    expect(await byDay(undated)).toEqual([[null, 3]]);
  });

  it("take late events, in the job's zone, and a batch run again disturbs no other's share", async () => {
    const job = jobOver(FILES, {
      input: { ...DATED, allowEmpty: true },
      time: { column: 'ts', zone: 'Europe/Berlin' },
    });
    await run(job, RANGE);
    expect(await byDay(job)).toEqual([
      ['2026-03-01', 2],
      ['2026-03-02', 1],
      ['2026-03-03', 1],
    ]);
    writeFiles(join(job.store, '../in'), { '2026-03-01.csv': 'ts,user\n2026-03-01T10:00:00Z,late\n' });
    expect((await run(job, RANGE)).map(({ state }) => state)).toEqual(['published', 'unchanged', 'unchanged']);
    expect(await byDay(job)).toEqual([
      ['2026-03-01', 1],
      ['2026-03-03', 1],
    ]);
  });

  it('with no input fail a backfill visibly, without stopping the other days', async () => {
    const job = jobOver(FILES, { input: DATED });
    await expect(run(job, RANGE)).rejects.toThrow(/1 of 3 batches failed; 2 are in the store.\n2026-03-02: No input/);
    writeFiles(join(job.store, '../in'), { '2026-03-05.csv': FILES['2026-03-01.csv'] });
    await plan(localContext(job), '2026-03-05');
    const { rows } = await status(job);
    expect(rows.map(({ state }) => state)).toEqual(['present', 'failed', 'present', 'missing', 'running']);
    expect(rows[0]).toMatchObject({ batch: '2026-03-01', rows: 2, keys: 1, inputBytes: 54, error: null });
    expect(rows[1].error).toMatch(/No input at .*2026-03-02\.csv/);
    writeFiles(join(job.store, '../in'), { '2026-03-02.csv': FILES['2026-03-01.csv'] });
    await run(job, RANGE);
    expect((await status(job, RANGE)).rows.map(({ state }) => state)).toEqual(['present', 'present', 'present']);
  });

  it('decades apart are shown without the gap between them', async () => {
    const job = jobOver({ ...FILES, '1999-01-01.csv': FILES['2026-03-01.csv'] }, { input: DATED });
    for (const date of ['1999-01-01', '2026-03-01']) await runHere(job, { date });
    expect((await status(job)).rows.map(({ batch }) => batch)).toEqual(['1999-01-01', '2026-03-01']);
  });

  it('whose input has expired keep their sketches, unless forced', async () => {
    const job = jobOver(FILES, { input: { ...DATED, allowEmpty: true } });
    await runHere(job, { date: '2026-03-01' });
    rmSync(join(job.store, '../in'), { recursive: true });
    await expect(runHere(job, { date: '2026-03-01' })).rejects.toThrow(/has rows in the store.*--force/);
    expect(await runHere(job, { date: '2026-03-01', force: true })).toMatchObject({ rows: 0, files: [] });
  });
});

describe('a store', () => {
  it('is never shared by dated batches and an undated one', async () => {
    const job = jobOver(FILES);
    await runHere(job);
    await expect(runHere(jobIn(join(job.store, '..'), { input: DATED }), { date: '2026-03-01' })).rejects.toThrow(
      /store of its own/,
    );
  });

  it('inside the input folder is not read as input', async () => {
    const job = jobIn(tempFolder(FILES), { input: { path: '.' } });
    await runHere(job);
    expect(await runHere(job)).toMatchObject({ state: 'unchanged', rows: 4 });
  });
});

describe('a dry run', () => {
  it('foretells the shape of the run, states its prices, and writes nothing', async () => {
    const job = jobOver(FILES, { input: DATED, tuning: { splitBytes: 30, fanIn: 2 } });
    const { rows, warnings, assumptions } = await dryRun(job, RANGE);
    expect(rows.map(({ state }) => state)).toEqual(['to run', 'no input', 'to run']);
    expect(rows[0].estimatedDollars).toBeGreaterThan(0);
    expect(warnings).toEqual([expect.stringContaining('2026-03-02.csv')]);
    expect(assumptions.join()).toMatch(/modelled.*0\.0000133334 per GB-second/);
    expect((await status(job, RANGE)).rows.map(({ state }) => state)).toEqual(['missing', 'missing', 'missing']);
    const { mapTasks, reduceLevels, inputBytes } = await runHere(job, { date: '2026-03-01' });
    expect(rows[0]).toMatchObject({ mapTasks, reduceLevels, inputBytes });
    expect((await dryRun(job, { date: '2026-03-01' })).rows).toMatchObject([
      { state: 'unchanged', estimatedDollars: 0 },
    ]);
  });
});
