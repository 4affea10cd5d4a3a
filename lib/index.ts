/** The `sketchtree` entry point. Whatever is exported here is promised for ever. */
import { checkOptionNames, optionNames } from './common/option-names.js';
import type { Table } from './common/table.js';
import { type DryRun, type DryRunOptions, dryRun as planRun } from './drivers/local/dry-run.js';
import { type CompactOptions, compact as compactHere, type RunOptions, run as runHere } from './drivers/local/run.js';
import { status as readStatus } from './drivers/local/status.js';
import type { Job } from './job/job.js';
import type { ExploreOptions, Explorer } from './pages/explorer/server/server.js';
import type { BatchSummary } from './pipeline/tasks/steps.js';
import { gc as collect, type GcOptions } from './store/gc.js';
import type { StatusOptions } from './store/status.js';

export { DataError, ServiceError, SketchtreeError, TransientError, UsageError } from './common/errors.js';
export type { Cell, Column, Row, Table } from './common/table.js';
export { type CountOptions, count } from './drivers/local/count.js';
export type { Progress } from './drivers/local/driver.js';
export {
  frequencyRemote,
  growthRemote,
  overlapRemote,
  queryRemote,
  retentionRemote,
} from './drivers/remote/questions/ask.js';
export { type Job, type JobFile, loadJob, parseJob } from './job/job.js';
export type { Answer, Explanation } from './query/answer/answer.js';
export { frequency } from './query/frequency.js';
export { growth } from './query/growth.js';
export type {
  FrequencyOptions,
  GrowthOptions,
  NamedSet,
  OverlapOptions,
  QueryOptions,
  RetentionOptions,
} from './query/options.js';
export { overlap } from './query/overlap.js';
export { query } from './query/query.js';
export { retention } from './query/retention.js';

export type {
  BatchSummary,
  CompactOptions,
  DryRun,
  DryRunOptions,
  ExploreOptions,
  Explorer,
  GcOptions,
  RunOptions,
  StatusOptions,
};

const RUN_OPTIONS = optionNames<RunOptions>({
  date: true,
  from: true,
  to: true,
  force: true,
  workers: true,
  signal: true,
  onProgress: true,
  onBatch: true,
});

/** Runs the job on this machine. A batch with bad or missing input does not stop the others, but fails the call. */
export async function run(job: Job, options: RunOptions = {}): Promise<BatchSummary[]> {
  checkOptionNames('run', options, RUN_OPTIONS);
  return runHere(job, options);
}

/** As `run`, on the job's deployed stack. The AWS SDK loads on the first call. */
export async function runRemote(job: Job, options: RunOptions = {}): Promise<BatchSummary[]> {
  checkOptionNames('runRemote', options, RUN_OPTIONS);
  return (await import('./drivers/remote/run.js')).runRemote(job, options);
}

const COMPACT_OPTIONS = optionNames<CompactOptions>({ workers: true, signal: true, onProgress: true });

/** Makes the segments that the store lacks, and returns a row for each. Runs do this by themselves. */
export async function compact(job: Job, options: CompactOptions = {}): Promise<Table> {
  checkOptionNames('compact', options, COMPACT_OPTIONS);
  return compactHere(job, options);
}

/** As `compact`, on the job's deployed stack. */
export async function compactRemote(job: Job, options: CompactOptions = {}): Promise<Table> {
  checkOptionNames('compactRemote', options, COMPACT_OPTIONS);
  return (await import('./drivers/remote/run.js')).compactRemote(job, options);
}

/** What the deployed job would do with the options of a run, and a model of its time and cost. It writes nothing. */
export async function dryRun(job: Job, options: DryRunOptions = {}): Promise<DryRun> {
  checkOptionNames('dryRun', options, RUN_OPTIONS);
  return planRun(job, options);
}

/** Serves the explorer's page on loopback, until it is closed. */
export async function explore(job: Job, options: ExploreOptions = {}): Promise<Explorer> {
  checkOptionNames(
    'explore',
    options,
    optionNames<ExploreOptions>({ port: true, remote: true, weekStart: true, jobFile: true }),
  );
  return (await import('./pages/explorer/server/server.js')).startExplorer(job, options);
}

/** A row per batch: `present`, `missing`, `running` or `failed`. */
export async function status(job: Job, options: StatusOptions = {}): Promise<Table> {
  checkOptionNames('status', options, optionNames<StatusOptions>({ from: true, to: true }));
  return readStatus(job, options);
}

/** Removes what no published batch, running job or recent reader needs. */
export async function gc(job: Job, options: GcOptions = {}): Promise<Table> {
  checkOptionNames('gc', options, optionNames<GcOptions>({ olderThanHours: true, dryRun: true }));
  return collect(job, options);
}
