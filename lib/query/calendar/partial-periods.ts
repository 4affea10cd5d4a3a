import { type Day, daysBetween } from '../../common/days.js';
import type { QueryContext } from '../context.js';
import type { Plan } from '../plan/plan.js';
import { type Calendar, FIRST_DAY, firstDayOf, lastDayOf, periodNumber } from './periods.js';

const MAX_NAMED = 24;

/** Those of an answer's periods that the question or the store holds only a part of, or nothing of. */
export class PartialPeriods {
  readonly labels: string[] = [];
  readonly #context: QueryContext;
  readonly #isWhole: (day: Day) => boolean;

  /** Days before `from` are history. */
  constructor(context: QueryContext, { isWholeDay }: Plan, from: Day = FIRST_DAY) {
    this.#context = context;
    this.#isWhole = (day) => day >= from && isWholeDay(day);
  }

  /** Adds the partial ones among `labels`, and returns the warning that names them. */
  check(calendar: Calendar, labels: Iterable<unknown>): string[] {
    const { period } = calendar;
    const named: string[] = [];
    for (const label of [...new Set(labels)].filter((own) => typeof own === 'string').sort()) {
      const days = daysIn(calendar, label);
      const whole = days.filter(this.#isWhole).length;
      if (whole === days.length) continue;
      this.labels.push(label);
      named.push(`${label} (${whole} of ${days.length} days)`);
    }
    // A day that the store lacks has a warning already.
    if (named.length === 0 || period === 'day' || this.#context.marksPartialPeriods) return [];
    if (named.length > MAX_NAMED) named.splice(MAX_NAMED, named.length, `and ${named.length - MAX_NAMED} more`);
    return [`Only part of the ${period} is counted for ${named.join(', ')}. A partial ${period} may look low.`];
  }
}

function daysIn(calendar: Calendar, label: string): Day[] {
  if (calendar.period === 'day') return [label];
  const number = periodNumber(calendar, label);
  return daysBetween(firstDayOf(calendar, number), lastDayOf(calendar, number));
}
