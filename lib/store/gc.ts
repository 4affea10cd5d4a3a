/**
 * Removes what no catalog entry, running job or recent reader needs. Times only choose the runs to give up. What makes
 * it safe is that the catalog calls a run dead before any of its files goes, and a dead run cannot be published.
 */

import pMap from 'p-map';
import { DataError, UsageError } from '../common/errors.js';
import type { Table } from '../common/table.js';
import type { Job } from '../job/job.js';
import { createStorage } from '../storage/index.js';
import { joinLocation } from '../storage/location.js';
import type { StoredObject } from '../storage/storage.js';
import { READ_CONCURRENCY } from '../storage/storage.js';
import { HOUR_MILLISECONDS, readActivity } from './activity.js';
import { type Catalog, entryOf, isPublished, isSettled, lastVisible, readCatalog, updateCatalog } from './catalog.js';
import { damageWarnings, inspectBatch, unrecordedAmong, unrecordedWarnings } from './integrity.js';
import type { StoreContext } from './layout.js';
import { folderPrefix, type RunName, sameRun } from './layout.js';
import { filesOf } from './manifest.js';
import { listByRun, type RunFiles } from './run-files.js';
import { sweepSegments } from './segments/sweep.js';

export interface GcOptions {
  /** Spare whatever was written, or could be read, more recently than this. Default 24. */
  olderThanHours?: number;
  /** Count, but remove nothing. */
  dryRun?: boolean;
}

const DEFAULT_HOURS = 24;
const PUBLISHED_FOLDERS = ['manifests', 'data', 'overlaps'] as const;
/** What a write to a disk leaves when its process is killed. */
const DRAFT = /[/\\]\.[^/\\]+\.tmp$/;
/** Files of no run, and the hours for which their writers may still need them. */
const STRAYS = [
  { folder: 'results', spareHours: 1 },
  { folder: 'work/executions', spareHours: 7 * 24 },
  { folder: 'catalog', pattern: DRAFT, spareHours: 1 },
  { folder: 'attempts', pattern: DRAFT, spareHours: 1 },
];

interface Inspection {
  /** The locations that the catalog leads to. */
  needed: Set<string>;
  /** Batches that have lost a file. An older run of one may be all that is left of it. */
  damaged: string[];
}

async function inspect({ job, storage }: StoreContext, catalog: Catalog): Promise<Inspection> {
  const inspection: Inspection = { needed: new Set(), damaged: [] };
  await pMap(
    catalog.batches,
    async (entry) => {
      const { manifest, damage } = await inspectBatch(storage, job.store, entry);
      if (damage) inspection.damaged.push(entry.batch);
      const files = [entry.manifest, ...(manifest ? filesOf(manifest) : [])];
      for (const { path } of files) inspection.needed.add(joinLocation(job.store, path));
    },
    { concurrency: READ_CONCURRENCY },
  );
  return inspection;
}

/** Whether no reader that began after `cutoff` can have been sent to the run. */
function isUnread(catalog: Catalog, run: RunName, cutoff: number): boolean {
  const entry = entryOf(catalog, run.batch);
  return !entry || (entry.runId !== run.runId && lastVisible(entry, run.runId) <= cutoff);
}

/** Returns a catalog in which each of the runs, all planned before `seen` was read, is dead unless it got in first. */
async function giveUp({ job, storage }: StoreContext, seen: Catalog, runs: readonly RunName[]): Promise<Catalog> {
  if (runs.every((run) => isSettled(seen, run))) return seen;
  return updateCatalog(storage, job.store, (catalog) => {
    const remove = catalog.epoch === seen.epoch ? runs.filter((run) => !isSettled(catalog, run)) : [];
    return remove.length > 0 ? { remove } : undefined;
  });
}

async function strays({ job, storage }: StoreContext, cutoff: number): Promise<StoredObject[]> {
  const found: StoredObject[] = [];
  for (const { folder, pattern, spareHours } of STRAYS) {
    const latest = Math.min(cutoff, Date.now() - spareHours * HOUR_MILLISECONDS);
    for await (const object of storage.list(folderPrefix(job.store, folder))) {
      if (object.modified <= latest && (pattern?.test(object.location) ?? true)) found.push(object);
    }
  }
  return found;
}

export function gc(job: Job, options: GcOptions = {}): Promise<Table> {
  return gcWith({ job, storage: createStorage() }, options);
}

export async function gcWith(
  context: StoreContext,
  { olderThanHours = DEFAULT_HOURS, dryRun }: GcOptions,
): Promise<Table> {
  if (!(olderThanHours >= 0)) throw new UsageError(`The age must be 0 hours or more, not ${olderThanHours}.`);
  const { storage, job } = context;
  // File times have fractions of a millisecond.
  const cutoff = Date.now() + 1 - olderThanHours * HOUR_MILLISECONDS;

  // The order matters. A run that wrote one of these files is then found at work, or else in the later catalog.
  const stored = await listByRun(storage, job.store, PUBLISHED_FOLDERS);
  const { work, running } = await readActivity(storage, job.store, await readCatalog(storage, job.store));
  const seen = await readCatalog(storage, job.store);
  const [refusal] = unrecordedWarnings(job.store, await unrecordedAmong(storage, job.store, seen, stored, work));
  if (refusal) throw new DataError(`gc removed nothing. ${refusal}`);

  const { needed, damaged } = await inspect(context, seen);
  const inUse = [...running, ...[...stored, ...work].filter(({ lastWrite }) => lastWrite > cutoff)];
  const isIdle = (run: RunName): boolean => !damaged.includes(run.batch) && !inUse.some(sameRun(run));
  const idle = [...stored, ...work.filter((run) => !stored.some(sameRun(run)))].filter(isIdle);
  const unwanted = idle.filter((run) => isUnread(seen, run, cutoff));
  const catalog = dryRun ? seen : await giveUp(context, seen, unwanted);

  // Beside a published run's files, a repeated task or commit may have left some that no catalog can come to name.
  const mayGo = (run: RunName): boolean =>
    isPublished(seen, run) || (isUnread(seen, run, cutoff) && isUnread(catalog, run, cutoff));
  const unneeded = (runs: RunFiles[]): StoredObject[] =>
    runs
      .filter((run) => isIdle(run) && mayGo(run))
      .flatMap(({ objects }) => objects.filter(({ location }) => !needed.has(location)));
  const [data, scratch, leftovers] = [unneeded(stored), unneeded(work), await strays(context, cutoff)];
  // Work goes last: should gc be killed, it shows that the files still there were never published.
  for (const objects of dryRun ? [] : [data, scratch, leftovers]) {
    await storage.remove(objects.map(({ location }) => location));
  }
  const segments = await sweepSegments(storage, job.store, { cutoff, dryRun });
  const removed = { 'unfinished work': scratch, 'unpublished data': [...data, ...segments], leftovers };
  return tableOf(removed, damageWarnings(damaged));
}

function tableOf(removed: Record<string, StoredObject[]>, warnings: string[]): Table {
  return {
    columns: [
      { name: 'kind', kind: 'text' },
      { name: 'objects', kind: 'integer' },
      { name: 'bytes', kind: 'integer' },
    ],
    rows: Object.entries(removed).map(([kind, objects]) => ({
      kind,
      objects: objects.length,
      bytes: objects.reduce((sum, { size }) => sum + size, 0),
    })),
    warnings,
  };
}
