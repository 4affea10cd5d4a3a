import { createHash } from 'node:crypto';
import { expect, it, vi } from 'vitest';
import { daysBetween } from '../../lib/common/days.js';
import { localContext, runWith } from '../../lib/drivers/local/run.js';
import { resourceName } from '../../lib/drivers/remote/deployed-job.js';
import { answerOf } from '../../lib/drivers/remote/questions/ask.js';
import { invokeQueryFunction } from '../../lib/drivers/remote/questions/invoke.js';
import { parseJob, query, run, runRemote, status } from '../../lib/index.js';
import { createStorage } from '../../lib/storage/index.js';
import { tempFolder } from '../support/folders.js';
import { leaveFunctions, loggedLines, mostAtOnce } from './account.js';
import { deploy, eventsCsv, job as jobFile, MAX_CONCURRENCY, upload } from './deployment.js';

const { queryFunctionName } = await deploy();
const job = parseJob(jobFile);
const storage = createStorage();

/** Puts each day's file on S3, and returns the same job over a copy on this machine. */
async function uploadWithTwin(csvOfDay) {
  for (const [day, csv] of Object.entries(csvOfDay)) await upload(day, csv);
  const files = Object.fromEntries(Object.entries(csvOfDay).map(([day, csv]) => [`${day}.csv`, csv]));
  return parseJob({ ...jobFile, input: { path: '{date}.csv' }, store: 'store' }, tempFolder(files));
}

function digestsOf(summaries) {
  const digest = async (location) =>
    createHash('sha256')
      .update(await storage.read(location))
      .digest('hex');
  return Promise.all(summaries.map(({ files, overlapFiles }) => Promise.all([...files, ...overlapFiles].map(digest))));
}

/** When each invocation ran, once the execution's last one has reached the log. */
async function invocationsSince(startTime) {
  const lines = await vi.waitUntil(
    async () => {
      const logged = await loggedLines(resourceName(job.name), startTime);
      return logged.some(({ action }) => action === 'finish') && logged;
    },
    { timeout: 30_000, interval: 500 },
  );
  const spans = lines
    .filter(({ milliseconds }) => milliseconds !== undefined)
    .map((line) => ({
      ...line,
      start: Date.parse(line.timestamp) - line.milliseconds,
      end: Date.parse(line.timestamp),
    }));
  return { lines, spans };
}

it('backfills 30 days side by side within maxConcurrency, as a local run would, and reports the bad one', async () => {
  const range = { from: '2025-06-01', to: '2025-06-30' };
  const days = daysBetween(range.from, range.to);
  const [bad, renamed, large] = ['2025-06-10', '2025-06-20', '2025-06-25'];
  const csvOfDay = Object.fromEntries(days.map((day) => [day, eventsCsv(day, day === large ? 3000 : 100)]));
  csvOfDay[bad] = `${eventsCsv(bad, 1500)}1,2\n`;
  csvOfDay[renamed] = csvOfDay[renamed].replace(/user-\d*[0-6],/g, ',');
  const twin = await uploadWithTwin(csvOfDay);

  const [remote, local] = [[], []];
  const started = Date.now();
  const failure = await runRemote(job, { ...range, onBatch: (summary) => remote.push(summary) }).catch(
    (error) => error,
  );
  expect(failure).toMatchObject({ name: 'DataError' });
  expect(failure.message).toMatch(/^1 of 30 batches failed; 29 are in the store.\n2025-06-10: .*events.csv, line \d+/);
  expect(failure.message).not.toMatch(/States\.|errorType/);
  await expect(run(twin, { ...range, onBatch: (summary) => local.push(summary) })).rejects.toThrow('1 of 30');
  expect(remote.map(({ batch }) => batch)).toEqual(days.filter((day) => day !== bad));
  expect(await digestsOf(remote)).toEqual(await digestsOf(local));

  const { lines, spans } = await invocationsSince(started);
  expect(mostAtOnce(spans)).toBeLessThanOrEqual(MAX_CONCURRENCY);
  const spanOfDay = (day) => {
    const own = spans.filter(({ batch }) => batch === day);
    return { start: Math.min(...own.map(({ start }) => start)), end: Math.max(...own.map(({ end }) => end)) };
  };
  expect(mostAtOnce(days.map(spanOfDay))).toBe(MAX_CONCURRENCY);

  const warning = expect.stringContaining(`The ids of "users" are empty in`);
  expect(remote.map(({ warnings }) => warnings)).toEqual(local.map(({ warnings }) => warnings));
  expect(remote.find(({ batch }) => batch === renamed).warnings).toContainEqual(warning);
  expect(lines).toContainEqual(expect.objectContaining({ level: 'WARN', batch: renamed, message: warning }));
  expect(lines.flatMap(({ Warnings }) => Warnings || [])).toEqual([2]);
  const { rows } = await status(job, range);
  expect(rows.filter(({ state }) => state !== 'present')).toMatchObject([
    { batch: bad, state: 'failed', error: expect.stringContaining('events.csv, line') },
  ]);
  expect(rows.filter(({ warnings }) => warnings.length > 0)).toMatchObject([{ batch: renamed }]);
});

it('finishes a run and a fanned-out query in an account that has two functions left', async () => {
  const range = { from: '2025-08-01', to: '2025-08-03' };
  const days = daysBetween(range.from, range.to);
  const twin = await uploadWithTwin(Object.fromEntries(days.map((day) => [day, eventsCsv(day, 1200)])));
  await leaveFunctions(2);

  const started = Date.now();
  expect(await digestsOf(await runRemote(job, range))).toEqual(await digestsOf(await run(twin, range)));
  const { spans } = await invocationsSince(started);
  expect(mostAtOnce(spans)).toBe(2);

  // These days get no segment, so each of their two shards is a share of the merge.
  const asked = { from: '2025-10-01', to: '2025-10-03' };
  const askedDays = daysBetween(asked.from, asked.to);
  for (const day of askedDays) await upload(day, eventsCsv(day, 300));
  await runWith(localContext(job), { ...asked, workers: 1 });
  const options = { ...asked, by: ['device'], sketches: true };
  const answer = await answerOf(
    await invokeQueryFunction(queryFunctionName, { command: 'query', options, splitBytes: 1 }),
  );
  expect(answer.rows).toEqual((await query(job, options)).rows);
  // The caller has one of the two places, and merges some itself.
  expect(answer.explanation.helpers).toBeGreaterThan(0);
  expect(answer.explanation.helpers).toBeLessThan(2 * askedDays.length);
});
