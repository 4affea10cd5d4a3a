import { DataError, quote } from '../../common/errors.js';
import { spreadOut } from '../../common/spread-out.js';
import { BATCH_ROWS, CELL_BYTES, CELL_KIND_SHIFT, CellKind } from '../../kernel/abi/cells.js';
import { DateOrder, MIN_DAY, ValueFault } from '../../kernel/abi/values.js';
import { type Engine, startEngine } from '../../kernel/engine.js';
import { cellValue } from '../cell-values.js';
import { readSplit } from '../formats/read.js';
import type { ColumnRequest, InputObject, InputSource, RowPlace, RowSink } from '../formats/reader.js';
import { describeValueFault } from '../value-faults.js';
import type { TimeHints } from './configure.js';
import { formatOfNumbers } from './lookalikes.js';

/** The planner gives up on an ambiguous batch after this much reading, and asks. */
const MAX_BYTES = 1 << 30;
const MAX_OBJECTS = 400;
const SAMPLED_TIMES = 64;

const ORDERS = [
  { format: 'day-first', order: DateOrder.DayFirst },
  { format: 'month-first', order: DateOrder.MonthFirst },
  { format: 'year-first', order: DateOrder.YearFirst },
];

/** How a batch of cells comes to hold the times. */
export interface TimeReading {
  /** What to ask a reader for. */
  columns: ColumnRequest[];
  /** The batch's last column, which holds the times. */
  column: number;
  /** Returns what fills that column, where the reader does not. */
  start?(engine: Engine, cells: number): (...batch: [...Parameters<RowSink['accept']>, location: string]) => void;
}

/** Ends a read early. */
class SeenEnough extends Error {}

/** Reads each time in every order, and drops an order when it fails on a date that another order reads. */
class Survey implements RowSink {
  readonly engine = startEngine();
  readonly cells: number;
  readonly #times: number;
  readonly #fillTimes: ReturnType<NonNullable<TimeReading['start']>> | undefined;
  readonly #days = this.engine.exports.allocate(BATCH_ROWS * Int32Array.BYTES_PER_ELEMENT);
  /** For each dropped order, the date that it failed on. */
  readonly #dropped = new Map<string, string>();
  /** The first date that the remaining orders read differently. */
  #ambiguous: string | undefined;
  #numberFormat: string | undefined;
  #sawTime = false;
  #bytes = 0;
  location = '';

  constructor({ column, start }: TimeReading) {
    this.cells = this.engine.exports.allocate((column + 1) * BATCH_ROWS * CELL_BYTES);
    this.#times = this.cells + column * BATCH_ROWS * CELL_BYTES;
    this.#fillTimes = start?.(this.engine, this.cells);
  }

  get isOver(): boolean {
    const orderMatters = this.#dropped.size > 0 || this.#ambiguous !== undefined;
    return this.#bytes > MAX_BYTES || (orderMatters ? this.#remaining.length <= 1 : this.#sawTime);
  }

  get #remaining(): typeof ORDERS {
    return ORDERS.filter(({ format }) => !this.#dropped.has(format));
  }

  async accept(rowCount: number, placeOf: (row: number) => RowPlace): Promise<void> {
    this.#fillTimes?.(rowCount, placeOf, this.location);
    const readings = ORDERS.map(({ format, order }) => ({ format, days: this.#readDays(order, rowCount) }));
    if (!this.#sawTime) this.#lookAtFirstTimes(readings[0]?.days ?? new Int32Array());
    const [first, ...others] = readings.map(({ days }) => Buffer.from(days.buffer));
    if (!others.every((bytes) => first?.equals(bytes))) {
      for (let row = 0; row < rowCount; row++) this.#weigh(readings, row);
    }
    if (this.isOver) throw new SeenEnough();
  }

  /** Bad rows are for the map tasks to count. */
  reject(): void {}

  begin(): void {}

  advance(bytes: number): void {
    this.#bytes += bytes;
  }

  conclude(): TimeHints {
    const [first, second] = this.#remaining;
    if (!first) throw refusal(ValueFault.MixedDateOrders, [...new Set(this.#dropped.values())].join(', and '));
    if (!second) return { format: first.format };
    if (this.#ambiguous) throw refusal(ValueFault.AmbiguousDate, this.#ambiguous);
    return this.#numberFormat ? { format: this.#numberFormat } : {};
  }

  #readDays(order: DateOrder, rowCount: number): Int32Array {
    this.engine.exports.setDateOrder(order, true);
    this.engine.exports.readDays(this.#times, rowCount, this.#days);
    return new Int32Array(this.engine.bytes.buffer, this.#days, rowCount).slice();
  }

  #lookAtFirstTimes(days: Int32Array): void {
    const rows = [...days.keys()].filter((row) => days[row] !== ValueFault.Missing);
    this.#sawTime = rows.length > 0;
    const stride = Math.ceil(rows.length / SAMPLED_TIMES);
    const times = rows.filter((_, index) => index % stride === 0).map((row) => this.#textAt(row));
    if (!this.#isTyped(rows[0] ?? 0)) this.#numberFormat = formatOfNumbers(times, this.location);
  }

  #weigh(readings: { format: string; days: Int32Array }[], row: number): void {
    if (readings.every(({ days }) => days[row] === readings[0]?.days[row])) return;
    let agreed: number | undefined;
    for (const { format, days } of readings) {
      const day = days[row] ?? ValueFault.Missing;
      if (this.#dropped.has(format)) continue;
      if (day === ValueFault.MixedDateOrders) this.#dropped.set(format, this.#describe(row));
      if (day < MIN_DAY) continue;
      agreed ??= day;
      if (day !== agreed) this.#ambiguous ??= this.#describe(row);
    }
  }

  #describe(row: number): string {
    return `${this.location} has the time ${quote(this.#textAt(row))}`;
  }

  /** Whether the file itself says that the value is a timestamp. */
  #isTyped(row: number): boolean {
    const shape = this.engine.view.getUint32(this.#times + row * CELL_BYTES + Uint32Array.BYTES_PER_ELEMENT, true);
    return shape >>> CELL_KIND_SHIFT >= CellKind.Instant;
  }

  #textAt(row: number): string {
    return String(cellValue(this.engine, this.#times, 0, row));
  }
}

function refusal(fault: ValueFault, place: string): DataError {
  const { cause, advice } = describeValueFault(fault);
  return new DataError(`${place}: ${cause}. ${advice}`);
}

/** Settles, once for a batch, what no single time shows. It stops at the first rows unless they leave a doubt. */
export async function surveyTime(
  source: InputSource,
  objects: readonly InputObject[],
  derived?: TimeReading,
): Promise<TimeHints> {
  const { time } = source;
  if (!time || time.format !== undefined) return {};
  const reading = derived ?? { columns: [{ name: time.column, uses: ['time'] }], column: 0 };
  const timeOnly: InputSource = { ...source, columns: reading.columns };
  const survey = new Survey(reading);
  // Objects are mostly in date order, so far-apart ones reach a day past the 12th soonest.
  for (const object of spreadOut(objects, MAX_OBJECTS)) {
    if (survey.isOver) break;
    survey.location = object.location;
    try {
      await readSplit(timeOnly, { object, start: 0, end: object.size, aligned: true }, survey);
    } catch (error) {
      if (!(error instanceof SeenEnough)) throw error;
    }
  }
  return survey.conclude();
}
