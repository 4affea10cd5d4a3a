import { addDays, type Day } from '../../common/days.js';
import { PERIODS } from '../../job/schema.js';
import { firstDayOf, periodNumber } from '../../query/calendar/periods.js';
import type { Scope } from '../../query/options.js';
import { answerRetention } from '../../query/retention.js';
import type { Figure, SeriesChart } from '../charts/model.js';
import { cohortsOf, figureOf, periodFigure, periodsOf } from '../figures.js';
import type { Report } from './model.js';
import type { Questions } from './questions.js';

const TRAILING_DAYS = [30, 7];
const MAX_COHORTS = 12;
/** With fewer weeks than this, cohorts go by day. */
const FEWEST_WEEKS = 3;
const MOST_WEEKS = 26;

/** A chart for each period, from the day up; none if no row has a day. */
export async function gatherSeries(questions: Questions): Promise<SeriesChart[]> {
  const charts: SeriesChart[] = [];
  for (const period of PERIODS) {
    const answer = await questions.query({ by: [period] });
    const rows = answer.rows.filter((row) => row[period] !== null);
    if (rows.length === 0) return [];
    const periods = periodsOf(questions.calendar(period), answer);
    const figures = rows.map((row) => periodFigure(row, questions.metric, periods));
    charts.push({ kind: 'series', period, figures });
  }
  return charts;
}

/** The charts without the periods past `lastDay`, the last that a batch covers, which only stray events reach. */
export function upTo(questions: Questions, lastDay: Day | undefined, series: SeriesChart[]): SeriesChart[] {
  if (!lastDay) return series;
  return series.map((chart) => {
    const last = periodNumber(questions.calendar(chart.period), lastDay);
    return { ...chart, figures: chart.figures.filter(({ position }) => position <= last) };
  });
}

/** The whole range, and those of its last 30, 7 and 1 days that are shorter. */
export async function gatherHeadlines(questions: Questions, [daily]: SeriesChart[]): Promise<Figure[]> {
  const headline = async (label: string, range: Scope = {}): Promise<Figure> =>
    figureOf(label, (await questions.query(range)).rows[0], questions.metric);
  const headlines = [await headline('In all')];
  const [first, last] = [daily?.figures[0], daily?.figures.at(-1)];
  if (!first || !last || first === last) return headlines;
  for (const count of TRAILING_DAYS.filter((days) => days <= last.position - first.position)) {
    headlines.push(await headline(`Last ${count} days`, { from: addDays(last.label, 1 - count), to: last.label }));
  }
  return [...headlines, { ...last, label: `On ${last.label}` }];
}

/** The series whose periods suit following ids from one to the next. */
export function cohortSeries([daily, weekly, monthly]: SeriesChart[]): SeriesChart | undefined {
  const weeks = weekly?.figures.length ?? 0;
  return weeks < FEWEST_WEEKS ? daily : weeks > MOST_WEEKS ? monthly : weekly;
}

export async function gatherRetention(questions: Questions, series: SeriesChart[]): Promise<Report['retention']> {
  const chart = cohortSeries(series);
  const last = chart?.figures.at(-1);
  const shown = chart?.figures.filter(({ position }) => last && position > last.position - MAX_COHORTS) ?? [];
  if (!chart || !shown[0] || shown.length < 2) return 'Retention needs two days or more.';
  const { context, metric, scope } = questions;
  const { period } = chart;
  const calendar = questions.calendar(period);
  const start = shown[0] === chart.figures[0] ? scope.from : firstDayOf(calendar, shown[0].position);
  const answer = await questions.noted(answerRetention(context, { ...scope, from: start, by: period, metric }));
  const rows = answer.rows.filter((row) => shown.some(({ label }) => label === row.period));
  const cohorts = cohortsOf(rows, metric, periodsOf(calendar, answer));
  return { period, cohorts: cohorts.filter(({ returns }) => returns.length > 0) };
}
