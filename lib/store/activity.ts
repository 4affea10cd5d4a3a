/** Which runs are at work, as far as the store shows: a run leaves no lock, only the files that it writes. */

import type { Location, Storage } from '../storage/storage.js';
import { readFailures } from './attempts.js';
import { type Catalog, entryOf, isSettled } from './catalog.js';
import { listByRun, type RunFiles } from './run-files.js';

export const HOUR_MILLISECONDS = 3_600_000;
/** A task writes within minutes, but a laptop may sleep. */
const ABANDONED_AFTER_MILLISECONDS = 24 * HOUR_MILLISECONDS;

export interface Activity {
  work: RunFiles[];
  /** The runs of `work` that may still publish. */
  running: RunFiles[];
  failures: Awaited<ReturnType<typeof readFailures>>;
}

/** `catalog` may be older than the listing: that only makes a finished run seem to be running. */
export async function readActivity(storage: Storage, store: Location, catalog: Catalog): Promise<Activity> {
  const work = await listByRun(storage, store, ['work']);
  const failures = await readFailures(storage, store);
  const running = work.filter(({ batch, runId, lastWrite }) => {
    const entry = entryOf(catalog, batch);
    if (isSettled(catalog, { batch, runId }) || Date.now() - lastWrite > ABANDONED_AFTER_MILLISECONDS) return false;
    const ends = [entry?.committedAt, failures.get(batch)?.failedAt];
    return ends.every((end) => end === undefined || Math.floor(lastWrite) > Date.parse(end));
  });
  return { work, running, failures };
}
