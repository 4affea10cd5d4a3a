import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { init } from '../../../lib/cli/init/init.js';
import { runInScratch } from '../../../lib/drivers/local/scratch.js';
import { PRESETS } from '../../../lib/input/presets/index.js';
import { loadJob, parseJob } from '../../../lib/job/job.js';
import { query } from '../../../lib/query/query.js';
import { tempFolder } from '../../support/folders.js';
import { DAYS, SAMPLES, TRUTH } from './samples.js';

/** Each day, with the first metric and the count of rows. */
async function dailyCounts(job, days) {
  const summaries = await runInScratch(job, { ...days, workers: 1 });
  expect(summaries.flatMap(({ warnings }) => warnings)).toEqual([]);
  const { metrics } = job.schema;
  const { rows } = await query(job, { by: ['day'] });
  return rows.map((row) => [
    row.day,
    row[metrics[0].name],
    Number(row[metrics.find(({ type }) => type === 'count').name]),
  ]);
}

/** What a user gets by running the command that `init` suggests. */
async function countsAfterInit(path, out = join(tempFolder(), 'job.json')) {
  const said = await init(path, { out });
  const [, from, to] = /--from (\S+) --to (\S+)/.exec(said) ?? [];
  return { said, from, to, counts: await dailyCounts(loadJob(out), { from, to }) };
}

test('every preset has a sample', () => {
  expect(Object.keys(SAMPLES).sort()).toEqual(PRESETS.map(({ name }) => name).sort());
});

describe.each(Object.entries(SAMPLES))('%s', (preset, variants) => {
  test.each(Object.entries(variants))('%s: init, run and query give the true daily counts', async (_, makeFiles) => {
    const { said, from, to, counts } = await countsAfterInit(tempFolder(await makeFiles()));
    expect(said).toContain(`for ${preset}:`);
    expect([from, to]).toEqual([DAYS[0], DAYS.at(-1)]);
    expect(counts).toEqual(TRUTH);
  });
});

test.each([
  ['Segment', 'two sources', 45],
  ['CloudTrail', 'two accounts and regions', 45],
  ['Cloudflare Logpush', 'seconds', 90],
])("one file of %s, or one day's folder, is one batch", async (preset, variant, rowsInFolder) => {
  const files = await SAMPLES[preset][variant]();
  const file = join(
    tempFolder(files),
    Object.keys(files).find((name) => !/challenge|_cd\./.test(name)),
  );
  for (const [path, rows] of [
    [file, 45],
    [dirname(file), rowsInFolder],
  ]) {
    const { from, counts } = await countsAfterInit(path);
    expect({ from, counts }).toEqual({ from: undefined, counts: [[DAYS[0], expect.any(Number), rows]] });
  }
});

test('the job file may lie among the events', async () => {
  const folder = join(tempFolder(await SAMPLES.PostHog.JSON()), 'export');
  expect((await countsAfterInit(folder, join(folder, 'job.json'))).counts).toEqual(TRUTH);
});

test('each job in docs/sources.md gives the true daily counts of its first sample', async () => {
  const sections = readFileSync('docs/sources.md', 'utf8').split(/^### /m).slice(1);
  expect(sections.map((section) => section.split('\n', 1)[0]).sort()).toEqual(Object.keys(SAMPLES).sort());
  for (const section of sections) {
    const [makeFiles] = Object.values(SAMPLES[section.split('\n', 1)[0]]);
    const fields = JSON.parse(/```json\n(.*?)```/s.exec(section)[1]);
    const job = parseJob({ name: 'events', store: tempFolder(), ...fields }, tempFolder(await makeFiles()));
    expect(await dailyCounts(job, { from: DAYS[0], to: DAYS.at(-1) }), section).toEqual(TRUTH);
  }
});
