import { DataError } from '../../common/errors.js';
import { blockColumns, StoreReader } from '../../store/reader/reader.js';
import type { Explanation } from '../answer/answer.js';
import type { Delegated, QueryContext, RowSource } from '../context.js';
import { joinSelections } from '../plan/blocks.js';
import { damageWarnings, type Pieces, selectPieces } from '../plan/pieces.js';
import { type MergeRequest, type Plan, planMerge } from '../plan/plan.js';
import { type Finished, finish } from './finished.js';
import { EVERYTHING, Groups } from './groups.js';
import type { MergeSpec } from './spec.js';
import { storedRows } from './stored-rows.js';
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

function unlessUnreadable(error: unknown): undefined {
  if (!(error instanceof DataError)) throw error;
}

/** One question's merge: planned against one snapshot of the store, run here or by helpers, and accounted for. */
export class Merge {
  readonly plan: Plan;
  readonly #context: QueryContext;
  readonly #reader: StoreReader;
  /** What is read in the end, which may differ from what was planned. */
  readonly #read: Pieces[] = [];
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
    for await (const groups of this.#groups(contenders?.first ?? plan.spec, wholeSeries)) {
      if (contenders)
        for (const group of groups.keys.keys()) estimates.push(groups.lanes[0]?.estimate(group)?.estimate ?? 0);
      yield finish(groups, plan);
    }
    const others = contenders?.others(estimates);
    if (others) for await (const groups of this.#groups(others, wholeSeries)) yield finish(groups, plan);
  }

  /** Segments are only copies, so the batches stand in for one that cannot be read. */
  async *#groups(spec: MergeSpec, wholeSeries: boolean): AsyncIterable<Groups> {
    const { plan } = this;
    const pieces = spec === plan.spec ? plan : await selectPieces(this.#reader, plan.snapshot, spec);
    let hasYielded = false;
    try {
      for await (const groups of this.#merge(spec, pieces, wholeSeries)) {
        hasYielded = true;
        yield groups;
      }
    } catch (error) {
      if (hasYielded || pieces.segments === 0 || !(error instanceof DataError)) throw error;
      const snapshot = { ...plan.snapshot, catalog: { ...plan.snapshot.catalog, segments: [] } };
      this.#read.pop();
      yield* this.#merge(spec, await selectPieces(this.#reader, snapshot, spec), wholeSeries);
      this.#warn(damageWarnings(error));
    }
  }

  async *#merge(spec: MergeSpec, pieces: Pieces, wholeSeries: boolean): AsyncIterable<Groups> {
    const merge = { spec, blocks: pieces.blocks };
    this.#warn(pieces.damage);
    this.#read.push(pieces);
    const delegated = await this.#context.delegate?.(merge);
    if (delegated) this.#delegated.push(delegated);
    let passes = 0;
    const source = () => {
      this.#passes = Math.max(this.#passes, ++passes);
      return delegated?.source() ?? storedRows(this.#reader, merge);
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
    const { choices } = this.plan;
    const { files, rowGroups, blocks } = joinSelections(this.#read);
    const segments = Math.max(0, ...this.#read.map((pieces) => pieces.segments));
    const ofHelpers = (figure: 'reads' | 'bytesRead' | 'helpers'): number =>
      this.#delegated.reduce((sum, delegated) => sum + delegated[figure], 0);
    const grains = new Map<string, Explanation['grains'][number]>();
    const counts = new Map<string[], number>();
    for (const { grain } of choices) counts.set(grain.dimensions, (counts.get(grain.dimensions) ?? 0) + 1);
    for (const [dimensions, count] of counts) {
      const name = JSON.stringify(dimensions);
      grains.set(name, { dimensions: [...dimensions], batches: (grains.get(name)?.batches ?? 0) + count });
    }
    return {
      grains: [...grains.values()],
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
