/** Warnings about the store itself: whose batches it holds, or why it has none. */
import { describeDays } from '../../../common/days.js';
import { quote } from '../../../common/errors.js';
import { UNDATED_BATCH } from '../../../job/batches.js';
import type { Dataset } from '../../../job/schema.js';
import type { Storage } from '../../../storage/storage.js';
import { type CatalogEntry, otherJobs } from '../../../store/catalog.js';
import { folderPrefix } from '../../../store/layout.js';

export function otherJobWarnings(read: readonly CatalogEntry[], { name }: Dataset): string[] {
  return otherJobs(read, name).map((other) => {
    const batches = read.filter(({ job }) => job === other).map(({ batch }) => batch);
    const part = batches.includes(UNDATED_BATCH) ? 'the whole store' : describeDays(batches);
    return (
      `Another job, ${quote(other)}, wrote ${part}, and this answer for ${quote(name)} counts its rows. ` +
      'Give each job a store of its own; if the job was renamed, run those batches again with --force.'
    );
  });
}

export async function emptyStoreWarning(storage: Storage, { store }: Dataset): Promise<string> {
  for await (const _ of storage.list(folderPrefix(store, 'manifests'))) {
    return (
      `Nothing is published in ${store}, although it holds the files of some run. Unless a first run is finishing, ` +
      'its catalog is missing: finish copying the store, or restore its catalog/ folder.'
    );
  }
  return `Nothing is stored in ${store} yet. Run the job first.`;
}
