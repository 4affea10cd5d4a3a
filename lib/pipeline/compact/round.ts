/** A round of a compaction makes some of the missing segments and commits them, which bounds the work in the store. */
import { fingerprint } from '../../common/checksum.js';
import { DataError } from '../../common/errors.js';
import type { Catalog } from '../../store/catalog.js';
import { encodeJson } from '../../store/json.js';
import { COMPACTION } from '../../store/layout.js';
import { StoreReader } from '../../store/reader/reader.js';
import { liveSegments, type SegmentEntry, type Span, segmentFolder, supersedes } from '../../store/segments/entries.js';
import { bytesOfFiles, filesOfSegment } from '../../store/segments/manifest.js';
import { holdsAll, listSegmentFolders } from '../../store/segments/sweep.js';
import type { Context, TaskStep } from '../tasks/steps.js';
import { openStage, stageOf, writeWork } from '../tasks/work.js';
import { type Draft, draftSegments } from './drafts.js';
import { orderOfDimensions } from './order.js';
import { type Sorting, sortTasks, sourceFiles } from './stages.js';

export interface CompactionRequest {
  /** The dates of the run that it follows. Without them, it sees to the whole store. */
  ran?: Span;
  /** A round takes segments until their batches' files come to this. */
  roundBytes: number;
}

/** What earlier rounds came to. */
export interface History {
  /** No segment is tried twice, so a compaction ends whatever else happens to the store. */
  tried: string[];
  failures: string[];
}

export interface PlannedSegment extends Omit<Draft, 'manifests' | 'grains'> {
  name: string;
  grainCount: number;
}

export interface Round {
  /** Of the catalog that it was planned against. */
  version: number;
  history: History;
  segments: PlannedSegment[];
}

const MOST_SEGMENTS_IN_A_ROUND = 200;

function nameOf({ first, last, daily, sources }: Draft): string {
  return `${first} ${last} ${daily} ${sources}`;
}

/** The live segments that still have all their files. */
async function intactAmong(context: Context, reader: StoreReader, live: SegmentEntry[]): Promise<SegmentEntry[]> {
  const { storage, job } = context;
  const folders = await listSegmentFolders(storage, job.store, ['segments']);
  const isIntact = async (entry: SegmentEntry): Promise<boolean> => {
    const objects = folders.get(segmentFolder(entry));
    try {
      return (
        holdsAll(job.store, objects, [entry.manifest]) &&
        holdsAll(job.store, objects, filesOfSegment(await reader.segmentManifest(entry)))
      );
    } catch (error) {
      if (error instanceof DataError) return false;
      throw error;
    }
  };
  const verdicts = await Promise.all(live.map(isIntact));
  return live.filter((_, index) => verdicts[index]);
}

export async function missingSegments(
  context: Context,
  reader: StoreReader,
  catalog: Catalog,
  ran: Span | undefined,
): Promise<Draft[]> {
  const drafts = await draftSegments(reader, catalog, ran, context.job.weekStart);
  const live = (await liveSegments(catalog)).map(({ entry }) => entry);
  const present = ran || live.length === 0 ? live : await intactAmong(context, reader, live);
  return drafts.filter((draft) => !present.some((entry) => supersedes(entry, draft)));
}

export function sourceBytes(draft: Draft): number {
  return bytesOfFiles(draft.grains.flatMap(({ grain }) => sourceFiles(draft, grain)));
}

/** Undefined when there is nothing left to make. */
export async function planRound(
  context: Context,
  { ran, roundBytes }: CompactionRequest,
  history: History,
): Promise<TaskStep | undefined> {
  const reader = new StoreReader(context.storage, context.job.store);
  const catalog = await reader.catalog();
  const drafts: Draft[] = [];
  let bytes = 0;
  for (const draft of await missingSegments(context, reader, catalog, ran)) {
    if (bytes >= roundBytes || drafts.length === MOST_SEGMENTS_IN_A_ROUND) break;
    if (history.tried.includes(nameOf(draft))) continue;
    drafts.push(draft);
    bytes += sourceBytes(draft);
  }
  if (drafts.length === 0) return undefined;

  // With the version in its name, a compaction never reuses a path that a sweep may be removing.
  const run = { batch: COMPACTION, runId: await fingerprint([catalog.version, drafts.map(nameOf)]) };
  const orders = new Map<string, string[]>();
  const sortings: Sorting[] = [];
  for (const draft of drafts) {
    const { manifests, days, strayDays } = draft;
    const [{ schema, grains }] = manifests as [(typeof manifests)[number]];
    const form = JSON.stringify(schema.dimensions);
    const order =
      orders.get(form) ?? (await orderOfDimensions(reader, manifests).catch(jobsOrder(grains[0]?.dimensions)));
    orders.set(form, order);
    for (const grain of draft.grains) {
      const own = order.filter((name) => grains[grain.grain]?.dimensions.includes(name));
      const target = { ...grain, folder: segmentFolder({ ...draft, ...run }), schema, order: own, days, strayDays };
      sortings.push({ target, files: sourceFiles(draft, grain.grain) });
    }
  }
  const segments = drafts.map((draft): PlannedSegment => {
    const { manifests, grains: _, ...rest } = draft;
    return { ...rest, name: nameOf(draft), grainCount: manifests[0]?.grains.length ?? 0 };
  });
  const round: Round = { version: catalog.version, history, segments };
  await writeWork(context, run, 'round.json', [encodeJson(round)]);
  return openStage(context, stageOf(run, 'reduce', 1), sortTasks(sortings));
}

/** A damaged file is left to the task that reads it, which fails that one segment. */
function jobsOrder(dimensions: string[] = []): (error: unknown) => string[] {
  return (error) => {
    if (error instanceof DataError) return dimensions;
    throw error;
  };
}
