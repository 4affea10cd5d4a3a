/**
 * Spark Structured Streaming logs the files that it commits, and leaves those of failed tasks beside them. Files that a
 * backfill added are not in the log either, so they are all read, and only warned of.
 */
import { MissingObjectError } from '../../storage/errors.js';
import type { Location, Storage, StoredObject } from '../../storage/storage.js';
import { isRefusal, possibleTables } from './table/inside.js';

const LOG_FOLDER = '_spark_metadata/';
const IN_LOG = /(?<=\/)_spark_metadata\/(\d+)(\.compact)?$/;
const PART_FILE = /\/part-[^/]*$/;
/** A part's name holds a UUID, so it is known even in a folder that was moved. */
const LOGGED_NAME = /"path"\s*:\s*"[^"]*\/([^"/]+)"/g;
const PIECE_BYTES = 1 << 20;
/** More than an entry's path, which a piece may cut in two. */
const OVERLAP_BYTES = 1 << 13;
/** About three million files. Planning must not take minutes. */
const MAX_LOG_BYTES = 1 << 30;

const nameOf = (location: Location): string => location.slice(location.lastIndexOf('/') + 1);

/** The folder of the stream whose log holds this object, if one does. */
export function streamOfLog(location: Location): Location | undefined {
  return IN_LOG.test(location) ? location.replace(IN_LOG, '') : undefined;
}

/** The folders where a log of `files` could be, which listing `prefix` would not have shown. */
export function possibleStreams(files: readonly Location[], prefix: Location): Location[] {
  const parts = files.filter((file) => PART_FILE.test(file));
  return [...possibleTables(parts)].filter((folder) => !folder.startsWith(prefix));
}

/** The newest first, back to the last compact file, which repeats all before it. */
async function listLog(storage: Storage, folder: Location): Promise<StoredObject[]> {
  const log: StoredObject[] = [];
  try {
    for await (const object of storage.list(folder + LOG_FOLDER)) {
      if (streamOfLog(object.location) === folder) log.push(object);
    }
  } catch (error) {
    // A role may list only the input's own prefix, and most folders have no log.
    if (!isRefusal(error)) throw error;
  }
  const numberOf = ({ location }: StoredObject): number => Number.parseInt(nameOf(location), 10);
  log.sort((a, b) => numberOf(b) - numberOf(a));
  const compact = log.findIndex(({ location }) => location.endsWith('.compact'));
  return compact < 0 ? log : log.slice(0, compact + 1);
}

async function strikeLogged(storage: Storage, location: Location, names: Set<string>): Promise<void> {
  const reader = await storage.open(location);
  const piece = Buffer.allocUnsafe(PIECE_BYTES);
  try {
    for (let text = ''; names.size > 0; ) {
      const count = await reader.read(piece);
      if (count === 0) return;
      text = text.slice(-OVERLAP_BYTES) + piece.toString('latin1', 0, count);
      for (const [, name = ''] of text.matchAll(LOGGED_NAME)) names.delete(name);
    }
  } finally {
    await reader.close();
  }
}

/** Takes the names that the log lists out of `names`. Returns false if it could not be read. */
async function readLog(storage: Storage, log: readonly StoredObject[], names: Set<string>): Promise<boolean> {
  let bytes = 0;
  try {
    for (const { location, size } of log) {
      if (names.size === 0) break;
      bytes += size;
      if (bytes > MAX_LOG_BYTES) return false;
      if (size > 0) await strikeLogged(storage, location, names);
    }
  } catch (error) {
    if (error instanceof MissingObjectError || isRefusal(error)) return false;
    throw error;
  }
  return true;
}

async function warningOf(storage: Storage, folder: Location, files: readonly Location[]): Promise<string[]> {
  const parts = files.filter((file) => file.startsWith(folder) && PART_FILE.test(file));
  const log = parts.length === 0 ? [] : await listLog(storage, folder);
  if (log.length === 0) return [];
  const names = new Set(parts.map(nameOf));
  if (!(await readLog(storage, log, names))) {
    return [
      `Spark's log at ${folder}${LOG_FOLDER} is too large or could not be read, so files that it never committed ` +
        'may have been counted.',
    ];
  }
  const unlisted = parts.filter((file) => names.has(nameOf(file)));
  if (unlisted.length === 0) return [];
  return [
    `Files that were counted, though Spark's log at ${folder}${LOG_FOLDER} does not list them: ${unlisted.length}, ` +
      `such as ${unlisted[0]}. If a failed task left them, their rows may count twice: remove them and run again.`,
  ];
}

/** `folders` are those that may have a log. */
export async function uncommittedWarnings(
  storage: Storage,
  folders: Iterable<Location>,
  files: readonly Location[],
): Promise<string[]> {
  const warnings: string[] = [];
  for (const folder of [...folders].sort()) warnings.push(...(await warningOf(storage, folder, files)));
  return warnings;
}
