/** Runs a range's batches side by side on one pool, and reports them as if they had run one after another. */
import pMap from 'p-map';
import { DataError } from '../../common/errors.js';
import type { BatchFailure } from '../../job/batches.js';
import { Neighbours } from '../../pipeline/commit/neighbours.js';
import { pause } from '../../pipeline/tasks/pause.js';
import type { BatchSummary, Context } from '../../pipeline/tasks/steps.js';
import { MAX_BATCHES_AT_ONCE } from '../remote/waves.js';
import { runBatch, type StageProgress } from './driver.js';
import type { RunOptions } from './run.js';
import type { WorkerPool } from './worker-pool.js';

/** While one batch plans or commits, another has a task for the worker. */
const BATCHES_PER_WORKER = 2;

export interface DaysOutcome {
  summaries: BatchSummary[];
  failures: BatchFailure[];
}

/** A batch with bad or missing input is a failure in the outcome. After any other error no batch starts. */
export async function runDays(
  context: Context,
  pool: WorkerPool,
  batches: readonly string[],
  { force = false, onProgress, onBatch }: RunOptions,
): Promise<DaysOutcome> {
  const outcome: DaysOutcome = { summaries: [], failures: [] };
  const neighbours = new Neighbours(context, Date.now());
  const latest = new Map<number, StageProgress>();
  const errors: unknown[] = [];
  /** The earliest batch that has not been reported. Only its progress is told. */
  let front = 0;
  let reported = Promise.resolve();

  function tellProgress(): void {
    const [batch, progress] = [batches[front], latest.get(front)];
    if (batch && progress) onProgress?.({ ...progress, batch, batchIndex: front, batchCount: batches.length });
  }

  async function attempt(batch: string, index: number): Promise<BatchSummary | BatchFailure | undefined> {
    try {
      await pause(context.signal);
      return await runBatch(context, pool, batch, force, (progress) => {
        latest.set(index, progress);
        if (index === front) tellProgress();
      });
    } catch (error) {
      if (error instanceof DataError) return { batch, error };
      errors.push(error);
      return undefined;
    }
  }

  async function report(ending: BatchSummary | BatchFailure | undefined): Promise<void> {
    latest.delete(front++);
    if (ending && 'error' in ending) outcome.failures.push(ending);
    else if (ending) {
      for (const summary of await neighbours.review([ending])) {
        outcome.summaries.push(summary);
        onBatch?.(summary);
      }
    }
    tellProgress();
  }

  async function take(batch: string, index: number): Promise<void> {
    if (errors.length > 0) return;
    const ending = attempt(batch, index);
    const told = reported.then(async () => report(await ending)).catch((error: unknown) => void errors.push(error));
    reported = told;
    await ending;
    // A batch that has to wait for an earlier one gives up its place meanwhile.
    if (index <= front) await told;
  }

  const concurrency = pool.size === 1 ? 1 : Math.min(BATCHES_PER_WORKER * pool.size, MAX_BATCHES_AT_ONCE);
  await pMap(batches, take, { concurrency });
  await reported;
  if (errors.length > 0) throw errors[0];
  return outcome;
}
