/** `input.unnest`: a sink that takes the file's rows, and hands on a row for each item of one list. */
import { DataError, quote, suggest } from '../../../common/errors.js';
import { BATCH_ROWS, CELL_BYTES } from '../../../kernel/abi/cells.js';
import { Allocations } from '../../../kernel/allocations.js';
import type { Location } from '../../../storage/storage.js';
import { findColumn, isInList, matchingColumns } from '../column-names.js';
import { type ColumnRequest, type RowPlace, type RowSink, withAccept } from '../reader.js';

/** A column that holds values, and the lists that it lies in: at least the outermost, which comes first. */
export interface ListedColumn {
  name: string;
  lists: readonly { name: string }[];
}

/** The list of `input.unnest`, as `columns` spell it. */
export function findList(list: string, columns: readonly Pick<ListedColumn, 'lists'>[], location: Location): string {
  const lists = [...new Set(columns.flatMap((column) => column.lists[0]?.name ?? []))];
  const found = lists[findColumn(list, lists, location) ?? -1];
  if (found !== undefined) return found;
  const advice = lists.length > 0 ? suggest(list, lists) : '';
  throw new DataError(
    `${location} has no list ${quote(list)} outside any other, for input.unnest. ${advice}`.trimEnd(),
  );
}

export class Unnester {
  /** What to read: the job's columns and, if none of them shows how many items there are, one that does. */
  readonly columns: ColumnRequest[];
  readonly sink: RowSink;
  /** As the file spells it. */
  readonly list: string;
  readonly #target: RowSink;
  readonly #isOfItems: boolean[];
  readonly #counted: number;
  readonly #memory: Allocations;
  readonly #rows: number;
  readonly #places: number;

  constructor(
    list: string,
    wanted: readonly ColumnRequest[],
    leaves: readonly ListedColumn[],
    target: RowSink,
    location: Location,
  ) {
    const found = findList(list, leaves, location);
    const names = leaves.filter((leaf) => leaf.lists[0]?.name === found).map(({ name }) => name);
    const counted = wanted.findIndex(({ name }) => matchingColumns(name, names).length > 0);
    this.columns = counted < 0 ? [...wanted, { name: names[0] ?? '', uses: ['text'] }] : [...wanted];
    this.#counted = counted < 0 ? wanted.length : counted;
    this.#target = target;
    this.list = found;
    this.#isOfItems = wanted.map(({ name }) => isInList(name, list));
    this.#memory = new Allocations(target.engine);
    this.#rows = this.#memory.take(BATCH_ROWS * Int32Array.BYTES_PER_ELEMENT);
    this.#places = this.#memory.take(BATCH_ROWS * Int32Array.BYTES_PER_ELEMENT);
    const cells = this.#memory.take(this.columns.length * BATCH_ROWS * CELL_BYTES);
    this.sink = withAccept(target, (rowCount, placeOf) => this.#spread(rowCount, placeOf), cells);
  }

  release(): void {
    this.#memory.release();
  }

  async #spread(rowCount: number, placeOf: (row: number) => RowPlace): Promise<void> {
    const { engine, cells } = this.sink;
    const lists = cells + this.#counted * BATCH_ROWS * CELL_BYTES;
    const rowOf = (item: number): number =>
      engine.view.getInt32(this.#rows + item * Int32Array.BYTES_PER_ELEMENT, true);
    for (let count = 0; ; ) {
      count = engine.exports.listItems(lists, rowCount, this.#rows, this.#places, count);
      if (count === 0) return;
      for (const [column, isOfItems] of this.#isOfItems.entries()) {
        engine.exports.spreadItems(cells, this.#target.cells, column, this.#rows, isOfItems ? this.#places : 0, count);
      }
      await this.#target.accept(count, (item) => placeOf(rowOf(item)));
    }
  }
}
