import { type Day, daysBetween } from '../../common/days.js';
import type { QueryContext } from '../context.js';
import type { Plan } from '../plan/plan.js';
import { type Calendar, FIRST_DAY, firstDayOf, lastDayOf, periodNumber } from './periods.js';

const MAX_NAMED = 24;

/** Names those of an answer's periods that the question or the store holds only a part of. Days before `from` are history. */
export function partialPeriodWarnings(
  { onPartialPeriod }: QueryContext,
  { isWholeDay }: Plan,
  calendar: Calendar | undefined,
  labels: Iterable<unknown>,
  from: Day = FIRST_DAY,
): string[] {
  // A day that is not whole has a warning already.
  if (!calendar || (calendar.period === 'day' && !onPartialPeriod)) return [];
  const { period } = calendar;
  const partial = [...new Set(labels)]
    .filter((label) => typeof label === 'string')
    .sort()
    .flatMap((label) => {
      const number = periodNumber(calendar, label);
      const days = daysBetween(firstDayOf(calendar, number), lastDayOf(calendar, number));
      const whole = days.filter((day) => day >= from && isWholeDay(day)).length;
      return whole < days.length ? { label, text: `${label} (${whole} of ${days.length} days)` } : [];
    });
  for (const { label } of partial) onPartialPeriod?.(period, label);
  if (partial.length === 0 || onPartialPeriod) return [];
  const named = partial.slice(0, MAX_NAMED).map(({ text }) => text);
  if (partial.length > MAX_NAMED) named.push(`and ${partial.length - MAX_NAMED} more`);
  return [`Only part of the ${period} is counted for ${named.join(', ')}. A partial ${period} may look low.`];
}
