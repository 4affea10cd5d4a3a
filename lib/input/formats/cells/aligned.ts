/** Keeps the fields of one list paired by position in Parquet and Avro, when its items hold lists in turn. */
import { CELL_BYTES } from '../../../kernel/abi/cells.js';
import { Allocations } from '../../../kernel/allocations.js';
import { type RowSink, withAccept } from '../reader.js';

/** A column that is asked for as aligned. Its cells are lists as many deep as it has `lists`. */
export interface NestedColumn {
  column: number;
  /** The names of the lists that it lies in, from the outermost, but for that of `input.unnest`. */
  lists: readonly string[];
}

/** The columns of each list at `depth`. */
function byList(columns: readonly NestedColumn[], depth: number): NestedColumn[][] {
  const names = new Set(columns.flatMap(({ lists }) => lists[depth] ?? []));
  return [...names].map((name) => columns.filter(({ lists }) => lists[depth] === name));
}

/** A sink that takes lists within lists, and hands on flat ones. */
export class ListAligner {
  readonly sink: RowSink;
  readonly #target: RowSink;
  readonly #memory: Allocations;
  readonly #outermost: { list: number; values: number }[] = [];

  constructor(target: RowSink) {
    this.#target = target;
    this.#memory = new Allocations(target.engine);
    this.sink = withAccept(target, (rowCount, placeOf) => {
      if (this.#outermost.length > 0) this.#flatten(rowCount);
      return target.accept(rowCount, placeOf);
    });
  }

  align(columns: readonly NestedColumn[]): void {
    for (const members of byList(columns, 0)) {
      // With no list inside, each field has an entry for each item as it is.
      if (members.every(({ lists }) => lists.length === 1)) continue;
      const { list } = this.#describe(members, 1, 0);
      this.#outermost.push({ list, values: this.#memory.take(members.length * CELL_BYTES) });
    }
  }

  release(): void {
    this.#target.engine.exports.releaseScratch();
    this.#memory.release();
  }

  /** Tells the kernel of the list that holds `members`, which is `depth` deep and comes before the list `next`. */
  #describe(members: readonly NestedColumn[], depth: number, next: number): { list: number; columns: number[] } {
    const own = members.filter(({ lists }) => lists.length === depth).map(({ column }) => column);
    let firstInner = 0;
    const innerColumns: number[] = [];
    for (const innerMembers of byList(members, depth)) {
      const inner = this.#describe(innerMembers, depth + 1, firstInner);
      firstInner = inner.list;
      innerColumns.unshift(...inner.columns);
    }
    const columns = [...own, ...innerColumns];
    const copy = this.#memory.copy(new Uint8Array(Int32Array.from(columns).buffer));
    const list = this.#target.engine.exports.newNestedList(copy, columns.length, own.length, firstInner, next);
    return { list: this.#memory.adopt(list), columns };
  }

  #flatten(rowCount: number): void {
    const { engine, cells } = this.#target;
    engine.exports.releaseScratch();
    for (const { list, values } of this.#outermost) engine.exports.flattenLists(list, cells, rowCount, values);
  }
}
