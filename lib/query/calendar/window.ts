import type { Day } from '../../common/days.js';
import { UsageError } from '../../common/errors.js';
import type { KeyValues } from '../../store/manifest.js';
import type { Groups } from '../merge/groups.js';
import { KeyIndex } from '../merge/key-index.js';
import type { Grouping } from '../merge/spec.js';
import type { Scope } from '../options.js';
import type { Plan } from '../plan/plan.js';
import { firstDayOf, type Period, periodLabel, periodNumber } from './periods.js';
import { TrailingUnion } from './trailing.js';

const MAX_LENGTH = 10_000;

/** A row of an answer, and the index at which the lanes hold its values. */
export type KeyedGroup = readonly [group: number, key: KeyValues];

/** Trailing windows of `length` periods along one column of the key. */
export class Window {
  readonly #length: number;
  readonly #period: Period;
  readonly #column: number;

  constructor(length: number, by: readonly Grouping[]) {
    const [period, ...others] = by.flatMap((grouping) => grouping.period ?? []);
    if (!period || others.length > 0) throw new UsageError('--window needs just one of day, week and month in --by.');
    if (length > MAX_LENGTH) throw new UsageError(`--window must be at most ${MAX_LENGTH}, not ${length}.`);
    this.#length = length;
    this.#period = period;
    this.#column = by.findIndex((grouping) => grouping.period);
  }

  /** The first day of the window that ends in the period of `day`. */
  reach(day: Day): Day {
    return firstDayOf(this.#period, periodNumber(this.#period, day) - this.#length + 1);
  }

  /** For a question with no first day, whose earliest windows have nothing behind them. */
  shortWindowWarnings(firstStored: Day): string[] {
    if (this.reach(firstStored) === firstStored) return [];
    return [`The store starts on ${firstStored}, so windows that reach back past that day may be low.`];
  }

  /** The periods that the windows of these rows take events from, and the rows' own. */
  periodsBehind(labels: readonly unknown[], { daysWithRows }: Plan): unknown[] {
    const ends = [...new Set(labels)].map((label) => periodNumber(this.#period, String(label)));
    const filled = [...new Set(daysWithRows.map((day) => periodNumber(this.#period, day)))];
    const reached = filled.filter((period) => ends.some((end) => period <= end && period > end - this.#length));
    return [...labels, ...reached.map((period) => periodLabel(this.#period, period))];
  }

  /**
   * Every window that holds something and ends from `from` to `to`. Each is valid until the next is asked for.
   * Outside the days that the store covers, only a period with events of its own ends one: a stray event makes one row.
   */
  *slide(groups: Groups, { from, to }: Scope, { span, daysWithRows }: Plan): Iterable<KeyedGroup> {
    const numberOf = (day: Day | undefined, otherwise: number) => (day ? periodNumber(this.#period, day) : otherwise);
    const firstShown = numberOf(from, Number.NEGATIVE_INFINITY);
    const [first, last] = [numberOf(from ?? span?.first, firstShown), numberOf(to ?? span?.last, firstShown)];
    const filled = new Set(daysWithRows.map((day) => periodNumber(this.#period, day)));
    const lastShown = [...filled].reduce((latest, period) => Math.max(latest, period), last);
    const isShown = (period: number) =>
      (period >= first && period <= last) || (period >= firstShown && filled.has(period));
    const spare = groups.keys.length;

    for (const { key, groupAt } of this.#seriesIn(groups)) {
      const lanes = groups.lanes.map((lane) => ({
        lane,
        trailing: new TrailingUnion<Uint8Array>((a, b) => lane.unionOf([a, b])),
      }));
      for (const period of this.#periodsReachedFrom([...groupAt.keys()], lastShown)) {
        const group = groupAt.get(period);
        for (const { lane, trailing } of lanes) {
          const bytes = group === undefined ? undefined : lane.bytes(group);
          if (bytes) trailing.add(period, bytes);
          if (isShown(period)) lane.lend(spare, trailing.since(period - this.#length + 1));
        }
        if (isShown(period)) yield [spare, key.with(this.#column, periodLabel(this.#period, period))];
      }
    }
  }

  /** Gathers the groups that differ only in their period. */
  #seriesIn(groups: Groups): { key: KeyValues; groupAt: Map<number, number> }[] {
    const index = new KeyIndex();
    const series: { key: KeyValues; groupAt: Map<number, number> }[] = [];
    for (const [group, key] of groups.keys.entries()) {
      const number = index.numberOf(key.with(this.#column, null), groups.seriesHashOf(key));
      series[number] ??= { key, groupAt: new Map() };
      series[number].groupAt.set(periodNumber(this.#period, key[this.#column] ?? ''), group);
    }
    return series;
  }

  /** In order, the periods up to `last` whose windows hold one of `periods`. */
  *#periodsReachedFrom(periods: number[], last: number): Iterable<number> {
    let next = Number.NEGATIVE_INFINITY;
    for (const period of periods.sort((a, b) => a - b)) {
      for (next = Math.max(next, period); next < period + this.#length && next <= last; next++) yield next;
    }
  }
}
