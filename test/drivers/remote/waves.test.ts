import { describe, expect, it } from 'vitest';
import { addDays } from '../../../lib/common/days.js';
import { localContext, run } from '../../../lib/drivers/local/run.js';
import { reachStep, startExecution } from '../../../lib/drivers/remote/execution.js';
import { Follower } from '../../../lib/drivers/remote/follower.js';
import { batchListLocation } from '../../../lib/drivers/remote/records.js';
import { scheduleWaves } from '../../../lib/drivers/remote/schedule.js';
import { MAX_BATCHES_AT_ONCE, planWaves, secondsOfWaves } from '../../../lib/drivers/remote/waves.js';
import { parseJob } from '../../../lib/job/job.js';
import { secondsOf } from '../../../lib/pipeline/plan/cost-model.js';
import { plan } from '../../../lib/pipeline/plan.js';
import { readFailures } from '../../../lib/store/attempts.js';
import { readJson } from '../../../lib/store/json.js';
import { tempFolder } from '../../support/folders.js';
import { seededRandom } from '../../support/random.js';

const day = (index) => addDays('2025-01-01', index);
const stage = (tasks, seconds) => ({ tasks, busySeconds: tasks * seconds, longestSeconds: seconds });
const loadsOf = (mapCounts) =>
  mapCounts.map((maps, index) => ({ batch: day(index), stages: maps ? [stage(maps, 8), stage(1, 2)] : [] }));

describe('waves', () => {
  it('hold every batch once and keep within the limit, whatever the sizes', () => {
    const random = seededRandom(1);
    for (let trial = 0; trial < 60; trial++) {
      const loads = loadsOf(Array.from({ length: 1 + random.below(80) }, () => random.below(2 ** random.below(14))));
      const limit = random.pick([1, 2, 3, 10, 100, 10_000]);
      const waves = planWaves(loads, limit);
      expect(waves.flatMap(({ batches }) => batches).sort()).toEqual(loads.map(({ batch }) => batch));
      for (const { batchesAtOnce, tasksAtOnce } of waves) {
        // To Step Functions, 0 means no limit.
        expect(Math.min(batchesAtOnce, tasksAtOnce)).toBeGreaterThanOrEqual(1);
        expect(batchesAtOnce * tasksAtOnce).toBeLessThanOrEqual(limit);
        expect(batchesAtOnce).toBeLessThanOrEqual(MAX_BATCHES_AT_ONCE);
      }
    }
  });

  it('give a huge day all of the limit, and run the small ones round it side by side', () => {
    const [huge, small, ...rest] = planWaves(loadsOf([...Array(40).fill(1), 2000, ...Array(40).fill(2)]), 100);
    expect(huge).toMatchObject({ batches: [day(40)], batchesAtOnce: 1, tasksAtOnce: 100 });
    expect(small.batchesAtOnce).toBeGreaterThan(20);
    expect(rest).toEqual([]);
  });

  it('give all of the limit to the one day of a range that has changed', () => {
    expect(planWaves(loadsOf([...Array(30).fill(0), 400]), 100)[0]).toMatchObject({
      batches: [day(30)],
      tasksAtOnce: 100,
    });
  });

  it('run a year of like days many times sooner than one by one', () => {
    const loads = loadsOf(Array(365).fill(19));
    expect(secondsOfWaves(planWaves(loads, 100))).toBeLessThan((365 * secondsOf(loads[0].stages, 100)) / 10);
  });
});

async function started(rowsOfDays) {
  const files = rowsOfDays.map((rows, index) => [`${day(index)}.csv`, `a,b\n${'1,2\n'.repeat(rows)}`]);
  const metrics = { hits: { type: 'count' } };
  const file = { name: 'web', input: { path: '{date}.csv' }, store: 'store', metrics, tuning: { splitBytes: 1024 } };
  const context = localContext(parseJob(file, tempFolder(Object.fromEntries(files))));
  const { execution } = await startExecution(context, 'arn', { from: day(0), to: day(rowsOfDays.length - 1) });
  return { context, execution, batches: rowsOfDays.map((_, index) => day(index)) };
}

describe('a survey', () => {
  it('chains the waves, and writes the batches of each', async () => {
    const { context, execution } = await started([1, 1, 200_000, 1, 1, 1]);
    const { wave } = await scheduleWaves(context, execution, 5);
    expect(wave).toMatchObject({ batchesAtOnce: 1, tasksAtOnce: 5, next: { batchesAtOnce: 5, tasksAtOnce: 1 } });
    expect(wave.next).not.toHaveProperty('next');
    expect(await readJson(context.storage, batchListLocation(context, execution, 0))).toMatchObject([
      { batch: day(2) },
    ]);
  });

  it('schedules every batch though its time runs out', async () => {
    const { context, execution } = await started(Array(20).fill(1));
    const { wave } = await scheduleWaves(context, execution, 4, -1);
    expect(wave).toMatchObject({ batchesAtOnce: 4 });
    expect(await readJson(context.storage, batchListLocation(context, execution, 0))).toHaveLength(20);
  });
});

describe('a follower of batches that end out of order', () => {
  async function following() {
    const { context, execution, batches } = await started([1, 1, 1, 1]);
    const [told, progress] = [[], []];
    const listeners = { onBatch: ({ batch }) => told.push(batch), onProgress: (now) => progress.push(now) };
    const begin = async (batch) => reachStep(context, { execution, batch }, await plan(context, batch));
    const end = async (batch) => {
      const [summary] = await run(context.job, { date: batch, workers: 1 });
      await reachStep(context, { execution, batch }, { next: 'done', summary });
    };
    return { context, follower: new Follower(context, execution, batches, listeners), told, progress, begin, end };
  }

  it('reports them in order, and meanwhile the progress of one at work', async () => {
    const { follower, told, progress, begin, end } = await following();
    await end(day(1));
    await begin(day(2));
    await follower.catchUp();
    expect(told).toEqual([]);
    expect(progress).toMatchObject([{ batch: day(2), batchIndex: 2, batchCount: 4, stage: 'map', taskCount: 1 }]);
    for (const index of [3, 2, 0]) await end(day(index));
    await follower.catchUp();
    expect(told).toEqual([0, 1, 2, 3].map(day));
    expect(follower.summaries.map(({ batch }) => batch)).toEqual(told);
  });

  it('on a stop, reports those that are stored and marks only those in flight', async () => {
    const { context, follower, told, begin, end } = await following();
    await begin(day(0));
    await end(day(1));
    await begin(day(2));
    await follower.wrapUp('Stopped.');
    expect(told).toEqual([day(1)]);
    expect([...(await readFailures(context.storage, context.job.store)).keys()]).toEqual([day(0), day(2)]);
  });
});
