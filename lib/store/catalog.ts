/**
 * The catalog says which run of each batch is published. It is a log of immutable, numbered versions, and the
 * compare-and-swap is "create version n + 1 unless it exists". S3 and a disk both do that with no lock to leave behind.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { fingerprint } from '../common/checksum.js';
import type { Day } from '../common/days.js';
import { DataError, TransientError } from '../common/errors.js';
import { MissingObjectError } from '../storage/index.js';
import { joinLocation } from '../storage/location.js';
import type { Location, Storage } from '../storage/storage.js';
import { damaged, encodeJson, readJson } from './json.js';
import { folderPrefix, type RunName, sameRun } from './layout.js';
import type { Manifest, StoredFile } from './manifest.js';
import { type RetiredSegment, type SegmentEntry, segmentFolder } from './segments/entries.js';

export const FORMAT_VERSION = 2;

export interface CatalogEntry extends RunName {
  /** The name of the job that wrote it. Format 1 recorded none. */
  job?: string;
  /** Of the input listing and the job: a run that would repeat it has nothing to do. */
  fingerprint: string;
  manifest: StoredFile;
  /** The range of the batch's rows; null when none has a day. */
  firstDay: Day | null;
  lastDay: Day | null;
  /** ISO 8601. */
  committedAt: string;
  /** The last few runs that this one succeeds, newest first, so that gc can spare their readers. */
  replaced: { runId: string; at: string }[];
}

/** What a version holds. Its checksum covers every field. */
interface CatalogContent {
  /** In order of their names. */
  batches: CatalogEntry[];
  /** Runs that may never be published, since gc may be removing their files. */
  dead: RunName[];
  /** Goes up when `dead` overflows and is emptied. Every unpublished run of an earlier epoch is dead. */
  epoch: number;
  /** Some may be stale: read only those that `liveSegments` gives. */
  segments: SegmentEntry[];
  retired: RetiredSegment[];
  /** The version of the last sweep of segments. A compaction that was planned before it is dead. */
  sweptAt: number;
}

export interface Catalog extends CatalogContent {
  /** 0 for a store that has no catalog yet. */
  version: number;
}

export interface CatalogChange {
  /** Each takes the place of its batch's entry. */
  add?: CatalogEntry[];
  /** Unpublished runs, which are dead from then on. */
  remove?: RunName[];
  /** All the segments from then on. The others are retired. */
  segments?: SegmentEntry[];
  /** Commits a sweep, and forgets the segments in these folders. */
  sweep?: string[];
}

interface CatalogFile extends Catalog {
  formatVersion: number;
  checksum: string;
}

/** Also the values of the fields that an older format lacks. */
const EMPTY: CatalogContent = { batches: [], dead: [], epoch: 0, segments: [], retired: [], sweptAt: 0 };

/** Names count down from here, so that the newest version is the first in a listing. */
const LAST_NAME = 9_999_999_999;
const VERSION_NAME = /[/\\]catalog[/\\](\d{10})\.json$/;
const VERSIONS_KEPT = 20;
const REPLACED_KEPT = 32;
const DEAD_KEPT = 256;
const MAX_ATTEMPTS = 100;
const MAX_BACKOFF_MILLISECONDS = 500;

function versionLocation(store: Location, version: number): Location {
  return joinLocation(store, `catalog/${String(LAST_NAME - version).padStart(10, '0')}.json`);
}

interface Listed {
  version: number;
  /** Differs for a store that was deleted and written again. */
  identity: string;
}

/** Gives the catalog that `identity` names, from memory or else from `read`. */
export type CatalogMemory = (identity: string, read: () => Promise<Catalog>) => Promise<Catalog>;

async function* versionsNewestFirst(storage: Storage, store: Location): AsyncIterable<Listed> {
  for await (const { location, etag, modified } of storage.list(folderPrefix(store, 'catalog'))) {
    const name = VERSION_NAME.exec(location)?.[1];
    if (name) yield { version: LAST_NAME - Number(name), identity: `${location} ${etag} ${modified}` };
  }
}

async function readVersion(storage: Storage, store: Location, version: number): Promise<Catalog> {
  const location = versionLocation(store, version);
  const file = await readJson<Partial<CatalogFile> | null>(storage, location);
  if (Number(file?.formatVersion) > FORMAT_VERSION) {
    throw new DataError(
      `The store at ${store} has format version ${file?.formatVersion}, but this release reads only up to version ` +
        `${FORMAT_VERSION}. Upgrade sketchtree.`,
    );
  }
  const { formatVersion, version: _, checksum, ...content } = file ?? {};
  if (!content.batches || checksum !== (await fingerprint(formatVersion === 1 ? content.batches : content))) {
    throw damaged(location, 'its checksum does not match');
  }
  return { ...EMPTY, ...content, version };
}

export async function readCatalog(
  storage: Storage,
  store: Location,
  remember: CatalogMemory = (_, read) => read(),
): Promise<Catalog> {
  for (let attempt = 1; ; attempt++) {
    try {
      for await (const { version, identity } of versionsNewestFirst(storage, store)) {
        return await remember(identity, () => readVersion(storage, store, version));
      }
      return { ...EMPTY, version: 0 };
    } catch (error) {
      // A burst of commits can prune a version between the listing and the read.
      if (!(error instanceof MissingObjectError) || attempt === MAX_ATTEMPTS) throw error;
    }
  }
}

export function entryOf(catalog: Catalog, batch: string): CatalogEntry | undefined {
  return catalog.batches.find((entry) => entry.batch === batch);
}

/** The names, other than `name`, of the jobs that wrote these batches. */
export function otherJobs(entries: readonly CatalogEntry[], name: string): string[] {
  return [...new Set(entries.flatMap(({ job }) => (job === undefined || job === name ? [] : job)))].sort();
}

export function isPublished(catalog: Catalog, run: RunName): boolean {
  return entryOf(catalog, run.batch)?.runId === run.runId;
}

/** Whether the catalog says what became of a run: published, replaced or dead. None of these can publish anew. */
export function isSettled(catalog: Catalog, run: RunName): boolean {
  const replaced = entryOf(catalog, run.batch)?.replaced ?? [];
  return isPublished(catalog, run) || replaced.some(({ runId }) => runId === run.runId) || isDead(catalog, run);
}

/** `epoch` is that of the catalog against which the run was planned, if known. */
export function isDead(catalog: Catalog, run: RunName, epoch = catalog.epoch): boolean {
  return epoch !== catalog.epoch || catalog.dead.some(sameRun(run));
}

/** A name that follows from `traits` and that no dead run has had, so that gc cannot be removing its paths. */
export async function nameRun(catalog: Catalog, batch: string, traits: readonly unknown[]): Promise<RunName> {
  let runId = await fingerprint(catalog.epoch === 0 ? traits : [...traits, catalog.epoch]);
  while (isDead(catalog, { batch, runId })) runId = await fingerprint(runId);
  return { batch, runId };
}

/** The entry that takes the place of `current`, as of now. */
export function succeed(
  current: CatalogEntry | undefined,
  entry: Omit<CatalogEntry, 'committedAt' | 'replaced'>,
): CatalogEntry {
  const at = new Date().toISOString();
  const replaced = current ? [{ runId: current.runId, at }, ...current.replaced].slice(0, REPLACED_KEPT) : [];
  return { ...entry, committedAt: at, replaced };
}

/** The last moment at which a reader could have been sent to a run that is not `entry`'s; 0 if none ever was. */
export function lastVisible({ replaced }: CatalogEntry, runId: string): number {
  const known = replaced.find((run) => run.runId === runId) ?? replaced[REPLACED_KEPT - 1];
  return known ? Date.parse(known.at) : 0;
}

export function readManifest(storage: Storage, store: Location, { manifest }: CatalogEntry): Promise<Manifest> {
  return readJson(storage, joinLocation(store, manifest.path), { checksum: manifest.checksum });
}

function changeSegments({ version, ...content }: Catalog, { segments, sweep }: CatalogChange): CatalogContent {
  if (sweep) {
    const kept = content.segments.filter((entry) => !sweep.includes(segmentFolder(entry)));
    const retired = content.retired.filter(({ folder }) => !sweep.includes(folder));
    return { ...content, segments: kept, retired, sweptAt: version + 1 };
  }
  if (!segments) return content;
  const at = new Date().toISOString();
  const retired = content.segments.filter((entry) => !segments.includes(entry));
  return {
    ...content,
    segments: segments.toSorted((a, b) => (segmentFolder(a) < segmentFolder(b) ? -1 : 1)),
    retired: [...content.retired, ...retired.map((entry) => ({ folder: segmentFolder(entry), at }))],
  };
}

function applyChange(catalog: Catalog, change: CatalogChange): CatalogContent {
  const { add = [], remove = [] } = change;
  const content = changeSegments(catalog, change);
  const batches = [...content.batches.filter(({ batch }) => !add.some((entry) => entry.batch === batch)), ...add];
  batches.sort((a, b) => (a.batch < b.batch ? -1 : 1));
  const dead = [...content.dead, ...remove.map(({ batch, runId }) => ({ batch, runId }))];
  return { ...content, batches, ...(dead.length > DEAD_KEPT ? { dead: [], epoch: content.epoch + 1 } : { dead }) };
}

/**
 * Commits what `changeOf` asks for until it returns undefined, which means that the catalog has it, and returns that
 * catalog. A successful write is read back too: a writer that was paused for long may have filled the gap left by a
 * pruned version, where no reader looks.
 */
export async function updateCatalog(
  storage: Storage,
  store: Location,
  changeOf: (catalog: Catalog) => CatalogChange | undefined | Promise<CatalogChange | undefined>,
): Promise<Catalog> {
  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    const catalog = await readCatalog(storage, store);
    const change = await changeOf(catalog);
    if (!change) {
      await pruneVersions(storage, store, catalog.version);
      return catalog;
    }
    const content = applyChange(catalog, change);
    const version = catalog.version + 1;
    const checksum = await fingerprint(content);
    const file: CatalogFile = { formatVersion: FORMAT_VERSION, version, checksum, ...content };
    const won = await storage.create(versionLocation(store, version), [encodeJson(file)]);
    if (!won) await sleep(Math.random() * Math.min(2 ** attempt, MAX_BACKOFF_MILLISECONDS));
  }
  throw new TransientError(`Other runs kept changing the catalog of ${store}; gave up after ${MAX_ATTEMPTS} attempts.`);
}

async function pruneVersions(storage: Storage, store: Location, newest: number): Promise<void> {
  if (newest <= VERSIONS_KEPT) return;
  const old: Location[] = [];
  for await (const { version } of versionsNewestFirst(storage, store)) {
    if (version <= newest - VERSIONS_KEPT) old.push(versionLocation(store, version));
  }
  await storage.remove(old);
}
