import { expect, it } from 'vitest';
import { MAX_GRAINS } from '../../../lib/kernel/abi/aggregate.js';
import { gatherTasks, SORT_TASK, sortTasks } from '../../../lib/pipeline/compact/stages.js';
import { MAX_STAGE_TASKS } from '../../../lib/pipeline/plan/splits.js';
import { range } from '../../support/sketches.js';

const GIBIBYTE = 2 ** 30;
const targetOf = (grain) => ({ folder: 'month', grain, days: [], strayDays: [] });
const tasksOf = (tasks, grain) => tasks.filter(({ target }) => target.grain === grain);

/** The finished sort of one month, whose grains have these many spills of `bytes` each. */
const sorted = (spillCounts, bytes) =>
  spillCounts.flatMap((count, grain) =>
    range(0, count).map((index) => ({
      task: { target: targetOf(grain) },
      report: { spills: [{ bytes }], samples: [{ key: `${String(index).padStart(4, '0')}0000`, bytes }] },
    })),
  );

it('sorts every file once in one stage, however many large roll-ups a month has', () => {
  const files = range(0, 2000).map(() => ({ bytes: SORT_TASK.bytes, keys: 1 }));
  const sortings = range(0, MAX_GRAINS).map((grain) => ({
    target: targetOf(grain),
    files: grain ? files : [files[0]],
  }));
  expect(sortTasks(sortings.slice(0, 3))).toHaveLength(1 + 2 * files.length);
  const tasks = sortTasks(sortings);
  expect(tasks.length).toBeLessThanOrEqual(MAX_STAGE_TASKS);
  expect(tasks.length).toBeGreaterThan(0.99 * MAX_STAGE_TASKS);
  expect(tasksOf(tasks, 0)).toMatchObject([{ alone: true }]);
  expect(tasksOf(tasks, 1).flatMap((task) => task.files)).toHaveLength(files.length);
});

it.each([
  ['two grains of two terabytes', {}, [2000, 2000, 2], GIBIBYTE],
  ['a small fan-in and many shards', { fanIn: 4, shards: 200 }, [700, 700, 2], SORT_TASK.bytes],
])('merges every spill in every shard in one stage, with %s', (_, tuning, spillCounts, bytes) => {
  const alone = spillCounts.map((count) => gatherTasks(sorted([count], bytes), tuning).length);
  expect(alone[0] + alone[1]).toBeGreaterThan(MAX_STAGE_TASKS);
  const tasks = gatherTasks(sorted(spillCounts, bytes), tuning);
  expect(tasks.length).toBeLessThanOrEqual(MAX_STAGE_TASKS);
  expect(tasks.length).toBeGreaterThan(0.9 * MAX_STAGE_TASKS);
  for (const [grain, count] of spillCounts.entries()) {
    const own = tasksOf(tasks, grain);
    expect(own.reduce((sum, { spills }) => sum + spills.length, 0)).toBe((own.at(-1).shard + 1) * count);
    expect([own[0].range.low, own.at(-1).range.high]).toEqual(['', 'ff']);
  }
});
