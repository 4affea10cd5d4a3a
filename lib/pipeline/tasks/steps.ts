/** What a driver passes between the steps of a run. All of it is small JSON, fit for a state machine's payload. */

import * as z from 'zod/mini';
import type { BatchRequest } from '../../input/sources/source.js';
import type { Job } from '../../job/job.js';
import type { Location, Storage } from '../../storage/storage.js';
import { COMPACTION } from '../../store/layout.js';
import type { RowCounts } from '../../store/manifest.js';

export interface Context {
  job: Job;
  storage: Storage;
  /** The memory of the function or worker; a task keeps well inside it. */
  memoryBytes: number;
  signal?: AbortSignal;
  /** What the driver adds to each request for a batch's input. */
  input?: Pick<BatchRequest, 'scope' | 'granted'>;
  /** Hears of input bytes as map reads them. */
  onBytes?: (bytes: number) => void;
}

/** Under this context every batch sees the same snapshot of a table, whose log is then read once. */
export function withOneSnapshot(context: Context): Context {
  return { ...context, input: { ...context.input, scope: {} } };
}

/** These become parts of paths, so an event can name nothing outside the store. */
export const batchShape = z.string().check(z.regex(/^(\d{4}-\d{2}-\d{2}|all)$/));
const stageFields = {
  batch: batchShape,
  runId: z.string().check(z.regex(/^[0-9a-f]{16}$/)),
  stage: z.string().check(z.regex(/^(map|reduce|overlap)-\d{1,4}$/)),
};
const offset = z.int().check(z.gte(0));

/** All that `advance` and `commit` read of a step. */
export const stageRefShape = z.object(stageFields);
export type StageRef = z.infer<typeof stageRefShape>;

/** `start` and `end` locate the task's definition in its stage's file. */
export const taskRefShape = z.object({
  ...stageFields,
  batch: z.union([batchShape, z.literal(COMPACTION)]),
  index: offset,
  start: offset,
  end: offset,
});
export type TaskRef = z.infer<typeof taskRefShape>;

export interface TaskStep extends StageRef {
  next: 'map' | 'reduce';
  /** A JSON array of the TaskRefs that have not reported yet. */
  taskList: Location;
  taskCount: number;
  /** The input that those tasks will read; 0 for reduce. */
  inputBytes: number;
}

export type Step = TaskStep | ({ next: 'commit' } & StageRef) | { next: 'done'; summary: BatchSummary };

export interface BatchSummary extends RowCounts {
  /** A date, or `all` for a job whose input has no date in its path. */
  batch: string;
  /** `unchanged` when the input and the job were as at the last run, whose figures these then are. */
  state: 'published' | 'unchanged';
  inputBytes: number;
  /** At the job's full grain. */
  keys: number;
  storedBytes: number;
  mapTasks: number;
  shards: number;
  reduceLevels: number;
  seconds: number;
  /** The Parquet files at the job's full grain. */
  files: Location[];
  /** The Parquet files of the job's `overlaps`. */
  overlapFiles: Location[];
  /** Reasons to doubt the batch, such as skipped rows. */
  warnings: string[];
}
