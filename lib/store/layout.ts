import type { Job } from '../job/job.js';
import { joinLocation } from '../storage/location.js';
import type { Location, Storage } from '../storage/storage.js';

/** The folders of a store, as docs/store-format.md describes them. */
export const STORE_FOLDERS = [
  'catalog',
  'manifests',
  'data',
  'overlaps',
  'work',
  'attempts',
  'results',
  'segments',
] as const;
export type StoreFolder = (typeof STORE_FOLDERS)[number];

export interface StoreContext {
  job: Job;
  storage: Storage;
}

/** Compactions keep their work under this name, as runs do under their batch's. */
export const COMPACTION = 'segments';

/** One attempt to publish a batch. All that it writes lies in folders named after it. */
export interface RunName {
  batch: string;
  runId: string;
}

export function sameRun(a: RunName): (b: RunName) => boolean {
  return (b) => a.batch === b.batch && a.runId === b.runId;
}

/** A folder of a run, relative to the store. */
export function runFolder(folder: 'manifests' | 'data' | 'overlaps' | 'work', { batch, runId }: RunName): string {
  return `${folder}/${batch}/${runId}`;
}

/** The prefix that lists a folder and nothing beside it. */
export function folderPrefix(store: Location, folder: string): Location {
  return `${joinLocation(store, folder)}/`;
}

/** In a data file's footer: JSON of the checksums of its column chunks, by row group and then column. */
export const CHECKSUMS_KEY = 'sketchtree.checksums';
