import type { Row } from '../../common/table.js';
import type { Dataset } from '../../job/schema.js';
import type { Answer } from '../../query/answer/answer.js';
import type { Calendar, Period } from '../../query/calendar/periods.js';
import { localQueryContext, type QueryContext } from '../../query/context.js';
import type { QueryOptions, Scope } from '../../query/options.js';
import { answerQuery } from '../../query/query.js';
import { HEAT_MAP_SIZE } from '../figures.js';

/** The questions of one report: all about one metric and range of days, with their warnings gathered. */
export class Questions {
  readonly warnings = new Set<string>();
  /** A report draws partial periods pale, and so needs no warning about them. */
  readonly context: QueryContext;
  readonly #largest = new Map<string, Row[]>();

  constructor(
    readonly dataset: Dataset,
    readonly metric: string,
    readonly scope: Scope,
  ) {
    this.context = { ...localQueryContext(dataset), marksPartialPeriods: true };
  }

  calendar(period: Period): Calendar {
    return { period, weekStart: this.dataset.weekStart };
  }

  async noted(asked: Promise<Answer>): Promise<Answer> {
    const answer = await asked;
    for (const warning of answer.warnings) this.warnings.add(warning);
    return answer;
  }

  /** Rows whose days all lack the metric are left out. */
  async query(options: QueryOptions): Promise<Answer> {
    const answer = await this.noted(answerQuery(this.context, { ...this.scope, metrics: [this.metric], ...options }));
    return { ...answer, rows: answer.rows.filter((row) => row[this.metric] !== null) };
  }

  /** Enough for the bars, and for the heat map once null is left out. It is the dearest question, so asked once. */
  async largestValues(dimension: string): Promise<Row[]> {
    const rows = this.#largest.get(dimension) ?? (await this.query({ by: [dimension], top: HEAT_MAP_SIZE + 1 })).rows;
    this.#largest.set(dimension, rows);
    return rows;
  }
}
