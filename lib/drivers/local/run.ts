import { availableParallelism } from 'node:os';
import { UsageError } from '../../common/errors.js';
import { MEBIBYTE } from '../../common/numbers.js';
import type { Table } from '../../common/table.js';
import { type BatchChoice, batchesOf, failureOfBatches } from '../../job/batches.js';
import type { Job } from '../../job/job.js';
import { type BatchSummary, type Context, withOneSnapshot } from '../../pipeline/tasks/steps.js';
import { jobStorage } from '../../store/job-storage.js';
import { runDays } from './days.js';
import type { Progress } from './driver.js';
import { WorkerPool } from './worker-pool.js';

export interface RunOptions extends BatchChoice {
  /** How many tasks run at once. Default: one for each core. */
  workers?: number;
  /** Redo a batch even if its input and the job have not changed. */
  force?: boolean;
  signal?: AbortSignal;
  /** Hears of the earliest batch at work, though later ones run beside it. */
  onProgress?: (progress: Progress) => void;
  /** Hears of each batch that is done, in order of dates, also when another one fails. */
  onBatch?: (summary: BatchSummary) => void;
}

const WORKER_MEMORY_BYTES = 512 * MEBIBYTE;
const MAX_WORKERS = 256;

export function localContext(job: Job): Context {
  return { job, storage: jobStorage(job), memoryBytes: WORKER_MEMORY_BYTES };
}

/** Runs the job on this machine. A batch with bad or missing input does not stop the others, but fails the call. */
export function run(job: Job, options: RunOptions = {}): Promise<BatchSummary[]> {
  return runWith(localContext(job), options, { compacts: true });
}

export type CompactOptions = Pick<RunOptions, 'workers' | 'signal' | 'onProgress'>;

export function compact(job: Job, options: CompactOptions = {}): Promise<Table> {
  return compactWith(localContext(job), options);
}

export async function compactWith(base: Context, { workers, signal, onProgress }: CompactOptions): Promise<Table> {
  const context = { ...base, signal };
  const pool = new WorkerPool(context, workerCount(workers));
  try {
    return await (await import('./compact.js')).compactStore(context, pool, onProgress);
  } finally {
    await pool.close();
  }
}

function workerCount(workers = Math.min(availableParallelism(), MAX_WORKERS)): number {
  if (Number.isInteger(workers) && workers >= 1 && workers <= MAX_WORKERS) return workers;
  throw new UsageError(`--workers must be a whole number from 1 to ${MAX_WORKERS}, not ${workers}.`);
}

/** A store that is asked one question and dropped is not worth `compacts`. */
export async function runWith(base: Context, options: RunOptions, { compacts = false } = {}): Promise<BatchSummary[]> {
  const { signal, onProgress } = options;
  const workers = workerCount(options.workers);
  const context = withOneSnapshot({ ...base, signal });
  const batches = batchesOf(context.job, options);
  const pool = new WorkerPool(context, workers);
  try {
    const { summaries, failures } = await runDays(context, pool, batches, options);
    if (compacts) await (await import('./compact.js')).compactAfterRun(context, pool, summaries, onProgress);
    if (failures.length > 0) throw failureOfBatches(failures, batches.length);
    return summaries;
  } finally {
    await pool.close();
  }
}
