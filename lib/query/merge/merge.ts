import { DataError } from '../../common/errors.js';
import type { Filter } from '../../expressions/index.js';
import { blockColumns, StoreReader } from '../../store/reader/reader.js';
import type { Explanation } from '../answer/answer.js';
import type { Delegated, QueryContext, RowSource } from '../context.js';
import { joinSelections } from '../plan/blocks.js';
import { damageWarnings, type Pieces } from '../plan/pieces.js';
import { type MergeRequest, type Plan, planMerge, withPieces } from '../plan/plan.js';
import { type Finished, finish } from './finished.js';
import { EVERYTHING, Groups } from './groups.js';
import type { MergeSpec } from './spec.js';
import { type KeyedRows, storedRows } from './stored-rows.js';
import { contendersFor } from './top.js';

/**
 * Yields the finished groups, a share at a time. When a share outgrows
 * `groupBytes` it is given up and the rows are read again for each half, which needs no disk and no write access.
 */
export async function* mergeInShares(spec: MergeSpec, source: RowSource, groupBytes: number): AsyncIterable<Groups> {
  const waiting = [EVERYTHING];
  for (let share = waiting.pop(); share; share = waiting.pop()) {
    const groups = new Groups(spec, share);
    let fits = true;
    for await (const rows of source()) {
      // Checking before a merge, not after, spares a share that its last rows take past the budget.
      fits = groups.memoryBytes <= groupBytes || !groups.isDivisible;
      if (!fits) break;
      groups.merge(rows);
    }
    if (fits) yield groups;
    else for (const bit of [1, 0]) waiting.push({ bits: share.bits + 1, prefix: share.prefix * 2 + bit });
  }
}

/** A grain that two scans chose for one batch counts once. */
function grainsOf({ choices }: Plan): Explanation['grains'] {
  const names = new Map<string[], string>();
  const grains = new Map<string, { dimensions: string[]; batches: Set<string> }>();
  for (const { manifest, grain } of choices) {
    const name = names.get(grain.dimensions) ?? JSON.stringify(grain.dimensions);
    names.set(grain.dimensions, name);
    const known = grains.get(name) ?? { dimensions: [...grain.dimensions], batches: new Set() };
    grains.set(name, known);
    known.batches.add(manifest.batch);
  }
  return Array.from(grains.values(), ({ dimensions, batches }) => ({ dimensions, batches: batches.size }));
}

function unlessUnreadable(error: unknown): undefined {
  if (!(error instanceof DataError)) throw error;
}

interface ScanSource {
  places: number[];
  source: RowSource;
}

/** Each scan's rows in turn, with its lanes where the whole merge has them. */
async function* rowsOfAll(sources: readonly ScanSource[]): AsyncIterable<KeyedRows> {
  for (const { places, source } of sources) {
    for await (const { keys, lanes } of source()) yield { keys, lanes: places.map((place) => lanes[place]) };
  }
}

/** One question's merge: planned against one snapshot of the store, run here or by helpers, and accounted for. */
export class Merge {
  readonly plan: Plan;
  readonly #context: QueryContext;
  readonly #reader: StoreReader;
  /** What is read in the end, which may differ from what was planned. */
  readonly #read: Pieces[][] = [];
  readonly #delegated: Delegated[] = [];
  #passes = 0;

  static async plan(context: QueryContext, request: MergeRequest): Promise<Merge> {
    const reader = new StoreReader(context.storage, context.dataset.store);
    return new Merge(context, reader, await planMerge(reader, context, request));
  }

  private constructor(context: QueryContext, reader: StoreReader, plan: Plan) {
    this.#context = context;
    this.#reader = reader;
    this.plan = plan;
  }

  /**
   * With `wholeSeries`, groups that differ only in their periods come in the same share. With `top`, groups that cannot
   * be among that many largest in the first lane may be left out.
   */
  async *shares({ wholeSeries = false, top }: { wholeSeries?: boolean; top?: number } = {}): AsyncIterable<Finished> {
    const { plan } = this;
    const contenders =
      top === undefined
        ? undefined
        : await contendersFor(this.#reader, plan, top, this.#context.groupBytes).catch(unlessUnreadable);
    const estimates: number[] = [];
    for await (const groups of this.#groups(contenders?.first, wholeSeries)) {
      if (contenders)
        for (const group of groups.keys.keys()) estimates.push(groups.lanes[0]?.estimate(group)?.estimate ?? 0);
      yield finish(groups, plan);
    }
    const others = contenders?.others(estimates);
    if (others) for await (const groups of this.#groups(others, wholeSeries)) yield finish(groups, plan);
  }

  /**
   * Merges the rows that also pass `only`. Segments are only copies, so the batches stand in for one that cannot be
   * read.
   */
  async *#groups(only: Filter | undefined, wholeSeries: boolean): AsyncIterable<Groups> {
    let { scans } = this.plan;
    if (only) {
      const narrow = (spec: MergeSpec): MergeSpec => ({ ...spec, filter: { kind: 'and', parts: [only, spec.filter] } });
      scans = await withPieces(
        this.#reader,
        scans.map((scan) => ({ ...scan, spec: narrow(scan.spec) })),
      );
    }
    let hasYielded = false;
    try {
      for await (const groups of this.#merge(scans, wholeSeries)) {
        hasYielded = true;
        yield groups;
      }
    } catch (error) {
      if (hasYielded || scans.every(({ spans }) => spans.length === 0) || !(error instanceof DataError)) throw error;
      const ofBatches = scans.map(({ snapshot, ...scan }) => ({
        ...scan,
        snapshot: { ...snapshot, catalog: { ...snapshot.catalog, segments: [] } },
      }));
      this.#read.pop();
      yield* this.#merge(await withPieces(this.#reader, ofBatches), wholeSeries);
      this.#warn(damageWarnings(error));
    }
  }

  async *#merge(scans: Plan['scans'], wholeSeries: boolean): AsyncIterable<Groups> {
    const { spec } = this.plan;
    this.#warn(scans.flatMap(({ damage }) => damage));
    this.#read.push(scans);
    const sources: ScanSource[] = [];
    // One at a time, so that several scans have no more helpers at once than one has.
    for (const { spec, blocks, places } of scans) {
      const delegated = await this.#context.delegate?.({ spec, blocks });
      if (delegated) this.#delegated.push(delegated);
      sources.push({ places, source: delegated?.source ?? (() => storedRows(this.#reader, { spec, blocks })) });
    }
    let passes = 0;
    const source = () => {
      this.#passes = Math.max(this.#passes, ++passes);
      return rowsOfAll(sources);
    };
    if (!this.plan.keysAreGroups || wholeSeries) return yield* mergeInShares(spec, source, this.#context.groupBytes);
    for await (const rows of source()) {
      const groups = new Groups(spec, EVERYTHING);
      groups.merge(rows);
      yield groups;
    }
  }

  #warn(warnings: readonly string[]): void {
    for (const warning of warnings) if (!this.plan.warnings.includes(warning)) this.plan.warnings.push(warning);
  }

  explanation(): Explanation {
    const read = this.#read.flat();
    const { files, rowGroups, blocks } = joinSelections(read);
    const segments = new Set(read.flatMap(({ spans }) => spans.map(({ first, last }) => first + last))).size;
    const ofHelpers = (figure: 'reads' | 'bytesRead' | 'helpers'): number =>
      this.#delegated.reduce((sum, delegated) => sum + delegated[figure], 0);
    return {
      grains: grainsOf(this.plan),
      segments,
      files,
      rowGroups,
      keys: blocks.reduce((sum, { rows }) => sum + rows, 0),
      columns: [...new Set(blocks.flatMap(blockColumns))],
      reads: this.#reader.reads + ofHelpers('reads'),
      bytesRead: this.#reader.bytesRead + ofHelpers('bytesRead'),
      passes: this.#passes,
      helpers: ofHelpers('helpers'),
    };
  }
}
