import type { Job } from '../job/job.js';
import { createStorage } from '../storage/index.js';
import type { Storage } from '../storage/storage.js';
import { folderPrefix, STORE_FOLDERS } from './layout.js';

/** Storage for a job's input and its store. A table's files can lie anywhere, so all but the store counts as input. */
export function jobStorage({ input, store }: Pick<Job, 'input' | 'store'>): Storage {
  if (!input.requesterPays) return createStorage();
  const ownFolders = STORE_FOLDERS.map((folder) => folderPrefix(store, folder));
  return createStorage({ paysFor: (location) => !ownFolders.some((folder) => location.startsWith(folder)) });
}
