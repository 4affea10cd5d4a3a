/** The start and the end of an execution, and what happens when one of its batches fails. */
import pMap from 'p-map';
import { reviveError, UsageError } from '../../common/errors.js';
import { batchesOf, failureOfBatches } from '../../job/batches.js';
import { Neighbours } from '../../pipeline/commit/neighbours.js';
import { summaryIfPublished } from '../../pipeline/commit/summary.js';
import { MAX_RESTARTS, mustRestart } from '../../pipeline/plan/plan-file.js';
import type { Context, Step } from '../../pipeline/tasks/steps.js';
import { splitS3 } from '../../storage/location.js';
import { READ_CONCURRENCY } from '../../storage/storage.js';
import { recordFailure } from '../../store/attempts.js';
import { readCatalog } from '../../store/catalog.js';
import { encodeJson, readJson } from '../../store/json.js';
import type { ExecutionInput } from './events.js';
import {
  type BatchRef,
  batchListLocation,
  executionId,
  type Failed,
  hasEnded,
  readRecord,
  type StateError,
  unwrap,
  writeRecord,
} from './records.js';

export interface StartedExecution {
  execution: string;
  /** Where the Distributed Map finds its items, as a key in the store's bucket. */
  itemsKey: string;
  batchCount: number;
  /** The batch that the schedule owes at this time. */
  dueBatch: string | undefined;
}

const UNEXPLAINED: StateError = {
  Error: 'States.Runtime',
  Cause: "The batch's workflow ended early; its child execution in the Step Functions console shows why.",
};

const RESOURCE_ERRORS = ['Sandbox.Timedout', 'Runtime.OutOfMemory', 'Runtime.ExitError', 'Lambda.Unknown'];
const RESOURCE_ADVICE = 'A function ran out of time or memory: deploy with more memoryMiB, or lower tuning.splitBytes.';

export async function startExecution(context: Context, arn: string, input: ExecutionInput): Promise<StartedExecution> {
  const execution = await executionId(arn);
  if (input.compact && Object.keys(input).length > 1) throw new UsageError('input.compact takes no other field.');
  const items = (input.compact ? [] : batchesOf(context.job, input)).map((batch) => ({
    execution,
    batch,
    force: input.force ?? false,
  }));
  const location = batchListLocation(context, execution);
  await context.storage.write(location, [encodeJson(items)]);
  const dueBatch = batchesOf(context.job, { scheduledTime: input.scheduledTime }).at(-1);
  return { execution, itemsKey: splitS3(location).key, batchCount: items.length, dueBatch };
}

/** Records a batch's next step, and returns what the state machine needs of it. A summary can outgrow a payload. */
export async function reachStep(context: Context, ref: BatchRef, step: Step): Promise<object> {
  await writeRecord(context, ref, step);
  if (step.next === 'done') return { next: step.next };
  return step.next === 'commit' ? step : { ...step, itemsKey: splitS3(step.taskList).key };
}

/** Once a batch has failed, its remaining tasks pass without work. */
export async function isCalledOff(context: Context, execution: string | undefined, batch: string): Promise<boolean> {
  return execution !== undefined && (await readRecord(context, { execution, batch }))?.next === 'failed';
}

/** Returns how the batch ended. The first ending stands, since a later error is only Step Functions' wrapper of it. */
export async function failBatch(context: Context, ref: BatchRef, error: StateError): Promise<Step | Failed> {
  const record = await readRecord(context, ref);
  if (hasEnded(record)) return record;
  // A twin of this run may have published it, and removed the work files from under its tasks.
  const summary = record && (await summaryIfPublished(context, record).catch(() => undefined));
  const ending = summary ? { next: 'done' as const, summary } : withAdvice(unwrap(error));
  if (ending.next === 'failed')
    await recordFailure(context, ref.batch, reviveError(ending.name, ending.message).message);
  await writeRecord(context, ref, ending);
  return ending;
}

/** What the state machine does after an error: `plan` starts the batch again, under another name if its run is dead. */
export async function restartOrFail(
  context: Context,
  ref: BatchRef,
  error: StateError,
  restarts = 0,
): Promise<{ next: string; restarts: number }> {
  const record = restarts < MAX_RESTARTS ? await readRecord(context, ref) : undefined;
  if (record && !hasEnded(record)) {
    // In this order, since a twin that publishes the run also removes its plan.
    const isCurable = await mustRestart(context, record).catch(() => false);
    if (isCurable && !(await summaryIfPublished(context, record).catch(() => undefined))) {
      return { next: 'plan', restarts: restarts + 1 };
    }
  }
  return { next: (await failBatch(context, ref, error)).next, restarts };
}

function withAdvice(failed: Failed): Failed {
  return RESOURCE_ERRORS.includes(failed.name)
    ? { ...failed, message: `${failed.message}\n${RESOURCE_ADVICE}` }
    : failed;
}

export interface ExecutionOutcome {
  /** The batches that are in the store. */
  stored: string[];
  /** Those of them that this execution put there. */
  published: string[];
  /** What to fail the execution with, unless all are. */
  error?: Error;
}

/** What only the batches round each published one show. Every batch has ended by now, so the order of commits is moot. */
export async function neighbourWarnings(
  context: Context,
  published: readonly string[],
): Promise<Map<string, string[]>> {
  if (published.length === 0) return new Map();
  const catalog = await readCatalog(context.storage, context.job.store);
  const own = catalog.batches.filter(({ batch }) => published.includes(batch));
  const neighbours = new Neighbours(context, Math.min(...own.map(({ committedAt }) => Date.parse(committedAt))));
  return neighbours.warningsOfAll(published);
}

/** Judges by the records alone, whatever the Distributed Map made of its children. `error` is the map's own. */
export async function finishExecution(
  context: Context,
  execution: string,
  error = UNEXPLAINED,
): Promise<ExecutionOutcome> {
  const refs = await readJson<BatchRef[]>(context.storage, batchListLocation(context, execution));
  const settle = async (ref: BatchRef) => ({ batch: ref.batch, ending: await failBatch(context, ref, error) });
  const endings = await pMap(refs, settle, { concurrency: READ_CONCURRENCY });
  const failures = endings.flatMap(({ batch, ending }) =>
    ending.next === 'failed' ? [{ batch, error: reviveError(ending.name, ending.message) }] : [],
  );
  return {
    stored: endings.filter(({ ending }) => ending.next === 'done').map(({ batch }) => batch),
    published: endings.flatMap(({ batch, ending }) =>
      ending.next === 'done' && ending.summary.state === 'published' ? batch : [],
    ),
    error: failures.length > 0 ? failureOfBatches(failures, refs.length) : undefined,
  };
}
