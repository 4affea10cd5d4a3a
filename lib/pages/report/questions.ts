import type { Row, Table } from '../../common/table.js';
import type { Dataset } from '../../job/schema.js';
import type { Period } from '../../query/calendar/periods.js';
import { localQueryContext, type QueryContext } from '../../query/context.js';
import type { QueryOptions, Scope } from '../../query/options.js';
import { answerQuery } from '../../query/query.js';
import { HEAT_MAP_SIZE, type Periods } from '../figures.js';

/** The questions of one report: all about one metric and range of days, with their warnings gathered. */
export class Questions {
  readonly warnings = new Set<string>();
  /** A report draws partial periods pale, and so needs no warning about them. */
  readonly context: QueryContext;
  readonly #partial = new Set<string>();
  readonly #largest = new Map<string, Row[]>();

  constructor(
    readonly dataset: Dataset,
    readonly metric: string,
    readonly scope: Scope,
  ) {
    const onPartialPeriod = (period: Period, label: string) => this.#partial.add(`${period} ${label}`);
    this.context = { ...localQueryContext(dataset), onPartialPeriod };
  }

  /** It knows a period to be partial once some answer has had a row for it. */
  periods(period: Period): Periods {
    return { period, weekStart: this.dataset.weekStart, isPartial: (label) => this.#partial.has(`${period} ${label}`) };
  }

  async rowsOf(answer: Promise<Table>): Promise<Row[]> {
    const { rows, warnings } = await answer;
    for (const warning of warnings) this.warnings.add(warning);
    return rows;
  }

  /** Rows whose days all lack the metric are left out. */
  async query(options: QueryOptions): Promise<Row[]> {
    const rows = await this.rowsOf(answerQuery(this.context, { ...this.scope, metrics: [this.metric], ...options }));
    return rows.filter((row) => row[this.metric] !== null);
  }

  /** Enough for the bars, and for the heat map once null is left out. It is the dearest question, so asked once. */
  async largestValues(dimension: string): Promise<Row[]> {
    const rows = this.#largest.get(dimension) ?? (await this.query({ by: [dimension], top: HEAT_MAP_SIZE + 1 }));
    this.#largest.set(dimension, rows);
    return rows;
  }
}
