/**
 * Which segments a store should have. A finished month is one, by day and in total. The running month is kept in
 * weeks and then days, so a daily run writes each row again three times in all, however long the store grows.
 * Finished weeks and years also have totals of the small grains, for ranges that cut months and for long ones.
 */
import { addDays, type Day, isDay } from '../../common/days.js';
import type { WeekStart } from '../../job/schema.js';
import { type Calendar, firstDayOf, periodNumber } from '../../query/calendar/periods.js';
import { holdsDay, type SegmentShape, type Span } from '../../store/segments/entries.js';

function groupBy(days: readonly Day[], labelOf: (day: Day) => string | number): Day[][] {
  const groups = new Map<string | number, Day[]>();
  for (const day of days) if (!groups.get(labelOf(day))?.push(day)) groups.set(labelOf(day), [day]);
  return [...groups.values()];
}

function yearOf(day: Day): Span {
  return { first: `${day.slice(0, 4)}-01-01`, last: `${day.slice(0, 4)}-12-31` };
}

function monthOf(day: Day): Span {
  const first = `${day.slice(0, 7)}-01`;
  const ends = ['31', '30', '29', '28'].map((end) => `${day.slice(0, 7)}-${end}`);
  return { first, last: ends.find(isDay) ?? first };
}

/** Cut at the ends of its month, so that segments nest. */
function weekOf(day: Day, weeks: Calendar): Span {
  const month = monthOf(day);
  const first = firstDayOf(weeks, periodNumber(weeks, day));
  const last = addDays(first, 6);
  return { first: holdsDay(month, first) ? first : month.first, last: holdsDay(month, last) ? last : month.last };
}

/** A period, and those of its dates that are stored. */
export interface Candidate extends Pick<SegmentShape, 'period' | 'daily'> {
  dates: Day[];
}

/** `dates` are the stored ones in order. With `ran`, only the periods that a run of those dates can have changed. */
export function candidatesOf(
  dates: readonly Day[],
  ran: Span | undefined,
  isClosed: boolean,
  weekStart?: WeekStart,
): Candidate[] {
  const calendar = { period: 'week', weekStart } as const;
  const newest = dates.at(-1) ?? '';
  // Days that are run one after another, though later ones are stored, must not remake their month each time.
  const awaited = ran && !dates.includes(addDays(ran.last, 1)) ? ran.last : undefined;
  const isFinished = (span: Span): boolean =>
    isClosed || (span.last <= newest && !(awaited && holdsDay(span, awaited) && awaited < span.last));
  // A run after a gap finishes the periods that end in the gap.
  const before = ran && dates.findLast((date) => date < ran.first);
  const isAffected = ({ first, last }: Span): boolean =>
    !ran || (first <= ran.last && (before ? last > before : last >= ran.first));

  const ofWeek = (week: Day[]): Candidate[] =>
    isFinished(weekOf(week[0] ?? '', calendar))
      ? [{ period: 'week', daily: true, dates: week }]
      : week.map((date) => ({ period: 'day', daily: true, dates: [date] }));
  const ofMonth = (month: Day[]): Candidate[] => {
    const span = monthOf(month[0] ?? '');
    if (!isAffected(span)) return [];
    const weeks = groupBy(month, (date) => periodNumber(calendar, date));
    if (!isFinished(span)) return weeks.flatMap(ofWeek);
    const totals = weeks.map((week): Candidate => ({ period: 'week', daily: false, dates: week }));
    return [{ period: 'month', daily: true, dates: month }, ...totals];
  };
  const ofYear = (year: Day[]): Candidate[] => {
    const span = yearOf(year[0] ?? '');
    const months = groupBy(year, (date) => date.slice(0, 7));
    const isWanted = months.length > 1 && isAffected(span) && isFinished(span);
    return [...months.flatMap(ofMonth), ...(isWanted ? [{ period: 'year' as const, daily: false, dates: year }] : [])];
  };
  return groupBy(dates, (date) => date.slice(0, 4)).flatMap(ofYear);
}
