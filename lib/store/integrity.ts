/** Whether a store's files and its catalog agree, as they may not after a copy, a restore or a careless delete. */
import { describeDays } from '../common/days.js';
import { DataError, quote } from '../common/errors.js';
import { UNDATED_BATCH } from '../job/batches.js';
import type { Dataset } from '../job/schema.js';
import { joinLocation } from '../storage/location.js';
import type { Location, Storage } from '../storage/storage.js';
import {
  type Catalog,
  type CatalogEntry,
  entryOf,
  isSettled,
  lastVisible,
  otherJobs,
  readCatalog,
  readManifest,
} from './catalog.js';
import { readJson } from './json.js';
import { folderPrefix, type RunName, runFolder, sameRun } from './layout.js';
import { filesOf, type Manifest } from './manifest.js';
import { listByRun, type RunFiles } from './run-files.js';

/** The first of a manifest's files that is not there at its full size. */
export async function findLostFile(
  storage: Storage,
  store: Location,
  run: RunName,
  manifest: Manifest,
): Promise<Location | undefined> {
  const sizes = new Map<string, number>();
  for (const folder of manifest.overlaps.length === 0 ? (['data'] as const) : (['data', 'overlaps'] as const)) {
    const prefix = folderPrefix(store, runFolder(folder, run));
    for await (const { location, size } of storage.list(prefix)) sizes.set(location, size);
  }
  const lost = filesOf(manifest).find(({ path, bytes }) => sizes.get(joinLocation(store, path)) !== bytes);
  return lost && joinLocation(store, lost.path);
}

/** A published batch's manifest if it can be read, and a sentence on what is gone or cut short if anything is. */
export async function inspectBatch(
  storage: Storage,
  store: Location,
  entry: CatalogEntry,
): Promise<{ manifest?: Manifest; damage?: string }> {
  try {
    const manifest = await readManifest(storage, store, entry);
    const lost = await findLostFile(storage, store, entry, manifest);
    return { manifest, damage: lost && `${lost} is missing or cut short.` };
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    return { damage: error.message };
  }
}

/**
 * The runs of `stored` that seem to have been published by a catalog that the store lacks. A run keeps its work until
 * it is published or dead, so one that has none, and of which the catalog knows nothing, is not a failed run.
 * `stored`, `work` and `catalog` must have been read in that order.
 */
export async function unrecordedAmong(
  storage: Storage,
  store: Location,
  catalog: Catalog,
  stored: readonly RunFiles[],
  work: readonly RunName[],
): Promise<RunName[]> {
  const unrecorded: RunName[] = [];
  for (const run of stored) {
    if (isSettled(catalog, run) || work.some(sameRun(run))) continue;
    const entry = entryOf(catalog, run.batch);
    if (!entry || (await finishedAfter(storage, store, run, entry))) unrecorded.push(run);
  }
  return unrecorded;
}

async function finishedAfter(storage: Storage, store: Location, run: RunFiles, entry: CatalogEntry): Promise<boolean> {
  const manifests = folderPrefix(store, runFolder('manifests', run));
  for (const { location, modified } of run.objects) {
    if (!location.startsWith(manifests) || !location.endsWith('.json')) continue;
    const { finishedAt } = await readJson<Manifest>(storage, location).catch((error: unknown): Partial<Manifest> => {
      if (error instanceof DataError) return {};
      throw error;
    });
    // A copy makes every file new, so its time says nothing of a run that may have dropped off `replaced`.
    const fallback = lastVisible(entry, run.runId) > 0 ? 0 : modified;
    if ((finishedAt ? Date.parse(finishedAt) : fallback) > Date.parse(entry.committedAt)) return true;
  }
  return false;
}

/** As `unrecordedAmong`, of the runs that have a manifest. */
export async function findUnrecordedRuns(storage: Storage, store: Location): Promise<RunName[]> {
  const stored = await listByRun(storage, store, ['manifests']);
  const work = await listByRun(storage, store, ['work']);
  return unrecordedAmong(storage, store, await readCatalog(storage, store), stored, work);
}

function describeBatches(batches: readonly string[]): string {
  return batches.includes(UNDATED_BATCH) ? `batch ${UNDATED_BATCH}` : describeDays([...new Set(batches)].sort());
}

export function unrecordedWarnings(store: Location, runs: readonly RunName[]): string[] {
  const [first] = runs;
  if (!first) return [];
  return [
    `The catalog of ${store} is missing or out of date: it does not know of finished runs for ` +
      `${describeBatches(runs.map(({ batch }) => batch))}, such as ${runFolder('data', first)}. ` +
      "Finish copying the store, or restore its catalog/ folder. If that is lost, run those batches again with --force, or delete those runs' folders.",
  ];
}

export function damageWarnings(batches: readonly string[]): string[] {
  if (batches.length === 0) return [];
  return [
    `Stored files are missing or cut short for ${describeBatches(batches)}. Restore them, or run those batches again.`,
  ];
}

export function sharedStoreWarnings({ batches }: Catalog, { name, store }: Dataset): string[] {
  const others = otherJobs(batches, name);
  if (others.length === 0) return [];
  return [
    `${store} holds batches of another job, ${others.map(quote).join(' and ')}, and questions to ${quote(name)} read ` +
      'them too. Unless the job was renamed, give each a store of its own.',
  ];
}
