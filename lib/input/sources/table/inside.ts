/** A table's folder keeps the files of deleted and rewritten rows, which only its log can tell. */
import { DataError, ServiceError, TransientError } from '../../../common/errors.js';
import type { Location, Storage } from '../../../storage/storage.js';

const LOG_FOLDERS = ['_delta_log/', '.hoodie/', 'metadata/'];
/** Any folder may be called `metadata`, so Iceberg's is known by its versions, snapshots and manifests. */
const ICEBERG_FILE = /(v?\d[^/]*\.metadata\.json(\.gz)?|snap-\d[^/]*\.avro|[\da-f-]{36}-m\d+\.avro)$/;
const IN_LOG = new RegExp(`(?<=/)((_delta_log|\\.hoodie)/.*|metadata/${ICEBERG_FILE.source})`, 's');
/** A log shows itself among the first files of its folder. */
const MAX_FILES_TRIED = 100;
const ICEBERG_DATA = /(?<=\/)data\/(?!(.*\/)?data\/).*/s;
const PARTITION_FOLDER = /(?<=\/)[^/]+=[^/]*\/$/;

/** Whether asking again would not help, as when a role may not list a prefix. */
export function isRefusal(error: unknown): boolean {
  return error instanceof ServiceError && !(error instanceof TransientError);
}

/** The folder of the table whose log holds this object, if one does. */
export function tableOfLog(location: Location): Location | undefined {
  return IN_LOG.test(location) ? location.replace(IN_LOG, '') : undefined;
}

/** The folders that hold `files`, those that lie only `name=value` folders above them, and those above `data`. */
export function possibleTables(files: readonly Location[]): Set<Location> {
  const folders = new Set(files.map((file) => file.slice(0, file.lastIndexOf('/') + 1)));
  for (const folder of folders) folders.add(folder.replace(PARTITION_FOLDER, ''));
  for (const folder of [...folders]) folders.add(folder.replace(ICEBERG_DATA, ''));
  return folders;
}

async function findLog(storage: Storage, folder: Location): Promise<Location | undefined> {
  try {
    for (const name of LOG_FOLDERS) {
      let tried = 0;
      for await (const { location } of storage.list(folder + name)) {
        if (tableOfLog(location) === folder) return location;
        if (++tried === MAX_FILES_TRIED) break;
      }
    }
  } catch (error) {
    // A role may list only the input's own prefix, and plain Parquet there must still be read.
    if (!isRefusal(error)) throw error;
  }
  return undefined;
}

/** `tables` gives a file of each log that was met in listing `prefix`, so only the folders above it are left to try. */
export async function refuseTables(
  storage: Storage,
  input: readonly Location[],
  prefix: Location,
  tables: ReadonlyMap<Location, Location>,
): Promise<void> {
  const files = input.filter((location) => /\.(parquet|avro)$/.test(location) && !IN_LOG.test(location));
  for (const [table, log] of tables) {
    if (files.some((file) => file.startsWith(table))) throw tableError(table, log);
  }
  for (const folder of possibleTables(files)) {
    const log = folder.startsWith(prefix) ? undefined : await findLog(storage, folder);
    if (log) throw tableError(folder, log);
  }
}

function tableError(folder: Location, log: Location): DataError {
  if (log.startsWith(`${folder}.hoodie/`)) {
    return new DataError(
      `${folder} is a Hudi table, which is not supported. Export it to another folder, as plain Parquet.`,
    );
  }
  const kind = log.startsWith(`${folder}metadata/`) ? 'an Iceberg' : 'a Delta Lake';
  return new DataError(
    `${folder} is ${kind} table, whose files may hold deleted and repeated rows. ` +
      'Give that folder as the path, and leave out input.format. In a job, input.batchBy makes each day a batch.',
  );
}

/** What `refuseTables` lists outside `prefix`, for input under it. */
export function logsAbove(prefix: Location): Location[] {
  const folders = [...possibleTables([prefix])].filter((folder) => !folder.startsWith(prefix));
  return folders.flatMap((folder) => LOG_FOLDERS.map((name) => folder + name));
}
