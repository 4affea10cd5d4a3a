/**
 * A segment holds the rows of a stretch of batches again, merged and in the order that filters want. It belongs to
 * those batches, not to its days: a late row in another batch does not spoil it, since that batch is read beside it.
 */
import { fingerprint } from '../../common/checksum.js';
import type { Day } from '../../common/days.js';
import { UNDATED_BATCH } from '../../job/batches.js';
import type { Catalog, CatalogEntry } from '../catalog.js';
import type { StoredFile } from '../manifest.js';

/** Both ends are included. */
export interface Span {
  first: Day;
  last: Day;
}

export interface SegmentShape extends Span {
  /** What it was cut from. It is shorter where batches are missing at an end, or the job was edited. */
  period: 'day' | 'week' | 'month' | 'year';
  /** Whether it keeps every key by day. One that does not has only totals. */
  daily: boolean;
}

/** A segment's batches are those whose dates lie in its span, or else the undated one. */
export interface SegmentEntry extends SegmentShape {
  /** Of the compaction that made it. */
  runId: string;
  /** The fingerprint of its batches' manifests. */
  sources: string;
  manifest: StoredFile;
  /** The grains that it has totals of, by their place in a batch's manifest. */
  totals: number[];
}

/** A segment that a reader may still be on. */
export interface RetiredSegment {
  folder: string;
  /** ISO 8601. */
  at: string;
}

/** Relative to the store. */
export function segmentFolder({ first, last, runId }: Span & { runId: string }): string {
  return `segments/${first}_${last}/${runId}`;
}

export function holdsDay({ first, last }: Span, day: Day | null): boolean {
  return day !== null && first <= day && day <= last;
}

function holdsSpan(outer: Span, inner: Span): boolean {
  return outer.first <= inner.first && inner.last <= outer.last;
}

export function sameSpan(a: Span, b: Span): boolean {
  return a.first === b.first && a.last === b.last;
}

/** Whether the first leaves no use for the second. */
export function supersedes(a: SegmentShape, b: SegmentShape): boolean {
  return holdsSpan(a, b) && a.daily === b.daily && (a.daily || a.period === b.period);
}

export function batchesIn({ batches }: Catalog, span: Span): CatalogEntry[] {
  return batches.filter(({ batch }) => batch === UNDATED_BATCH || holdsDay(span, batch));
}

export function sourcesOf(batches: readonly CatalogEntry[]): Promise<string> {
  return fingerprint(batches.map(({ manifest }) => manifest.checksum));
}

export interface LiveSegment {
  entry: SegmentEntry;
  batches: CatalogEntry[];
}

const liveByCatalog = new WeakMap<Catalog, Promise<LiveSegment[]>>();

/** The segments whose batches are just as they were when it was made, the longest first. No other may be read. */
export function liveSegments(catalog: Catalog): Promise<LiveSegment[]> {
  const live = liveByCatalog.get(catalog) ?? findLive(catalog);
  liveByCatalog.set(catalog, live);
  return live;
}

async function findLive(catalog: Catalog): Promise<LiveSegment[]> {
  const live: LiveSegment[] = [];
  for (const entry of catalog.segments) {
    const batches = batchesIn(catalog, entry);
    if ((await sourcesOf(batches)) === entry.sources) live.push({ entry, batches });
  }
  const length = ({ entry }: LiveSegment): number => Date.parse(entry.last) - Date.parse(entry.first);
  return live.sort((a, b) => length(b) - length(a));
}
