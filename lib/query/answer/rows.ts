import { getHeapStatistics } from 'node:v8';
import { quote, UsageError } from '../../common/errors.js';
import { type Cell, type Column, isSketchColumn, type Row } from '../../common/table.js';
import { compareText } from '../../expressions/index.js';
import { AMOUNT_SCALE } from '../../kernel/abi/cells.js';

/** Rows may take this much of the heap, at these sizes. */
const HEAP_SHARE = 0.5;
const ROW_BYTES = 60;
const CELL_BYTES = 40;
const SKETCH_CELL_BYTES = 200;

export interface RowOrder {
  /** How many of the first columns make up the key. */
  keyColumns: number;
  /** Keep only this many rows, ranked by the column that follows the key. A row where that is null has no rank. */
  top?: number | undefined;
}

/** Collects an answer's rows, holding no more than twice `top` of them. */
export class AnswerRows {
  readonly columns: Column[];
  /** How many rows `top` left out for having no rank. */
  unranked = 0;
  readonly #names: string[];
  readonly #keyNames: string[];
  readonly #rankName: string;
  readonly #top: number | undefined;
  readonly #limit: number;
  /** A copy of this has its own `__proto__`, should a column be named so, and takes assignments to it as data. */
  readonly #blank: Row;
  readonly #rows: Row[] = [];
  #lowestKept = Number.NEGATIVE_INFINITY;

  constructor(columns: Column[], { keyColumns, top }: RowOrder) {
    const names = columns.map(({ name }) => name);
    const twice = names.find((name, index) => names.indexOf(name) !== index);
    if (twice !== undefined) {
      throw new UsageError(
        `The answer would have two columns named ${quote(twice)}. Rename the metric or dimension in the job.`,
      );
    }
    this.columns = columns;
    this.#names = names;
    this.#keyNames = names.slice(0, keyColumns);
    this.#rankName = names[keyColumns] ?? '';
    this.#top = keyColumns > 0 ? top : undefined;
    this.#blank = Object.fromEntries(names.map((name) => [name, null]));
    const cellBytes = (column: Column) => (isSketchColumn(column) ? SKETCH_CELL_BYTES : CELL_BYTES);
    const rowBytes = columns.reduce((sum, column) => sum + cellBytes(column), ROW_BYTES);
    this.#limit = Math.floor((getHeapStatistics().heap_size_limit * HEAP_SHARE) / rowBytes);
  }

  get isEmpty(): boolean {
    return this.#rows.length === 0;
  }

  /** False when a row of this rank is sure to miss the top, so that it need not be built. */
  admits(rank: number): boolean {
    return rank >= this.#lowestKept;
  }

  add(cells: readonly Cell[]): void {
    if (this.#top !== undefined) {
      const rank = cells[this.#keyNames.length] ?? null;
      if (rank === null) this.unranked++;
      if (rank === null || !this.admits(Number(rank))) return;
    }
    const row = { ...this.#blank };
    for (let column = 0; column < cells.length; column++) row[this.#names[column] ?? ''] = cells[column] ?? null;
    if (this.#rows.push(row) > this.#limit) {
      throw new UsageError(
        `The answer has more than ${this.#limit} rows, which is all that fit in memory. ` +
          'Narrow it with --top, --where, --from or --to.',
      );
    }
    if (this.#top !== undefined && this.#rows.length >= 2 * this.#top) {
      this.#lowestKept = Number(this.sorted().at(-1)?.[this.#rankName]);
    }
  }

  /** By key with nulls first, or with `top`, by rank and then by key. */
  sorted(): Row[] {
    const top = this.#top;
    if (top === undefined) return this.#rows.sort((a, b) => this.#compareKeys(a, b));
    this.#rows
      .sort((a, b) => compareRanks(b[this.#rankName], a[this.#rankName]) || this.#compareKeys(a, b))
      .splice(top);
    return this.#rows;
  }

  #compareKeys(a: Row, b: Row): number {
    for (const name of this.#keyNames) {
      const valueA = a[name];
      const valueB = b[name];
      if (valueA === valueB) continue;
      if (typeof valueA !== 'string') return -1;
      return typeof valueB === 'string' ? compareText(valueA, valueB) : 1;
    }
    return 0;
  }
}

/** Amounts that come as text can differ in digits that a double loses. */
function compareRanks(a: Cell | undefined, b: Cell | undefined): number {
  return Number(a) - Number(b) || (a === b ? 0 : Number(unitsOf(String(a)) - unitsOf(String(b))));
}

function unitsOf(amount: string): bigint {
  const [whole, fraction = ''] = amount.split('.');
  return BigInt(`${whole}${fraction.padEnd(AMOUNT_SCALE, '0')}`);
}
