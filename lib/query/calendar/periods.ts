import { addDays, type Day, dayNumber, dayOfNumber } from '../../common/days.js';
import { PERIODS } from '../../job/schema.js';

export type Period = (typeof PERIODS)[number];

export const FIRST_DAY: Day = '0001-01-01';
export const LAST_DAY: Day = '9999-12-31';

/** 1970-01-01 was a Thursday. */
const FIRST_MONDAY = -3;

export function isPeriod(name: string): name is Period {
  return PERIODS.some((period) => period === name);
}

/** Numbers periods so that neighbours differ by one. `text` is a day, or a period's label. */
export function periodNumber(period: Period, text: string): number {
  if (period === 'month') return Number(text.slice(0, 4)) * 12 + Number(text.slice(5, 7)) - 1;
  return period === 'day' ? dayNumber(text) : Math.floor((dayNumber(text) - FIRST_MONDAY) / 7);
}

export function firstDayOf(period: Period, number: number): Day {
  if (number <= periodNumber(period, FIRST_DAY)) return FIRST_DAY;
  if (period !== 'month') return dayOfNumber(period === 'day' ? number : number * 7 + FIRST_MONDAY);
  return `${String(Math.floor(number / 12)).padStart(4, '0')}-${String((number % 12) + 1).padStart(2, '0')}-01`;
}

export function lastDayOf(period: Period, number: number): Day {
  return number >= periodNumber(period, LAST_DAY) ? LAST_DAY : addDays(firstDayOf(period, number + 1), -1);
}

/** A week goes by its Monday, and a month by `YYYY-MM`. */
export function periodLabel(period: Period, number: number): string {
  return firstDayOf(period, number).slice(0, period === 'month' ? 7 : 10);
}
