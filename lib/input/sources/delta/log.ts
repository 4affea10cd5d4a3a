/** Which files of `_delta_log/` make up a table's newest version. */
import { DataError } from '../../../common/errors.js';
import type { Location, Storage, StoredObject } from '../../../storage/storage.js';

const COMMIT = /^(\d{20})\.json$/;
/** Classic, in numbered parts, or named by a UUID. */
const CHECKPOINT = /^(\d{20})\.checkpoint(?:\.parquet|\.\d{10}\.(\d{10})\.parquet|\.[\da-f-]{36}\.(?:json|parquet))$/i;

export interface Log {
  folder: Location;
  /** The files of the newest whole checkpoint, if there is one. */
  checkpoint: StoredObject[];
  /** Every later commit, the newest first. */
  commits: StoredObject[];
}

export async function listLog(storage: Storage, table: Location): Promise<Log> {
  const folder = `${table}_delta_log/`;
  let checkpoint = { version: -1, files: [] as StoredObject[] };
  let commits: { version: number; object: StoredObject }[] = [];
  const unfinished = new Map<string, StoredObject[]>();
  let newest = -1;
  // Names come in the order of their versions, so `_last_checkpoint` has nothing to add.
  for await (const object of storage.list(folder)) {
    const name = object.location.slice(folder.length);
    const [, committed] = COMMIT.exec(name) ?? [];
    const [, saved, parts] = CHECKPOINT.exec(name) ?? [];
    if (committed === undefined && (saved === undefined || object.size === 0)) continue;
    const version = Number(committed ?? saved);
    newest = version;
    if (committed !== undefined) {
      if (version > checkpoint.version) commits.push({ version, object });
      continue;
    }
    const files = [...(unfinished.get(`${version}/${parts}`) ?? []), object];
    if (files.length < Number(parts ?? 1)) unfinished.set(`${version}/${parts}`, files);
    else {
      checkpoint = { version, files };
      commits = [];
      unfinished.clear();
    }
  }
  if (newest < 0) throw new DataError(`${folder} has no commits.`);
  const gap = commits.findIndex(({ version }, index) => version !== checkpoint.version + 1 + index);
  const missing = checkpoint.version + 1 + (gap < 0 ? commits.length : gap);
  if (missing <= newest) {
    throw new DataError(`The log of ${table} has a gap: version ${missing} is missing, and no checkpoint covers it.`);
  }
  return { folder, checkpoint: checkpoint.files, commits: commits.map(({ object }) => object).reverse() };
}
