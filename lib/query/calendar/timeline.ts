import type { Day } from '../../common/days.js';
import { UsageError } from '../../common/errors.js';
import type { KeyValues } from '../../store/manifest.js';
import type { Groups } from '../merge/groups.js';
import { hashOfKey, KeyIndex } from '../merge/key-index.js';
import { type Grouping, isPeriodic } from '../merge/spec.js';
import type { Plan } from '../plan/plan.js';
import { type Calendar, periodLabel, periodNumber } from './periods.js';

/** The groups that differ only in their period. */
export interface Series {
  /** Of one of them. */
  key: KeyValues;
  /** By the number of the period, in order. */
  groupAt: Map<number, number>;
}

/** The periods that may have a row. */
export interface Shown {
  has(period: number): boolean;
  /** The nearest later one, or infinity. */
  after(period: number): number;
}

/** The column of a question's key along which time runs. It remembers labels, which every series repeats. */
export class Timeline {
  readonly calendar: Calendar;
  readonly column: number;
  readonly #numbers = new Map<string, number>();
  readonly #labels = new Map<number, string>();

  constructor(calendar: Calendar, column: number) {
    this.calendar = calendar;
    this.column = column;
  }

  /** `asker` is the flag or question that needs one period. */
  static within(by: readonly Grouping[], asker: string): Timeline {
    const [only, ...others] = by.filter(isPeriodic);
    if (only && others.length === 0) return new Timeline(only, by.indexOf(only));
    throw new UsageError(`${asker} needs just one of day, week, month, quarter and year in --by.`);
  }

  /** `text` is a day, or a period's label. */
  numberOf(text: string): number {
    const number = this.#numbers.get(text) ?? periodNumber(this.calendar, text);
    this.#numbers.set(text, number);
    return number;
  }

  labelOf(period: number): string {
    const label = this.#labels.get(period) ?? periodLabel(this.calendar, period);
    this.#labels.set(period, label);
    return label;
  }

  keyAt({ key }: Series, period: number): KeyValues {
    return key.with(this.column, this.labelOf(period));
  }

  /** One at a time, since a map for each would take more memory than the groups do. */
  *seriesIn({ keys }: Groups): Iterable<Series> {
    const others = [...(keys[0] ?? []).keys()].filter((column) => column !== this.column);
    const index = new KeyIndex();
    const members: number[][] = [];
    for (const [group, key] of keys.entries()) {
      const number = index.numberOf(key.with(this.column, null), hashOfKey(key, others));
      if (!members[number]?.push(group)) members[number] = [group];
    }
    for (const groups of members) {
      const dated = groups.map((group) => [this.numberOf(keys[group]?.[this.column] ?? ''), group] as const);
      yield { key: keys[groups[0] ?? 0] ?? [], groupAt: new Map(dated.sort(([a], [b]) => a - b)) };
    }
  }

  /**
   * The periods from `from` to `to`, which default to the ends of the store. Outside those, only a period with events
   * of its own is shown: a stray event makes one row.
   */
  shown(from: Day | undefined, to: Day | undefined, { span, daysWithRows }: Plan): Shown {
    const numberOf = (day: Day | undefined, otherwise: number) => (day ? this.numberOf(day) : otherwise);
    const earliest = numberOf(from, Number.NEGATIVE_INFINITY);
    const [first, last] = [numberOf(from ?? span?.first, earliest), numberOf(to ?? span?.last, earliest)];
    const isInside = (period: number) => period >= first && period <= last;
    const strays = [...new Set(daysWithRows.map((day) => this.numberOf(day)))]
      .filter((period) => period >= earliest && !isInside(period))
      .sort((a, b) => a - b);
    return {
      has: (period) => isInside(period) || strays.includes(period),
      after(period) {
        if (isInside(period + 1)) return period + 1;
        const stray = strays.find((other) => other > period) ?? Number.POSITIVE_INFINITY;
        return period < first && first <= last ? Math.min(first, stray) : stray;
      },
    };
  }
}

/** `to`, unless the store ends before it. Nothing is known of later periods, so nothing carries over into them. */
export function lastKnownDay(to: Day | undefined, { span }: Plan): Day | undefined {
  return to && span && to < span.last ? to : undefined;
}
