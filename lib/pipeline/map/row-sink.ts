import { type Day, dayNumber } from '../../common/days.js';
import { DataError, quote } from '../../common/errors.js';
import type { BadRow, RowPlace, RowSink } from '../../input/formats/reader.js';
import { CHANGED_HEADER } from '../../input/formats/text/faults.js';
import { ColumnTrait, NO_DAY } from '../../kernel/abi/aggregate.js';
import { BATCH_ROWS, CELL_BYTES } from '../../kernel/abi/cells.js';
import type { Engine } from '../../kernel/engine.js';
import type { Location } from '../../storage/storage.js';
import { pause } from '../tasks/pause.js';
import type { Context } from '../tasks/steps.js';
import { type BatchColumns, timeReadingOf } from './columns.js';
import { IdSampler } from './id-sampler.js';
import { RowExpressions } from './row-expressions.js';
import { describeRowFault } from './row-faults.js';
import { type IdColumn, showsShortenedIds, textIdColumns } from './shortened-ids.js';
import { checkBadRowLimit, emptyTally, noteBadRow, RowError, type Tally } from './tally.js';

/** The rest is for Node, the readers' buffers, and the part of a spill on its way out. */
const MEMORY_SHARE_FOR_TABLE = 0.4;
/** Keeps kernel memory below 2 GiB. */
const MAX_TABLE_BYTES = 2 ** 30;

/** Passes a reader's rows through the expressions and the checks into the key table, and accounts for each of them. */
export class AggregatingSink implements RowSink {
  readonly cells: number;
  /** The object being read. */
  location: Location = '';
  firstRecord: number | undefined;
  readonly #context: Context;
  readonly #columns: string[];
  readonly #spill: () => Promise<void>;
  readonly #expressions: RowExpressions;
  readonly #idColumns: IdColumn[];
  readonly #ids: IdSampler;
  readonly #tally = emptyTally();
  readonly #shortenedColumns = new Set<string>();
  #isFirstBatch = true;

  /** `date` is the day of rows that have no time. `spill` empties the table. */
  constructor(
    context: Context,
    readonly engine: Engine,
    columns: BatchColumns,
    date: Day | undefined,
    spill: () => Promise<void>,
  ) {
    const kernel = engine.exports;
    const { job } = context;
    this.#columns = columns.names;
    this.cells = kernel.allocate(this.#columns.length * BATCH_ROWS * CELL_BYTES);
    this.#context = context;
    this.#spill = spill;
    this.#expressions = new RowExpressions(engine, this.cells, columns);
    this.#idColumns = textIdColumns(job.schema.metrics, columns);
    this.#ids = new IdSampler(engine, this.#idColumns);
    const timeColumn = columns.indexOf(timeReadingOf(job));
    kernel.setRowSource(this.cells, timeColumn, date === undefined ? NO_DAY : dayNumber(date));
    kernel.startUpdates(Math.min(MAX_TABLE_BYTES, context.memoryBytes * MEMORY_SHARE_FOR_TABLE));
  }

  async accept(rowCount: number, placeOf: (row: number) => RowPlace): Promise<void> {
    const kernel = this.engine.exports;
    kernel.clearFaults();
    this.#expressions.apply(rowCount, placeOf, this.location);
    this.#tally.roundedValues += kernel.checkRows(rowCount);
    if (this.#isFirstBatch) this.#findShortenedIds(rowCount);
    this.#ids.sample(rowCount);
    for (let row = 0; row < rowCount; ) {
      row = kernel.addRows(row, rowCount);
      if (kernel.needsSpill()) await this.#spill();
    }
    kernel.countEmptyValues(rowCount);
    this.#expressions.countUnmatched();
    this.#account(rowCount, placeOf);
    await pause(this.#context.signal);
  }

  #findShortenedIds(rowCount: number): void {
    this.#isFirstBatch = false;
    for (const { name, column } of this.#idColumns) {
      if (showsShortenedIds(this.engine, this.cells, column, rowCount)) this.#shortenedColumns.add(name);
    }
  }

  /** Some rows reach their sums only as the table is emptied. */
  #checkSums(): void {
    const overflowed = this.#context.job.schema.metrics[this.engine.exports.overflowedMetric()];
    if (overflowed) throw new DataError(`${this.location}: the sum ${quote(overflowed.name)} has passed 26 digits.`);
  }

  #account(rowCount: number, placeOf: (row: number) => RowPlace): void {
    const kernel = this.engine.exports;
    this.#checkSums();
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

  noteUndated(): void {
    this.#tally.undatedRows = (this.#tally.undatedRows ?? 0) + 1;
  }

  advance(bytes: number): void {
    this.#context.onBytes?.(bytes);
  }

  begin(firstRecord: number): void {
    this.firstRecord = firstRecord;
    this.#isFirstBatch = true;
    this.#ids.startObject();
  }

  /** Call it after the last spill. */
  finish(): Tally {
    this.#checkSums();
    const kernel = this.engine.exports;
    kernel.release(this.cells);
    this.#expressions.release();
    const empty = this.#context.job.schema.metrics.map(
      ({ name, where }, index) => [name, kernel.emptyValuesOf(index) - this.#expressions.unmatched(where)] as const,
    );
    const having = (trait: ColumnTrait): string[] => this.#columns.filter((_, at) => kernel.columnHasTrait(at, trait));
    return {
      ...this.#tally,
      listColumns: [...having(ColumnTrait.List), ...this.#expressions.listColumns(2)],
      anyListColumns: [...having(ColumnTrait.InList), ...this.#expressions.listColumns(1)],
      misfitValues: Object.fromEntries(this.#expressions.misfits),
      idForms: this.#ids.forms(),
      paddedColumns: having(ColumnTrait.Padded),
      shortenedColumns: [...this.#shortenedColumns],
      emptyValues: Object.fromEntries(empty.filter(([, count]) => count > 0)),
    };
  }
}
