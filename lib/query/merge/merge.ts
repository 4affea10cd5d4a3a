import { StoreReader } from '../../store/reader/reader.js';
import type { Explanation } from '../answer/answer.js';
import type { Delegated, QueryContext, RowSource } from '../context.js';
import { type MergeRequest, type Plan, planMerge } from '../plan/plan.js';
import { type Finished, finish } from './finished.js';
import { EVERYTHING, Groups } from './groups.js';
import type { MergeSpec } from './spec.js';
import { storedRows } from './stored-rows.js';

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

/** One question's merge: planned against one snapshot of the store, run here or by helpers, and accounted for. */
export class Merge {
  readonly plan: Plan;
  readonly #context: QueryContext;
  readonly #reader: StoreReader;
  #delegated: Delegated | undefined;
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

  /** With `wholeSeries`, groups that differ only in their periods come in the same share. */
  async *shares({ wholeSeries = false } = {}): AsyncIterable<Finished> {
    for await (const groups of this.#groups(wholeSeries)) yield finish(groups, this.plan);
  }

  async *#groups(wholeSeries: boolean): AsyncIterable<Groups> {
    const { spec, keysAreGroups } = this.plan;
    this.#delegated = await this.#context.delegate?.(this.plan);
    const source = () => {
      this.#passes++;
      return this.#delegated?.source() ?? storedRows(this.#reader, this.plan);
    };
    if (!keysAreGroups || wholeSeries) return yield* mergeInShares(spec, source, this.#context.groupBytes);
    for await (const rows of source()) {
      const groups = new Groups(spec, EVERYTHING);
      groups.merge(rows);
      yield groups;
    }
  }

  explanation(): Explanation {
    const { choices, files, rowGroups, blocks } = this.plan;
    const grains = new Map<string, Explanation['grains'][number]>();
    for (const { dimensions } of choices.map(({ grain }) => grain)) {
      const name = JSON.stringify(dimensions);
      grains.set(name, { dimensions: [...dimensions], batches: (grains.get(name)?.batches ?? 0) + 1 });
    }
    return {
      grains: [...grains.values()],
      files,
      rowGroups,
      keys: blocks.reduce((sum, { rows }) => sum + rows, 0),
      columns: [...new Set(blocks.flatMap(({ chunks }) => chunks.map(({ column }) => column)))],
      reads: this.#reader.reads + (this.#delegated?.reads ?? 0),
      bytesRead: this.#reader.bytesRead + (this.#delegated?.bytesRead ?? 0),
      passes: this.#passes,
      helpers: this.#delegated?.helpers ?? 0,
    };
  }
}
