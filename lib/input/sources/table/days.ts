/** Which files may have rows of a day, as far as a table's metadata shows. */

import type { TimeOptions } from '../../../job/input-options.js';
import { parseTimeFormat } from '../../../job/time-format.js';
import { startEngine } from '../../../kernel/engine.js';
import { DayReader } from '../../time/day-reader.js';
import { lastOf } from '../../view/columns.js';
import type { ColumnPath, DayRule, ValueType } from '../../view/view.js';

/** The least and the greatest of some values, spelled as view/values.ts spells them. Either may be unknown. */
export type Bounds = [least: string | undefined, greatest: string | undefined];

/** What is known of one column of a file. */
export interface Evidence {
  /** The value of every row. */
  value?: string | null;
  bounds?: Bounds[];
  rows?: number;
  nulls?: number;
}

export interface Verdict {
  /** No row lies outside these days. */
  first: number;
  last: number;
  /** Rows known to have no day; absent if the metadata does not say. */
  undated?: number;
  /** Whether every row is known to have a day. */
  isDated: boolean;
}

const ISO_DATE = /^\d{4}-\d\d-\d\d/;
/** Delta Lake cuts longer bounds short, and may leave them equal. */
const WHOLE_TEXT_LENGTH = 32;
const NO_DAYS = { first: Infinity, last: -Infinity };

export class DayJudge {
  readonly type: ValueType | undefined;
  /** Rows with no day in all the files that were judged, those ruled out too. */
  undatedRows = 0;
  readonly #day: number | undefined;
  readonly #nulls: string[];
  readonly #days: DayReader;
  readonly #time: TimeOptions;
  readonly #numbersRise: boolean;

  /** With no `day`, every file passes. */
  constructor(
    readonly path: ColumnPath,
    time: TimeOptions,
    { day, nulls = [] }: { day?: number; nulls?: string[] } = {},
  ) {
    this.#day = day;
    this.#nulls = nulls;
    this.type = lastOf(path).type;
    // A format is for times that the table keeps as text or numbers, and a date is the same in every zone.
    const format = this.type === 'text' || this.type === 'integer' ? time.format : undefined;
    this.#time = this.type === 'date' ? { column: time.column, zone: 'UTC' } : { ...time, format };
    this.#days = new DayReader(startEngine(), this.#time);
    this.#numbersRise =
      format === undefined || parseTimeFormat(format).unit !== undefined || /^(%Y|yyyy)(%m|MM)(%d|dd)/.test(format);
  }

  /** Whether values within `bounds` may fall on the day. */
  admits(bounds: Bounds): boolean {
    return this.#spans(this.#daysOf(bounds));
  }

  mayHold(evidence: Evidence): boolean {
    return this.#spans(this.#weigh(evidence));
  }

  /** For a data file. Nothing if it has no row of the day. */
  judge(evidence: Evidence): Verdict | undefined {
    const verdict = this.#weigh(evidence);
    this.undatedRows += verdict.undated ?? 0;
    return this.#spans(verdict) ? verdict : undefined;
  }

  /** What a reader must do to a file that passed: nothing, if all its rows are of the day. */
  ruleFor({ first, last, undated, isDated }: Verdict): DayRule | undefined {
    if (this.#day === undefined || (isDated && first === last)) return undefined;
    return { path: this.path, time: this.#time, nulls: this.#nulls, day: this.#day, reportsUndated: !undated };
  }

  #spans({ first, last }: { first: number; last: number }): boolean {
    return this.#day === undefined || (first <= this.#day && this.#day <= last);
  }

  #weigh({ value, bounds = [], rows, nulls }: Evidence): Verdict {
    if (rows === 0) return { ...NO_DAYS, isDated: true };
    const isNull = value === undefined ? rows !== undefined && nulls === rows : !value || this.#nulls.includes(value);
    if (isNull) {
      return { ...NO_DAYS, undated: rows ?? 1, isDated: false };
    }
    if (value) {
      const day = this.#days.dayOf(value);
      return { first: day ?? -Infinity, last: day ?? Infinity, undated: 0, isDated: day !== undefined };
    }
    const spans = bounds.map((pair) => this.#daysOf(pair));
    const first = Math.max(...spans.map((span) => span.first));
    const last = Math.min(...spans.map((span) => span.last));
    return { first, last, undated: nulls, isDated: nulls === 0 };
  }

  #daysOf([least, greatest]: Bounds): { first: number; last: number } {
    const [low, high] = this.#timesOf(least, greatest);
    const dayOf = (text: string | undefined) => (text === undefined ? undefined : this.#days.dayOf(text));
    return { first: dayOf(low) ?? -Infinity, last: dayOf(high) ?? Infinity };
  }

  /** Text and numbers are ordered as such, which is not always the order of their times. */
  #timesOf(least: string | undefined, greatest: string | undefined): Partial<Bounds> {
    if (this.type !== 'text' && this.type !== 'integer') return [least, greatest];
    if (least === undefined || greatest === undefined) return [];
    if (least === greatest && least.length < WHOLE_TEXT_LENGTH) return [least, greatest];
    if (this.type === 'integer') {
      return this.#numbersRise && least.length === greatest.length && !least.startsWith('-') ? [least, greatest] : [];
    }
    const [from, to] = [least, greatest].map((text) => ISO_DATE.exec(text)?.[0]);
    // Each value may end in any offset.
    return from && to && this.#time.format === undefined ? [`${from}T00:00:00+14:00`, `${to}T23:59:59-12:00`] : [];
  }
}
