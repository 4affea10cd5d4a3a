import { quote } from '../../common/errors.js';
import { compileFilter, filterColumns, isNumber, parseFilter } from '../../expressions/index.js';
import { cellValue } from '../../input/cell-values.js';
import { describeValueFault } from '../../input/value-faults.js';
import { MAX_KEYS_PER_ROW } from '../../kernel/abi/aggregate.js';
import { AMOUNT_BYTES, CELL_BYTES } from '../../kernel/abi/cells.js';
import { ValueFault } from '../../kernel/abi/values.js';
import type { Engine } from '../../kernel/engine.js';
import { amountText } from '../../sketches/amounts.js';
import { type PlacedRow, RowError } from './tally.js';

type Values = (string | null)[];

/** Why the filter can neither keep a row nor leave it out. */
class Undecidable extends Error {
  constructor(readonly fault: Pick<PlacedRow, 'cause' | 'detail'>) {
    super();
  }
}

/** A plain number to SQL, but a thousand and more in a file with decimal commas. */
const MAY_BE_GROUPED = /^\s*[+-]?[1-9]\d{0,2}\.\d{3}\s*$/;

/** Applies `input.where` to batches whose first columns are those that it reads. With lists, any combination may match. */
export class RowFilter {
  readonly #columns: string[];
  readonly #matches: (values: Values) => boolean;
  /** Per column: the most items that a list had, in a row that was kept. */
  readonly #longestLists: number[] = [];
  /** Whether some cached verdict may rest on the decimal mark of the object at hand. */
  #usedMark = false;

  constructor(
    private readonly engine: Engine,
    private readonly cells: number,
    where: string,
  ) {
    const filter = parseFilter(where, 'input.where');
    this.#columns = filterColumns(filter);
    this.#matches = compileFilter(filter, this.#columns, (text) => this.#plainNumber(text));
    engine.exports.startFilter(this.#columns.length);
  }

  startObject(): void {
    if (this.#usedMark) this.engine.exports.startFilter(this.#columns.length);
    this.#usedMark = false;
  }

  /** Marks the rows of the batch that the filter leaves out. */
  mark(rowCount: number, placeOf: (row: number) => Omit<PlacedRow, 'cause' | 'detail'>): void {
    const kernel = this.engine.exports;
    let row = kernel.nextUndecidedRow(0, rowCount);
    try {
      for (; row < rowCount; row = kernel.nextUndecidedRow(row + 1, rowCount)) kernel.decideRow(row, this.#keeps(row));
    } catch (error) {
      throw error instanceof Undecidable ? new RowError({ ...placeOf(row), ...error.fault }) : error;
    }
  }

  /** The filter's columns in which a row that it kept had a list of at least `items`. */
  listColumns(items: number): string[] {
    return this.#columns.filter((_, column) => (this.#longestLists[column] ?? 0) >= items);
  }

  #keeps(row: number): boolean {
    const values = this.#columns.map((_, column) => cellValue(this.engine, this.cells, column, row));
    const choices = values.map(
      (value): Values => (!Array.isArray(value) ? [value] : value.length > 0 ? value : [null]),
    );
    if (choices.reduce((product, values) => product * values.length, 1) > MAX_KEYS_PER_ROW) {
      throw new Undecidable({
        cause: 'lists too long for input.where',
        detail: `they have more than ${MAX_KEYS_PER_ROW} combinations`,
      });
    }
    if (!this.#anyMatches(choices, [])) return false;
    values.forEach((value, column) => {
      if (Array.isArray(value)) this.#longestLists[column] = Math.max(this.#longestLists[column] ?? 0, value.length);
    });
    return true;
  }

  #anyMatches(choices: Values[], chosen: Values): boolean {
    return (
      choices[chosen.length]?.some((value) => this.#anyMatches(choices, [...chosen, value])) ?? this.#matches(chosen)
    );
  }

  /** Reads `12,50` or `$1,200` as a sum would, so that a filter keeps the same rows however the file was saved. */
  #plainNumber(text: string): string {
    if (!/\d/.test(text) || (isNumber(text) && !MAY_BE_GROUPED.test(text))) return text;
    this.#usedMark ||= /[.,]/.test(text);
    const amount = readAmount(this.engine, text);
    if (typeof amount === 'string') return amount;
    const { cause, advice, fatal } = describeValueFault(amount);
    if (fatal) throw new Undecidable({ cause, detail: `input.where compares ${quote(text)} with a number. ${advice}` });
    return text;
  }
}

/** The amount as plain text, or a ValueFault. */
function readAmount(engine: Engine, text: string): string | number {
  const bytes = Buffer.from(text);
  const out = engine.exports.allocate(AMOUNT_BYTES + CELL_BYTES + bytes.length);
  const cell = out + AMOUNT_BYTES;
  engine.bytes.set(bytes, cell + CELL_BYTES);
  engine.view.setBigUint64(cell, BigInt(cell + CELL_BYTES) | (BigInt(bytes.length) << 32n), true);
  const fault = engine.exports.readAmountAt(cell, out);
  const amount = fault === 0 || fault === ValueFault.Rounded ? amountText(engine.span(out, AMOUNT_BYTES)) : fault;
  engine.exports.release(out);
  return amount;
}
