/**
 * What an execution of the state machine writes about itself, under work/executions/ID/ in the store:
 *
 *   batches.json   the batches to run, which the outer Distributed Map reads
 *   BATCH.json     how far that batch has come
 *
 * A Distributed Map tells its parent only that a child failed, so the real cause has to travel this way.
 */
import { fingerprint } from '../../common/checksum.js';
import type { Step } from '../../pipeline/tasks/steps.js';
import { joinLocation } from '../../storage/location.js';
import type { Location } from '../../storage/storage.js';
import { encodeJson, readJsonIfPresent } from '../../store/json.js';
import type { StoreContext } from '../../store/layout.js';

export const EXECUTIONS_FOLDER = 'work/executions';

/** A batch within an execution. */
export interface BatchRef {
  execution: string;
  batch: string;
}

export interface Failed {
  next: 'failed';
  name: string;
  message: string;
}

/** `at` is in milliseconds since 1970. */
export type BatchRecord = (Step | Failed) & { at: number };

/** Whoever starts an execution names it, so the name stays out of paths. */
export function executionId(executionArn: string): Promise<string> {
  return fingerprint(executionArn);
}

export function batchListLocation({ job }: StoreContext, execution: string): Location {
  return joinLocation(job.store, EXECUTIONS_FOLDER, execution, 'batches.json');
}

function recordLocation({ job }: StoreContext, { execution, batch }: BatchRef): Location {
  return joinLocation(job.store, EXECUTIONS_FOLDER, execution, `${batch}.json`);
}

export function writeRecord(context: StoreContext, ref: BatchRef, state: Step | Failed): Promise<void> {
  const record: BatchRecord = { ...state, at: Date.now() };
  return context.storage.write(recordLocation(context, ref), [encodeJson(record)]);
}

/** Undefined until the batch has been planned. */
export function readRecord(context: StoreContext, ref: BatchRef): Promise<BatchRecord | undefined> {
  return readJsonIfPresent(context.storage, recordLocation(context, ref));
}

/** What a state's Catch passes on, and what a failed execution ends with. */
export interface StateError {
  Error?: string;
  Cause?: string;
}

/** Step Functions wraps a function's error as JSON in the cause. */
export function unwrap({ Error: name = 'Error', Cause: cause = '' }: StateError): Failed {
  try {
    const { errorType = name, errorMessage = cause } = JSON.parse(cause);
    return { next: 'failed', name: errorType, message: errorMessage };
  } catch {
    return { next: 'failed', name, message: cause };
  }
}
