/** The last failure of each batch, for `status` and `gc`. */
import { joinLocation } from '../storage/location.js';
import type { Location, Storage } from '../storage/storage.js';
import { encodeJson, readJsonIfPresent } from './json.js';
import { folderPrefix } from './layout.js';

export interface Failure {
  batch: string;
  /** The name of the job that failed. Format 1 recorded none. */
  job?: string;
  /** ISO 8601. */
  failedAt: string;
  message: string;
}

interface StoreContext {
  storage: Storage;
  job: { name: string; store: Location };
}

function failureLocation(store: Location, batch: string): Location {
  return joinLocation(store, `attempts/${batch}.json`);
}

export function recordFailure({ storage, job }: StoreContext, batch: string, message: string): Promise<void> {
  const failure: Failure = { batch, job: job.name, failedAt: new Date().toISOString(), message };
  return storage.write(failureLocation(job.store, batch), [encodeJson(failure)]);
}

export async function clearFailure({ storage, job }: StoreContext, batch: string): Promise<void> {
  const location = failureLocation(job.store, batch);
  if (await storage.stat(location)) await storage.remove([location]);
}

/** By batch. A failure stands until the batch is next planned. */
export async function readFailures(storage: Storage, store: Location): Promise<Map<string, Failure>> {
  const failures = new Map<string, Failure>();
  for await (const { location } of storage.list(folderPrefix(store, 'attempts'))) {
    if (!location.endsWith('.json')) continue;
    // A run that starts meanwhile clears its batch's failure.
    const failure = await readJsonIfPresent<Failure>(storage, location);
    if (failure) failures.set(failure.batch, failure);
  }
  return failures;
}
