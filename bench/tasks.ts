import { UNDATED_BATCH } from '../lib/job/batches.js';
import { advance } from '../lib/pipeline/advance.js';
import { commit } from '../lib/pipeline/commit.js';
import { plan } from '../lib/pipeline/plan.js';
import type { BatchSummary, Context, TaskRef, TaskStep } from '../lib/pipeline/tasks/steps.js';
import { readJson } from '../lib/store/json.js';
import type { ProcessOptions } from './measure.js';
import type { TaskRequest, TaskUsage } from './scripts/task.js';
import { runScript } from './scripts.js';

/** The smallest function that can be deployed. */
export const FUNCTION_BYTES = 512 * 2 ** 20;

export interface TaskRun {
  summary: BatchSummary;
  usage: Record<TaskStep['next'], TaskUsage[]>;
}

/** Runs a batch as the state machine would, with every task in a new process, which reports what it used. */
export async function runTaskByTask(base: Omit<Context, 'memoryBytes'>, options?: ProcessOptions): Promise<TaskRun> {
  const context = { ...base, memoryBytes: FUNCTION_BYTES };
  const usage: TaskRun['usage'] = { map: [], reduce: [] };
  let step = await plan(context, UNDATED_BATCH);
  while (step.next === 'map' || step.next === 'reduce') {
    for (const task of await readJson<TaskRef[]>(context.storage, step.taskList)) {
      const request: TaskRequest = { job: context.job, memoryBytes: FUNCTION_BYTES, kind: step.next, task };
      usage[step.next].push(await runScript<TaskUsage>('task', request, options));
    }
    step = await advance(context, step);
  }
  return { summary: step.next === 'done' ? step.summary : await commit(context, step), usage };
}
