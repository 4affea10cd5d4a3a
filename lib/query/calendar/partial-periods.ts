import { daysBetween } from '../../common/days.js';
import type { QueryContext } from '../context.js';
import type { Plan } from '../plan/plan.js';
import { firstDayOf, lastDayOf, type Period, periodNumber } from './periods.js';

const MAX_NAMED = 24;

/** Names those of an answer's weeks or months that the question or the store holds only a part of. */
export function partialPeriodWarnings(
  { onPartialPeriod }: QueryContext,
  { isWholeDay }: Plan,
  period: Period | undefined,
  labels: Iterable<unknown>,
): string[] {
  // A day that is not whole has a warning already.
  if (!period || (period === 'day' && !onPartialPeriod)) return [];
  const partial = [...new Set(labels)]
    .filter((label) => typeof label === 'string')
    .sort()
    .flatMap((label) => {
      const number = periodNumber(period, label);
      const days = daysBetween(firstDayOf(period, number), lastDayOf(period, number));
      const whole = days.filter(isWholeDay).length;
      return whole < days.length ? { label, text: `${label} (${whole} of ${days.length} days)` } : [];
    });
  for (const { label } of partial) onPartialPeriod?.(period, label);
  if (partial.length === 0 || onPartialPeriod) return [];
  const named = partial.slice(0, MAX_NAMED).map(({ text }) => text);
  if (partial.length > MAX_NAMED) named.push(`and ${partial.length - MAX_NAMED} more`);
  return [`Only part of the ${period} is counted for ${named.join(', ')}. A partial ${period} may look low.`];
}
