/**
 * What an execution of the state machine writes about itself, under work/executions/ID/ in the store:
 *
 *   batches.json   the batches to run
 *   wave-N.json    those of one wave, which the outer Distributed Map reads
 *   BATCH.json     how far that batch has come
 *
 * A Distributed Map tells its parent only that a child failed, so the real cause has to travel this way.
 */
import { fingerprint } from '../../common/checksum.js';
import type { Step } from '../../pipeline/tasks/steps.js';
import { joinLocation } from '../../storage/location.js';
import type { Location } from '../../storage/storage.js';
import { encodeJson, readJsonIfPresent } from '../../store/json.js';
import { folderPrefix, type StoreContext } from '../../store/layout.js';

export const EXECUTIONS_FOLDER = 'work/executions';

/** A batch within an execution. */
export interface BatchRef {
  execution: string;
  batch: string;
}

export interface BatchItem extends BatchRef {
  force: boolean;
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

export function batchListLocation({ job }: StoreContext, execution: string, wave?: number): Location {
  return joinLocation(
    job.store,
    EXECUTIONS_FOLDER,
    execution,
    wave === undefined ? 'batches.json' : `wave-${wave}.json`,
  );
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

export function hasEnded(record: BatchRecord | undefined): record is Extract<BatchRecord, { next: 'done' | 'failed' }> {
  return record?.next === 'done' || record?.next === 'failed';
}

/** Includes the name of each batch that has a record. */
export async function listRecorded({ job, storage }: StoreContext, execution: string): Promise<Set<string>> {
  const prefix = folderPrefix(job.store, `${EXECUTIONS_FOLDER}/${execution}`);
  const names = new Set<string>();
  for await (const { location } of storage.list(prefix)) names.add(location.slice(prefix.length, -'.json'.length));
  return names;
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
