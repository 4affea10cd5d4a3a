/** The driver for a laptop. Like the state machine, it only asks for the next list of tasks and runs it. */
import { messageOf } from '../../common/errors.js';
import { advance } from '../../pipeline/advance.js';
import { summaryIfPublished } from '../../pipeline/commit/summary.js';
import { commit } from '../../pipeline/commit.js';
import { MAX_RESTARTS, mustRestart } from '../../pipeline/plan/plan-file.js';
import { plan } from '../../pipeline/plan.js';
import type { BatchSummary, Context, Step, TaskRef, TaskStep } from '../../pipeline/tasks/steps.js';
import { parseStage } from '../../pipeline/tasks/work.js';
import { recordFailure } from '../../store/attempts.js';
import { readJson } from '../../store/json.js';
import { TaskList, type WorkerPool } from './worker-pool.js';

export interface StageProgress {
  stage: 'plan' | 'map' | 'reduce' | 'overlap' | 'commit';
  /** Of the reduce tree; for map, the round. */
  level: number;
  tasksDone: number;
  taskCount: number;
  bytesDone: number;
  byteCount: number;
}

export interface Progress extends StageProgress {
  batch: string;
  /** From 0. */
  batchIndex: number;
  batchCount: number;
}

type Report = (progress: StageProgress) => void;

const PROGRESS_MILLISECONDS = 100;
export const NO_TASKS = { level: 0, tasksDone: 0, taskCount: 0, bytesDone: 0, byteCount: 0 };

export async function runStage(context: Context, pool: WorkerPool, step: TaskStep, report: Report): Promise<void> {
  const { kind: stage, number: level } = parseStage(step);
  const { taskCount, inputBytes: byteCount } = step;
  const list = new TaskList(step.next, await readJson<TaskRef[]>(context.storage, step.taskList));
  const tell = (bytesRead = list.bytesRead): void =>
    report({
      stage,
      level,
      tasksDone: list.tasksDone,
      taskCount,
      bytesDone: Math.min(bytesRead, byteCount),
      byteCount,
    });
  tell(0);
  const timer = setInterval(tell, PROGRESS_MILLISECONDS);
  try {
    await pool.run(list);
  } finally {
    clearInterval(timer);
  }
  tell(byteCount);
}

async function finishRun(context: Context, pool: WorkerPool, first: Step, report: Report): Promise<BatchSummary> {
  let step = first;
  while (step.next === 'map' || step.next === 'reduce') {
    await runStage(context, pool, step, report);
    step = await advance(context, step);
  }
  if (step.next === 'done') return step.summary;
  context.signal?.throwIfAborted();
  report({ stage: 'commit', ...NO_TASKS });
  return commit(context, step);
}

async function drive(
  context: Context,
  pool: WorkerPool,
  batch: string,
  force: boolean,
  report: Report,
): Promise<BatchSummary> {
  for (let restarts = 0; ; restarts++) {
    report({ stage: 'plan', ...NO_TASKS });
    const step = await plan(context, batch, { force, workers: pool.size });
    if (step.next === 'done') return step.summary;
    try {
      return await finishRun(context, pool, step, report);
    } catch (error) {
      const summary = await summaryIfPublished(context, step).catch(() => undefined);
      if (summary) return summary;
      const mayRestart = restarts < MAX_RESTARTS && !context.signal?.aborted;
      if (!mayRestart || !(await mustRestart(context, step).catch(() => false))) throw error;
    }
  }
}

export async function runBatch(
  context: Context,
  pool: WorkerPool,
  batch: string,
  force: boolean,
  report: Report,
): Promise<BatchSummary> {
  try {
    return await drive(context, pool, batch, force, report);
  } catch (error) {
    // What stopped the run, a full disk say, may stop this too; the first cause is the one to show.
    await recordFailure(context, batch, context.signal?.aborted ? 'Stopped.' : messageOf(error)).catch(() => undefined);
    throw error;
  }
}
