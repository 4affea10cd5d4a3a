/** The end of a compaction's round: writes each segment's manifest, and commits them all with one write. */
import pMap from 'p-map';
import { checksum } from '../../common/checksum.js';
import { UNDATED_BATCH } from '../../job/batches.js';
import { joinLocation } from '../../storage/location.js';
import { READ_CONCURRENCY } from '../../storage/storage.js';
import { type Catalog, updateCatalog } from '../../store/catalog.js';
import { encodeJson } from '../../store/json.js';
import type { RunName } from '../../store/layout.js';
import { StoreReader } from '../../store/reader/reader.js';
import {
  batchesIn,
  liveSegments,
  type SegmentEntry,
  segmentFolder,
  sourcesOf,
  supersedes,
} from '../../store/segments/entries.js';
import {
  bytesOfFiles,
  filesOfSegment,
  type SegmentGrain,
  type SegmentManifest,
  type TableKind,
} from '../../store/segments/manifest.js';
import { holdsAll, listSegmentFolders } from '../../store/segments/sweep.js';
import type { Context } from '../tasks/steps.js';
import type { History, PlannedSegment, Round } from './round.js';
import type { FinishedTask } from './stages.js';
import { LARGEST_TOTAL_SHARE } from './target.js';

/** Below this, a total pays for the requests that it saves. */
const ALWAYS_KEPT_BYTES = 256 * 1024;

function grainOf(tasks: readonly FinishedTask[]): SegmentGrain | null {
  const target = tasks[0]?.task.target;
  if (!target) return null;
  const filesOf = (kind: TableKind) => tasks.flatMap(({ report }) => report.tables?.[kind] ?? []);
  const [total, daily, strays] = [filesOf('total'), filesOf('daily'), filesOf('strays')];
  const sources = tasks.flatMap(({ task }) => ('files' in task ? task.files : []));
  const limit = bytesOfFiles(sources) * LARGEST_TOTAL_SHARE - (target.daily ? 0 : bytesOfFiles(strays));
  const isWhole = target.total && !tasks.some(({ report }) => report.lacksTotal);
  const keepsTotal = isWhole && bytesOfFiles(total) <= Math.max(limit, ALWAYS_KEPT_BYTES);
  if (!keepsTotal && !target.daily) return null;
  return { order: target.order, tables: { ...(keepsTotal && { total }), ...(target.daily && { daily }), strays } };
}

/** Undefined if one of its batches was replaced meanwhile, or a sweep has taken its files. */
async function writeManifest(
  { job, storage }: Context,
  catalog: Catalog,
  segment: PlannedSegment & { runId: string },
  tasks: readonly FinishedTask[],
): Promise<SegmentEntry | undefined> {
  const { first, last, period, daily, runId, sources, days, strayDays } = segment;
  const batches = batchesIn(catalog, segment);
  if ((await sourcesOf(batches)) !== sources) return undefined;
  const reader = new StoreReader(storage, job.store);
  const grains = Array.from({ length: segment.grainCount }, (_, grain) =>
    grainOf(tasks.filter(({ task }) => task.target.grain === grain)),
  );
  const manifest: SegmentManifest = { days, strayDays, grains };
  if (daily && batches[0]?.batch !== UNDATED_BATCH)
    manifest.batches = await Promise.all(batches.map((entry) => reader.manifest(entry)));

  const folder = segmentFolder(segment);
  const files = filesOfSegment(manifest);
  const objects = (await listSegmentFolders(storage, job.store, [folder])).get(folder);
  if (!holdsAll(job.store, objects, files)) return undefined;
  const written = tasks.flatMap(({ report }) => Object.values(report.tables ?? {}).flat());
  const dropped = written.filter((file) => !files.includes(file));
  if (dropped.length > 0) await storage.remove(dropped.map(({ path }) => joinLocation(job.store, path)));

  const bytes = encodeJson(manifest);
  const sum = await checksum(bytes);
  const path = `${folder}/${sum}.json`;
  await storage.write(joinLocation(job.store, path), [bytes]);
  const totals = grains.flatMap((grain, index) => (grain?.tables.total ? index : []));
  return { first, last, period, daily, runId, sources, totals, manifest: { path, bytes: bytes.length, checksum: sum } };
}

/** Returns the history for the next round. `finished` holds the tasks of every stage, in order. */
export async function publishRound(
  context: Context,
  { runId }: RunName,
  round: Round,
  finished: readonly FinishedTask[],
): Promise<History> {
  const { job, storage } = context;
  const seen = await new StoreReader(storage, job.store).catalog();
  const failures: string[] = [];
  const finish = async (planned: PlannedSegment): Promise<SegmentEntry | undefined> => {
    const segment = { ...planned, runId };
    const tasks = finished.filter(({ task }) => task.target.folder === segmentFolder(segment));
    const cause = tasks.find(({ report }) => report.failure)?.report.failure;
    if (cause) failures.push(`The segment for ${segment.first} to ${segment.last} was not made: ${cause}`);
    return cause ? undefined : writeManifest(context, seen, segment, tasks);
  };
  const made = (await pMap(round.segments, finish, { concurrency: READ_CONCURRENCY })).filter((entry) => !!entry);

  let isRefused = false;
  await updateCatalog(storage, job.store, async (catalog) => {
    if (catalog.segments.some((entry) => entry.runId === runId)) return undefined;
    isRefused = catalog.sweptAt > round.version;
    if (isRefused) return undefined;
    const live = (await liveSegments({ ...catalog, segments: [...made, ...catalog.segments] })).map(
      ({ entry }) => entry,
    );
    // The sort is stable, so of two with one span the new one comes first.
    const segments = live.filter((entry, index) => !live.slice(0, index).some((other) => supersedes(other, entry)));
    return segments.some((entry) => entry.runId === runId) ? { segments } : undefined;
  });
  if (isRefused) return round.history;
  return {
    tried: [...round.history.tried, ...round.segments.map(({ name }) => name)],
    failures: [...round.history.failures, ...failures.sort()],
  };
}
