import { type Day, dayNumber } from '../../common/days.js';
import type { Plan } from '../plan/plan.js';
import { type Calendar, firstDayOf, periodNumber } from './periods.js';

/** An id that comes once a month looks new until the history is this long. */
const SHORT_HISTORY_DAYS = 28;

/** Says what "new" means, if the first period that is shown has little history behind it. */
export function shortHistoryWarnings(calendar: Calendar, from: Day | undefined, plan: Plan): string[] {
  const { span, daysWithRows, snapshot } = plan;
  const stored = snapshot.days.has(span?.first ?? null) ? span?.first : undefined;
  const first = stored ?? daysWithRows.filter((day) => !span || day >= span.first).sort()[0];
  if (!first) return [];
  const shown = from && firstDayOf(calendar, periodNumber(calendar, from));
  if (shown && dayNumber(shown) - dayNumber(first) >= SHORT_HISTORY_DAYS) return [];
  return [
    `"New" means new since the ${stored ? "store's first day" : 'first day that the filter keeps'}, ${first}. ` +
      `In the first ${calendar.period}s it takes in ids that were active before then.`,
  ];
}
