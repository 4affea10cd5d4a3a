/**
 * Covers a question's batches with the cheapest stored pieces, each row exactly once. The longest segments are asked
 * first. One that is taken gives all the rows of its batches, or for the undated batch, all those of its span.
 */
import { DataError } from '../../common/errors.js';
import { UNDATED_BATCH } from '../../job/batches.js';
import { repeatsHarm } from '../../metrics/index.js';
import { MissingObjectError } from '../../storage/errors.js';
import type { Catalog } from '../../store/catalog.js';
import type { Manifest } from '../../store/manifest.js';
import { blockBytes, type StoreReader } from '../../store/reader/reader.js';
import { holdsDay, type LiveSegment, liveSegments, type Span } from '../../store/segments/entries.js';
import { bytesOfFiles, keyColumnsOfTable, type TableKind } from '../../store/segments/manifest.js';
import { type MergeSpec, valueColumnsOf } from '../merge/spec.js';
import { type BlockSelection, joinSelections, selectBlocks } from './blocks.js';
import type { DaySelection } from './days.js';
import { type GrainChoice, repeatingIn } from './grains.js';
import { type Table, TablePlanner } from './tables.js';

/** What opening a batch costs, in bytes that could be merged meanwhile. */
const BATCH_BYTES = 128 * 1024;
/** A batch's keys are not coded, so a byte of it takes this many times as long. */
const BATCH_SLOWNESS = 1.5;
/** A filter that leaves no more than this share of a daily table makes it cheaper than any totals of weeks. */
const NARROW_SHARE = 0.25;

type Choice = GrainChoice<Manifest>;

/** One snapshot of the store, as a question sees it. */
export interface Snapshot {
  catalog: Catalog;
  /** Of the batches that have rows for `days`. */
  choices: Choice[];
  days: DaySelection;
  /** How many times cheaper than its size a segment's table is, for a reader that needs only a little of it. */
  discount?: number;
}

export interface Pieces extends BlockSelection {
  /** Those that segments give. */
  spans: Span[];
  /** Of segments that could not be read. */
  damage: string[];
}

function overlap(a: Span, b: Span): boolean {
  return a.first <= b.last && b.first <= a.last;
}

/** A segment that is gone only costs time. One that is there and wrong is worth a word. */
export function damageWarnings(error: DataError): string[] {
  if (error instanceof MissingObjectError) return [];
  return [`${error.message} The answer is from the batches instead. Delete that file and run compact.`];
}

/** A grain that gives each of these batches' answers: no count may meet an event twice unless it is withheld anyway. */
function commonGrain(own: readonly Choice[], spec: MergeSpec): number | undefined {
  const chosen = [...new Set(own.map(({ manifest, grain }) => manifest.grains.indexOf(grain)))];
  if (chosen.length === 1 || !spec.lanes.some(({ metric }) => repeatsHarm(metric))) return chosen[0];
  return chosen.find((index) =>
    own.every(({ manifest, grain, repeating }) => {
      return repeating.length > 0 || repeatingIn(manifest, manifest.grains[index] ?? grain, spec).length === 0;
    }),
  );
}

class Cover {
  readonly taken: Span[] = [];
  readonly selections: BlockSelection[] = [];
  readonly damage: string[] = [];
  readonly #reader: StoreReader;
  readonly #spec: MergeSpec;
  readonly #days: DaySelection;
  readonly #discount: number;
  readonly #tables: TablePlanner;
  readonly #choices: Map<string, Choice>;
  readonly #live: readonly LiveSegment[];

  constructor(
    reader: StoreReader,
    { choices, days, discount = 1 }: Snapshot,
    spec: MergeSpec,
    live: readonly LiveSegment[],
  ) {
    this.#reader = reader;
    this.#spec = spec;
    this.#days = days;
    this.#discount = discount;
    this.#tables = new TablePlanner(reader, spec);
    this.#choices = new Map(choices.map((choice) => [choice.manifest.batch, choice]));
    this.#live = live;
  }

  /** Segments that do not overlap are judged at once, so that their reads do not wait for each other. */
  async consider(segments: readonly LiveSegment[]): Promise<void> {
    const longest: { segment: LiveSegment; inner: LiveSegment[] }[] = [];
    for (const segment of segments) {
      const outer = longest.find((other) => overlap(other.segment.entry, segment.entry));
      if (outer) outer.inner.push(segment);
      else longest.push({ segment, inner: [] });
    }
    await Promise.all(longest.map(async ({ segment, inner }) => (await this.#take(segment)) || this.consider(inner)));
  }

  async #take({ entry, batches }: LiveSegment): Promise<boolean> {
    const own = batches.map(({ batch }) => this.#choices.get(batch)).filter((choice) => choice !== undefined);
    const grain = commonGrain(own, this.#spec);
    if (grain === undefined) return false;
    const isTouched = this.#days.touches(entry);
    if (!isTouched && batches[0]?.batch === UNDATED_BATCH) return false;
    if (!entry.daily && !(isTouched ? this.#mayUseTotal(entry, grain) : entry.totals.includes(grain))) return false;
    try {
      const selection = await this.#select(entry, own, grain);
      if (!selection || this.taken.some((span) => overlap(span, entry))) return false;
      this.taken.push({ first: entry.first, last: entry.last });
      this.selections.push(selection);
      return true;
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      this.damage.push(...damageWarnings(error));
      return false;
    }
  }

  #mayUseTotal({ first, last, totals }: LiveSegment['entry'], grain: number): boolean {
    return totals.includes(grain) && this.#days.has(first) && this.#tables.treatsAlike([first, last]);
  }

  /** Undefined when shorter segments, or the batches, are cheaper. */
  async #select(entry: LiveSegment['entry'], own: Choice[], grain: number): Promise<BlockSelection | undefined> {
    const { days, strayDays, grains } = await this.#reader.segmentManifest(entry);
    const stored = grains[grain];
    if (!stored || !own[0]) return undefined;
    const values = valueColumnsOf(this.#spec, own[0].manifest.schema);
    const table = (kind: TableKind): Table => ({
      files: stored.tables[kind] ?? [],
      keys: keyColumnsOfTable(stored.order, kind),
      values,
      day: kind === 'total' ? days[0] : undefined,
    });
    const select = async (tables: Table[]) =>
      joinSelections(await Promise.all(tables.map((one) => this.#tables.select(one))));
    const strays = strayDays.some((day) => this.#days.has(day)) ? [table('strays')] : [];
    const needsSpan = days.some((day) => this.#days.has(day));
    if (needsSpan && stored.tables.total && this.#tables.treatsAlike(days)) return select([table('total'), ...strays]);
    if (needsSpan && !stored.tables.daily) return undefined;

    const tables = needsSpan ? [table('daily'), ...strays] : strays;
    const whole = bytesOfFiles(tables.flatMap(({ files }) => files));
    const hasTotalsInside = this.#live.some(
      (other) =>
        other.entry.period === 'week' &&
        !other.entry.daily &&
        overlap(other.entry, entry) &&
        this.#mayUseTotal(other.entry, grain),
    );
    const ofBatches = this.#discount * this.#costOfBatches(entry, own);
    const limit = Math.min(ofBatches, hasTotalsInside ? whole * NARROW_SHARE : whole);
    if (whole > limit && !this.#tables.filtersKeys) return undefined;
    const selection = await select(tables);
    return selection.blocks.reduce((sum, block) => sum + blockBytes(block), 0) <= limit ? selection : undefined;
  }

  /** A dated batch is nearly all rows of its own date. The undated one is taken to have even days. */
  #costOfBatches(span: Span, own: readonly Choice[]): number {
    const shareOf = ({ batch, days }: Manifest): number => {
      if (days.includes(batch)) return Number(this.#days.has(batch));
      const wanted = days.filter((day) => this.#days.has(day) && (batch !== UNDATED_BATCH || holdsDay(span, day)));
      return wanted.length / days.length;
    };
    const costOf = ({ manifest, grain }: Choice) => BATCH_BYTES + shareOf(manifest) * bytesOfFiles(grain.files);
    return BATCH_SLOWNESS * own.reduce((sum, choice) => sum + costOf(choice), 0);
  }
}

export async function selectPieces(reader: StoreReader, snapshot: Snapshot, spec: MergeSpec): Promise<Pieces> {
  const { catalog, choices, days } = snapshot;
  const live = await liveSegments(catalog);
  const cover = live.length > 0 ? new Cover(reader, snapshot, spec, live) : undefined;
  await cover?.consider(live);
  const { taken = [], selections = [], damage = [] } = cover ?? {};
  const isLeft = (day: string | null): boolean => !taken.some((span) => holdsDay(span, day));
  const undated = choices.find(({ manifest }) => manifest.batch === UNDATED_BATCH);
  const left = undated?.manifest.days.filter((day) => isLeft(day) && days.has(day));
  const rest = choices.filter(({ manifest }) => (left ? left.length > 0 : isLeft(manifest.batch)));
  const ofBatches = await selectBlocks(reader, rest, spec, left && taken.length > 0 ? { taken, left } : undefined);
  return { ...joinSelections([...selections, ofBatches]), spans: taken, damage };
}
