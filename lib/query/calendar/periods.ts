import { addDays, type Day, dayNumber, dayOfNumber } from '../../common/days.js';
import { ALL_PERIODS, type WeekStart } from '../../job/schema.js';

export type Period = (typeof ALL_PERIODS)[number];

/** A way to cut time into periods. */
export interface Calendar {
  period: Period;
  /** Monday by default. */
  weekStart?: WeekStart;
}

export const FIRST_DAY: Day = '0001-01-01';
export const LAST_DAY: Day = '9999-12-31';

/** The number of a day that starts a week. 1970-01-01 was a Thursday. */
const WEEK_ORIGINS: Record<WeekStart, number> = { monday: -3, sunday: -4, saturday: -5 };

/** A period is so many days or months, counted from an origin. */
const LENGTHS: Record<Period, { days: number } | { months: number }> = {
  day: { days: 1 },
  week: { days: 7 },
  month: { months: 1 },
  quarter: { months: 3 },
  year: { months: 12 },
};

export function isPeriod(name: string): name is Period {
  return ALL_PERIODS.some((period) => period === name);
}

function originOf({ period, weekStart = 'monday' }: Calendar): number {
  return period === 'week' ? WEEK_ORIGINS[weekStart] : 0;
}

/** The first month, from 0, of a day or a label. */
function monthOf(text: string): number {
  const inYear = text[5] === 'Q' ? 3 * (Number(text[6]) - 1) : Number(text.slice(5, 7) || 1) - 1;
  return Number(text.slice(0, 4)) * 12 + inYear;
}

/** Numbers periods so that neighbours differ by one. `text` is a day, or a period's label. */
export function periodNumber(calendar: Calendar, text: string): number {
  const length = LENGTHS[calendar.period];
  if ('months' in length) return Math.floor(monthOf(text) / length.months);
  return Math.floor((dayNumber(text) - originOf(calendar)) / length.days);
}

export function firstDayOf(calendar: Calendar, number: number): Day {
  if (number <= periodNumber(calendar, FIRST_DAY)) return FIRST_DAY;
  const length = LENGTHS[calendar.period];
  if ('days' in length) return dayOfNumber(number * length.days + originOf(calendar));
  const month = number * length.months;
  return `${String(Math.floor(month / 12)).padStart(4, '0')}-${String((month % 12) + 1).padStart(2, '0')}-01`;
}

export function lastDayOf(calendar: Calendar, number: number): Day {
  return number >= periodNumber(calendar, LAST_DAY) ? LAST_DAY : addDays(firstDayOf(calendar, number + 1), -1);
}

/** A week goes by its first day, and the longer periods by `2026-03`, `2026-Q1` and `2026`. */
export function periodLabel(calendar: Calendar, number: number): string {
  const day = firstDayOf(calendar, number);
  switch (calendar.period) {
    case 'month':
      return day.slice(0, 7);
    case 'quarter':
      return `${day.slice(0, 4)}-Q${(number % 4) + 1}`;
    case 'year':
      return day.slice(0, 4);
    default:
      return day;
  }
}
