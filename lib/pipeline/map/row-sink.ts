import { type Day, dayNumber } from '../../common/days.js';
import { DataError, quote } from '../../common/errors.js';
import type { BadRow, InputSource, RowPlace, RowSink } from '../../input/formats/reader.js';
import { CHANGED_HEADER } from '../../input/formats/text/faults.js';
import { ColumnTrait, NO_COLUMN, NO_DAY } from '../../kernel/abi/aggregate.js';
import { BATCH_ROWS, CELL_BYTES } from '../../kernel/abi/cells.js';
import type { Engine } from '../../kernel/engine.js';
import type { Location } from '../../storage/storage.js';
import { pause } from '../tasks/pause.js';
import type { Context } from '../tasks/steps.js';
import { IdSampler } from './id-sampler.js';
import { describeRowFault } from './row-faults.js';
import { RowFilter } from './row-filter.js';
import { showsShortenedIds, textIdColumns } from './shortened-ids.js';
import { checkBadRowLimit, emptyTally, noteBadRow, RowError, type Tally } from './tally.js';

/** The rest is for Node, the readers' buffers, and the part of a spill on its way out. */
const MEMORY_SHARE_FOR_TABLE = 0.4;
/** Keeps kernel memory below 2 GiB. */
const MAX_TABLE_BYTES = 2 ** 30;

/** Passes a reader's rows through the filter and the checks into the key table, and accounts for each of them. */
export class AggregatingSink implements RowSink {
  readonly cells: number;
  /** The object being read. */
  location: Location = '';
  firstRecord: number | undefined;
  readonly #context: Context;
  readonly #columns: string[];
  readonly #spill: () => Promise<void>;
  readonly #filter: RowFilter | undefined;
  readonly #ids: IdSampler;
  readonly #tally = emptyTally();
  readonly #shortenedColumns = new Set<string>();
  #isFirstBatch = true;

  /** `date` is the day of rows that have no time. `spill` empties the table. */
  constructor(
    context: Context,
    readonly engine: Engine,
    { columns, time }: InputSource,
    date: Day | undefined,
    spill: () => Promise<void>,
  ) {
    const kernel = engine.exports;
    const { where } = context.job.input;
    this.cells = kernel.allocate(columns.length * BATCH_ROWS * CELL_BYTES);
    this.#context = context;
    this.#columns = columns.map(({ name }) => name);
    this.#spill = spill;
    this.#filter = where === undefined ? undefined : new RowFilter(engine, this.cells, where);
    this.#ids = new IdSampler(engine, textIdColumns(context.job.schema.metrics), this.#columns);
    const timeColumn = time ? this.#columns.indexOf(time.column) : NO_COLUMN;
    kernel.setRowSource(this.cells, timeColumn, date === undefined ? NO_DAY : dayNumber(date));
    kernel.startUpdates(Math.min(MAX_TABLE_BYTES, context.memoryBytes * MEMORY_SHARE_FOR_TABLE));
  }

  async accept(rowCount: number, placeOf: (row: number) => RowPlace): Promise<void> {
    const kernel = this.engine.exports;
    kernel.clearFaults();
    this.#filter?.mark(rowCount, (row) => ({ ...placeOf(row), location: this.location }));
    this.#tally.roundedValues += kernel.checkRows(rowCount);
    if (this.#isFirstBatch) this.#findShortenedIds(rowCount);
    this.#ids.sample(rowCount);
    for (let row = 0; row < rowCount; ) {
      row = kernel.addRows(row, rowCount);
      if (kernel.needsSpill()) await this.#spill();
    }
    kernel.countEmptyValues(rowCount);
    this.#account(rowCount, placeOf);
    await pause(this.#context.signal);
  }

  #findShortenedIds(rowCount: number): void {
    this.#isFirstBatch = false;
    for (const name of textIdColumns(this.#context.job.schema.metrics)) {
      if (showsShortenedIds(this.engine, this.cells, this.#columns.indexOf(name), rowCount))
        this.#shortenedColumns.add(name);
    }
  }

  #account(rowCount: number, placeOf: (row: number) => RowPlace): void {
    const kernel = this.engine.exports;
    const overflowed = this.#context.job.schema.metrics[kernel.overflowedMetric()];
    if (overflowed) throw new DataError(`${this.location}: the sum ${quote(overflowed.name)} has passed 26 digits.`);
    const uncounted = kernel.faultyRowCount();
    let bad = 0;
    let row = uncounted === 0 ? rowCount : kernel.nextBadRow(0, rowCount);
    for (; row < rowCount; row = kernel.nextBadRow(row + 1, rowCount), bad++) {
      const { fatal, ...fault } = describeRowFault(this.engine, this.cells, this.#columns, row);
      if (fatal) throw new RowError({ ...placeOf(row), ...fault, location: this.location });
      this.reject({ ...placeOf(row), ...fault });
    }
    this.#tally.rows += rowCount - bad;
    this.#tally.countedRows += rowCount - uncounted;
    this.#tally.filteredRows += uncounted - bad;
  }

  reject(row: BadRow): void {
    if (row.cause === CHANGED_HEADER) throw new RowError({ ...row, location: this.location });
    noteBadRow(this.#tally, { ...row, location: this.location });
    checkBadRowLimit(this.#tally, this.#context.job.input.maxBadRows);
  }

  advance(bytes: number): void {
    this.#context.onBytes?.(bytes);
  }

  begin(firstRecord: number): void {
    this.firstRecord = firstRecord;
    this.#isFirstBatch = true;
    this.#ids.startObject();
    this.#filter?.startObject();
  }

  finish(): Tally {
    const kernel = this.engine.exports;
    kernel.release(this.cells);
    const empty = this.#context.job.schema.metrics.map(
      ({ name }, index) => [name, kernel.emptyValuesOf(index)] as const,
    );
    const having = (trait: ColumnTrait): string[] => this.#columns.filter((_, at) => kernel.columnHasTrait(at, trait));
    return {
      ...this.#tally,
      listColumns: [...having(ColumnTrait.List), ...(this.#filter?.listColumns(2) ?? [])],
      anyListColumns: [...having(ColumnTrait.InList), ...(this.#filter?.listColumns(1) ?? [])],
      idForms: this.#ids.forms(),
      paddedColumns: having(ColumnTrait.Padded),
      shortenedColumns: [...this.#shortenedColumns],
      emptyValues: Object.fromEntries(empty.filter(([, count]) => count > 0)),
    };
  }
}
