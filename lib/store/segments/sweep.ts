/**
 * Removes the files of segments that no catalog can lead to. A compaction is named after the catalog version that it
 * was planned against, and is refused if a sweep was committed since. So what a sweep listed before its commit, and
 * that commit does not name, is never named again.
 */
import { joinLocation } from '../../storage/location.js';
import type { Location, Storage, StoredObject } from '../../storage/storage.js';
import { type Catalog, readCatalog, updateCatalog } from '../catalog.js';
import { COMPACTION, folderPrefix } from '../layout.js';
import { batchesIn, liveSegments, segmentFolder } from './entries.js';

const OWN_FOLDER = /^(segments\/[\d-]{10}_[\d-]{10}|work\/segments)\/[0-9a-f]{16}(?=\/)/;

/** The objects of each segment and each compaction, by folder. Anything that neither could have written is left out. */
export async function listSegmentFolders(
  storage: Storage,
  store: Location,
  parents: readonly string[],
): Promise<Map<string, StoredObject[]>> {
  const folders = new Map<string, StoredObject[]>();
  for (const parent of parents) {
    const prefix = folderPrefix(store, parent);
    for await (const object of storage.list(prefix)) {
      const [folder] = OWN_FOLDER.exec(`${parent}/${object.location.slice(prefix.length).replaceAll('\\', '/')}`) ?? [];
      if (folder && !folders.get(folder)?.push(object)) folders.set(folder, [object]);
    }
  }
  return folders;
}

/** Whether all the files are there at their full size. */
export function holdsAll(
  store: Location,
  objects: readonly StoredObject[] | undefined,
  files: readonly { path: string; bytes: number }[],
): boolean {
  const sizes = new Map(objects?.map(({ location, size }) => [location, size]));
  return files.every(({ path, bytes }) => sizes.get(joinLocation(store, path)) === bytes);
}

/** The folders that the catalog names, and that no reader who began after `cutoff` can have been sent to. */
async function unreadFolders(catalog: Catalog, cutoff: number): Promise<string[]> {
  const live = new Set((await liveSegments(catalog)).map(({ entry }) => entry));
  const stale = catalog.segments.filter(
    (entry) =>
      !live.has(entry) && batchesIn(catalog, entry).every(({ committedAt }) => Date.parse(committedAt) <= cutoff),
  );
  const retired = catalog.retired.filter(({ at }) => Date.parse(at) <= cutoff);
  return [...stale.map(segmentFolder), ...retired.map(({ folder }) => folder)];
}

function namedFolders({ segments, retired }: Catalog): Set<string> {
  return new Set([...segments.map(segmentFolder), ...retired.map(({ folder }) => folder)]);
}

/** Returns what it removed, or with `dryRun` would remove. It spares what was written or could be read after `cutoff`. */
export async function sweepSegments(
  storage: Storage,
  store: Location,
  { cutoff, dryRun }: { cutoff: number; dryRun?: boolean },
): Promise<StoredObject[]> {
  const listed = await listSegmentFolders(storage, store, ['segments', `work/${COMPACTION}`]);
  const seen = await readCatalog(storage, store);
  const unread = await unreadFolders(seen, cutoff);
  const named = namedFolders(seen);
  const runOf = (folder: string): string => folder.slice(folder.lastIndexOf('/'));
  const unnamed = [...listed.keys()].filter((folder) => !named.has(folder));
  const isRecent = (folder: string): boolean => listed.get(folder)?.some(({ modified }) => modified > cutoff) ?? false;
  const atWork = new Set(unnamed.filter(isRecent).map(runOf));
  const unwanted = [...unread, ...unnamed.filter((folder) => !atWork.has(runOf(folder)))];
  const objectsOf = (folders: string[]): StoredObject[] => folders.flatMap((folder) => listed.get(folder) ?? []);
  if (unwanted.length === 0 || dryRun) return objectsOf(unwanted);

  const catalog = await updateCatalog(storage, store, (current) => {
    const stillNamed = namedFolders(current);
    const isDone = current.sweptAt > seen.version && !unread.some((folder) => stillNamed.has(folder));
    return isDone ? undefined : { sweep: unread };
  });
  const kept = namedFolders(catalog);
  const removed = objectsOf(unwanted.filter((folder) => !kept.has(folder)));
  await storage.remove(removed.map(({ location }) => location));
  return removed;
}
