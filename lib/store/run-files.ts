/** The files that a store holds, run by run, whatever its catalog says. */
import type { Location, Storage, StoredObject } from '../storage/storage.js';
import { folderPrefix, type RunName, type StoreFolder } from './layout.js';

export interface RunFiles extends RunName {
  objects: StoredObject[];
  lastWrite: number;
}

const RUN_PATH = /^(\d{4}-\d{2}-\d{2}|all)[/\\]([0-9a-f]{16})[/\\]/;

/** What these folders hold, listed in the order given. Anything that no run could have written is left out. */
export async function listByRun(
  storage: Storage,
  store: Location,
  folders: readonly StoreFolder[],
): Promise<RunFiles[]> {
  const runs = new Map<string, RunFiles>();
  for (const folder of folders) {
    const prefix = folderPrefix(store, folder);
    for await (const object of storage.list(prefix)) {
      const [path, batch, runId] = RUN_PATH.exec(object.location.slice(prefix.length)) ?? [];
      if (!path || !batch || !runId) continue;
      const run = runs.get(path) ?? { batch, runId, objects: [], lastWrite: 0 };
      run.objects.push(object);
      run.lastWrite = Math.max(run.lastWrite, object.modified);
      runs.set(path, run);
    }
  }
  return [...runs.values()];
}
