import type { Day } from '../../common/days.js';
import { UsageError } from '../../common/errors.js';
import type { KeyValues } from '../../store/manifest.js';
import type { Groups } from '../merge/groups.js';
import type { Grouping } from '../merge/spec.js';
import type { QueryOptions, Scope } from '../options.js';
import type { Plan } from '../plan/plan.js';
import { firstDayOf } from './periods.js';
import { lastKnownDay, type Shown, Timeline } from './timeline.js';
import { TrailingUnion } from './trailing.js';

const MAX_LENGTH = 10_000;

/** A row of an answer, and the index at which the lanes hold its values. */
export type KeyedGroup = readonly [group: number, key: KeyValues];

/** Trailing windows of `length` periods along one column of the key. A cumulative row's window has no start. */
export class Window {
  readonly #length: number;
  readonly #timeline: Timeline;
  readonly #isCumulative: boolean;

  /** Undefined when each row covers its own period alone. */
  static of({ window, cumulative }: QueryOptions, by: readonly Grouping[]): Window | undefined {
    if (cumulative && window !== undefined) {
      throw new UsageError('--cumulative cannot go with --window: a row covers either all earlier periods or a few.');
    }
    if (cumulative) return new Window(Number.POSITIVE_INFINITY, Timeline.within(by, '--cumulative'));
    if (window === undefined) return undefined;
    if (window > MAX_LENGTH) throw new UsageError(`--window must be at most ${MAX_LENGTH}, not ${window}.`);
    return new Window(window, Timeline.within(by, '--window'));
  }

  private constructor(length: number, timeline: Timeline) {
    this.#length = length;
    this.#timeline = timeline;
    this.#isCumulative = !Number.isFinite(length);
  }

  /** The first day that the row for the period of `from` takes in, when that is the first row. */
  reach(from: Day): Day {
    if (this.#isCumulative) return from;
    return firstDayOf(this.#timeline.calendar, this.#timeline.numberOf(from) - this.#length + 1);
  }

  /** For a question with no first day, whose earliest windows have nothing behind them. */
  shortWindowWarnings(firstStored: Day): string[] {
    if (this.reach(firstStored) === firstStored) return [];
    return [`The store starts on ${firstStored}, so windows that reach back past that day may be low.`];
  }

  /** The periods that the windows of these rows take events from, and the rows' own. */
  periodsBehind(labels: readonly unknown[], { daysWithRows }: Plan): unknown[] {
    const timeline = this.#timeline;
    const ends = [...new Set(labels)].map((label) => timeline.numberOf(String(label)));
    const filled = [...new Set(daysWithRows.map((day) => timeline.numberOf(day)))];
    const reached = filled.filter((period) => ends.some((end) => period <= end && period > end - this.#length));
    return [...labels, ...reached.map((period) => timeline.labelOf(period))];
  }

  /** Every window that holds something and ends from `from` to `to`. Each is valid until the next is asked for. */
  *slide(groups: Groups, { from, to }: Scope, plan: Plan): Iterable<KeyedGroup> {
    const timeline = this.#timeline;
    const shown = timeline.shown(from, this.#isCumulative ? lastKnownDay(to, plan) : to, plan);
    const spare = groups.keys.length;

    for (const series of timeline.seriesIn(groups)) {
      const lanes = groups.lanes.map((lane) => ({
        lane,
        trailing: new TrailingUnion<Uint8Array>((a, b) => lane.unionOf([a, b])),
      }));
      for (const period of this.#periodsReachedFrom([...series.groupAt.keys()], shown)) {
        const [group, isShown] = [series.groupAt.get(period), shown.has(period)];
        for (const { lane, trailing } of lanes) {
          const bytes = group === undefined ? undefined : lane.bytes(group);
          if (bytes) trailing.add(period, bytes);
          if (isShown) lane.lend(spare, trailing.since(period - this.#length + 1));
        }
        if (isShown) yield [spare, timeline.keyAt(series, period)];
      }
    }
  }

  /** In order, `periods` and the shown ones whose windows hold one of them. */
  *#periodsReachedFrom(periods: readonly number[], shown: Shown): Iterable<number> {
    for (const [index, period] of periods.entries()) {
      const end = Math.min(period + this.#length, periods[index + 1] ?? Number.POSITIVE_INFINITY);
      for (let next = period; next < end; next = shown.after(next)) yield next;
    }
  }
}
