/** What a worker thread runs: the same task functions as Lambda. */
import { MissingColumnError, SketchtreeError } from '../../common/errors.js';
import type { Job } from '../../job/job.js';
import { map } from '../../pipeline/map.js';
import { reduce } from '../../pipeline/reduce.js';
import type { TaskRef, TaskStep } from '../../pipeline/tasks/steps.js';
import type { Storage } from '../../storage/storage.js';
import { jobStorage } from '../../store/job-storage.js';

export interface WorkerRequest {
  job: Job;
  memoryBytes: number;
  kind: TaskStep['next'];
  ref: TaskRef;
  /** The counter of the task's list, shared by all threads. */
  bytesRead: BigInt64Array;
}

/** An error's class does not survive the way back, so one meant for the user travels as its fields. */
export type WorkerReply = { name: string; message: string; column?: string } | undefined;

/** A thread serves one pool, and so one job. */
let storage: Storage | undefined;

export default async function perform({ job, memoryBytes, kind, ref, bytesRead }: WorkerRequest): Promise<WorkerReply> {
  const onBytes = (bytes: number): void => void Atomics.add(bytesRead, 0, BigInt(Math.round(bytes)));
  storage ??= jobStorage(job);
  try {
    await (kind === 'map' ? map : reduce)({ job, storage, memoryBytes, onBytes }, ref);
    return undefined;
  } catch (error) {
    if (!(error instanceof SketchtreeError)) throw error;
    const column = error instanceof MissingColumnError ? error.column : undefined;
    return { name: error.name, message: error.message, column };
  }
}
