import { afterEach, expect, it, vi } from 'vitest';
import { localContext, run } from '../../../lib/drivers/local/run.js';
import { status } from '../../../lib/drivers/local/status.js';
import { resourceName } from '../../../lib/drivers/remote/deployed-job.js';
import {
  failBatch,
  finishExecution,
  isCalledOff,
  reachStep,
  restartOrFail,
  startExecution,
} from '../../../lib/drivers/remote/execution.js';
import { parseJob } from '../../../lib/job/job.js';
import { plan } from '../../../lib/pipeline/plan.js';
import { gc } from '../../../lib/store/gc.js';
import { tempFolder } from '../../support/folders.js';

const DAY = '2026-03-01';
const WRAPPER = { Error: 'States.ExceedToleratedFailureThreshold', Cause: 'The threshold was exceeded' };

const thrown = (errorType, errorMessage) => ({ Error: errorType, Cause: JSON.stringify({ errorType, errorMessage }) });

async function started(input = { date: DAY }) {
  const file = { name: 'web', input: { path: '{date}.csv' }, store: 'store', metrics: { hits: { type: 'count' } } };
  const context = localContext(parseJob(file, tempFolder({ [`${DAY}.csv`]: 'a,b\n1,2\n' })));
  const { execution } = await startExecution(context, 'arn:execution:../name', input);
  return { context, ref: { execution, batch: DAY }, finish: (error?) => finishExecution(context, execution, error) };
}

it("ends with a task's own error, not the wrapper that follows it, and records it for status", async () => {
  const { context, ref, finish } = await started();
  await failBatch(context, ref, thrown('DataError', 'a.csv, line 2: too few fields.'));
  await failBatch(context, ref, WRAPPER);
  expect(await finish()).toMatchObject({
    stored: [],
    error: { name: 'DataError', message: 'a.csv, line 2: too few fields.' },
  });
  expect((await status(context.job)).rows).toMatchObject([
    { state: 'failed', error: 'a.csv, line 2: too few fields.' },
  ]);
});

it("calls a batch's remaining tasks off once one has failed", async () => {
  const { context, ref } = await started();
  await reachStep(context, ref, await plan(context, DAY));
  expect(await isCalledOff(context, ref.execution, DAY)).toBe(false);
  await failBatch(context, ref, thrown('DataError', 'Bad row.'));
  expect(await isCalledOff(context, ref.execution, DAY)).toBe(true);
});

it('says what to change when a function runs out of memory', async () => {
  const { context, ref, finish } = await started();
  await failBatch(context, ref, thrown('Runtime.OutOfMemory', 'signal: killed'));
  expect((await finish()).error.message).toMatch(/^Runtime.OutOfMemory: signal: killed\n.*memoryMiB/);
});

it('fails a batch that never ended, though the map called it a success', async () => {
  const { context, ref, finish } = await started();
  await reachStep(context, ref, await plan(context, DAY));
  expect((await finish()).error.message).toContain('ended early');
});

it("gives the map's own error to batches that it never started", async () => {
  const { finish } = await started({ from: DAY, to: '2026-03-02' });
  const { error } = await finish({ Error: 'States.ItemReaderFailed', Cause: 'Access Denied' });
  expect(error.message).toContain('2026-03-02: States.ItemReaderFailed: Access Denied');
});

it('counts a batch as stored when a twin of its run published it first', async () => {
  const { context, ref, finish } = await started();
  await reachStep(context, ref, await plan(context, DAY));
  await run(context.job, { date: DAY, workers: 1 });
  await failBatch(context, ref, thrown('DataError', 'plan.json does not exist.'));
  expect(await finish()).toEqual({ stored: [DAY], published: [DAY] });
});

afterEach(() => vi.useRealTimers());

it('plans a batch again when gc has given its run up, a few times at most', async () => {
  const { context, ref, finish } = await started();
  const first = await plan(context, DAY);
  await reachStep(context, ref, first);
  vi.useFakeTimers({ now: Date.now() + 2 * 86_400_000, toFake: ['Date'] });
  await gc(context.job);
  const error = thrown('DataError', 'plan.json does not exist.');
  // The task reports its error first, and then the batch reports the wrapper.
  await restartOrFail(context, ref, error);
  expect(await restartOrFail(context, ref, WRAPPER, 0)).toEqual({ next: 'plan', restarts: 1 });
  expect((await plan(context, DAY)).runId).not.toBe(first.runId);
  expect(await restartOrFail(context, ref, error, 3)).toMatchObject({ next: 'failed' });
  expect((await finish()).error.message).toBe('plan.json does not exist.');
});

it('does not plan a batch again for an error of its own', async () => {
  const { context, ref } = await started();
  await reachStep(context, ref, await plan(context, DAY));
  expect(await restartOrFail(context, ref, thrown('DataError', 'Bad row.'), 0)).toMatchObject({ next: 'failed' });
});

it('gives jobs whose names differ only in punctuation resources of their own', () => {
  const names = ['web-events', 'web_events', 'web events'].map(resourceName);
  expect(names[0]).toBe('sketchtree-web-events');
  expect(new Set(names).size).toBe(3);
});
