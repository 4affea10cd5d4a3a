/** The segments that a store lacks, each with its batches and the tables that are likely to pay. */
import pMap from 'p-map';
import type { Day } from '../../common/days.js';
import { DataError } from '../../common/errors.js';
import { UNDATED_BATCH } from '../../job/batches.js';
import type { WeekStart } from '../../job/schema.js';
import type { Catalog, CatalogEntry } from '../../store/catalog.js';
import type { Grain, Manifest } from '../../store/manifest.js';
import { CONCURRENT_READS, type StoreReader } from '../../store/reader/reader.js';
import {
  batchesIn,
  holdsDay,
  type SegmentShape,
  type Span,
  sameSpan,
  sourcesOf,
} from '../../store/segments/entries.js';
import { type Candidate, candidatesOf } from './spans.js';

/** A batch's grain of no more keys than this is one row group, and is read as quickly as any copy. */
const FEWEST_KEYS_TO_COPY_ALONE = 32_768;
/** With more keys a day than this, few sketches are full, so adding up a week or a year saves little. */
const MOST_KEYS_A_DAY_TO_TOTAL = 4096;
/** An undated batch of fewer days is mostly asked about whole. */
const FEWEST_UNDATED_DAYS = 7;

export interface GrainDraft {
  /** Its place among a batch's grains. */
  grain: number;
  daily: boolean;
  total: boolean;
}

export interface Draft extends SegmentShape {
  sources: string;
  manifests: Manifest[];
  days: Day[];
  strayDays: (Day | null)[];
  grains: GrainDraft[];
}

/** Batches can be merged key by key only if this is the same for all. */
function formOf({ schema, grains }: Manifest): string {
  return JSON.stringify([schema.dimensions, schema.metrics, grains.map(({ dimensions }) => dimensions)]);
}

function keysOf(grain: Grain | undefined): number {
  return grain?.files.reduce((sum, { keys }) => sum + keys, 0) ?? 0;
}

/** Cuts the dates wherever the job was edited, or a manifest cannot be read. */
function stretchesOf(dates: readonly Day[], manifestOf: (date: Day) => Manifest | undefined): Day[][] {
  const stretches: Day[][] = [];
  let previous: string | undefined;
  for (const date of dates) {
    const manifest = manifestOf(date);
    const form = manifest && formOf(manifest);
    if (form && form === previous) stretches.at(-1)?.push(date);
    else if (form) stretches.push([date]);
    previous = form;
  }
  return stretches;
}

function grainsToWrite({ period, daily }: Candidate, dates: readonly Day[], manifests: Manifest[]): GrainDraft[] {
  const drafts = (manifests[0]?.grains ?? []).map((_, grain) => {
    const keys = manifests.reduce((sum, { grains }) => sum + keysOf(grains[grain]), 0);
    const keysADay = keys / (manifests[0]?.batch === UNDATED_BATCH ? manifests[0].days.length : dates.length);
    if (dates.length === 1) return { grain, daily: daily && keysADay > FEWEST_KEYS_TO_COPY_ALONE, total: false };
    return { grain, daily, total: period === 'month' || keysADay <= MOST_KEYS_A_DAY_TO_TOTAL };
  });
  return drafts.filter((draft) => draft.daily || draft.total);
}

async function readable(reader: StoreReader, entry: CatalogEntry): Promise<Manifest | undefined> {
  try {
    return await reader.manifest(entry);
  } catch (error) {
    if (error instanceof DataError) return undefined;
    throw error;
  }
}

/** Every segment that the store should have, or with `ran`, those that a run of these dates may call for. */
export async function draftSegments(
  reader: StoreReader,
  catalog: Catalog,
  ran: Span | undefined,
  weekStart?: WeekStart,
): Promise<Draft[]> {
  const undated = catalog.batches.find(({ batch }) => batch === UNDATED_BATCH);
  const whole = undated && (await readable(reader, undated));
  const dates = (undated ? (whole?.days ?? []) : catalog.batches.map(({ batch }) => batch)).filter(
    (day) => day !== null,
  );
  if (dates.length < (undated ? FEWEST_UNDATED_DAYS : 2)) return [];
  const candidates = candidatesOf(dates, undated ? undefined : ran, Boolean(undated), weekStart);

  const needed = new Set(candidates.flatMap((candidate) => candidate.dates));
  const entries = catalog.batches.filter(({ batch }) => needed.has(batch));
  const read = async (entry: CatalogEntry) => [entry.batch, await readable(reader, entry)] as const;
  const byDate = new Map(await pMap(entries, read, { concurrency: CONCURRENT_READS }));

  const drafts: Draft[] = [];
  for (const candidate of candidates) {
    for (const stretch of whole ? [candidate.dates] : stretchesOf(candidate.dates, (date) => byDate.get(date))) {
      const span = { first: stretch[0] ?? '', last: stretch.at(-1) ?? '' };
      const manifests = whole ? [whole] : stretch.flatMap((date) => byDate.get(date) ?? []);
      const grains = grainsToWrite(candidate, stretch, manifests);
      if (grains.length === 0 || drafts.some((draft) => sameSpan(draft, span))) continue;
      const days = [...new Set(manifests.flatMap((manifest) => manifest.days))].sort();
      drafts.push({
        ...span,
        period: candidate.period,
        daily: candidate.daily,
        sources: await sourcesOf(batchesIn(catalog, span)),
        manifests,
        days: days.filter((day): day is Day => holdsDay(span, day)),
        strayDays: whole ? [] : days.filter((day) => !holdsDay(span, day)),
        grains,
      });
    }
  }
  return drafts;
}
