/** The views that have periods. */
import type { Cell, Row } from '../../../common/table.js';
import { periodNumber } from '../../../query/calendar/periods.js';
import { chartCard, cohortCard, cohortLead, growthLead, legend } from '../../cards.js';
import { COLOUR_COUNT, type Figure, type PeriodFigure } from '../../charts/model.js';
import { cohortsOf, figureOf, growthChart, periodFigure, periodsOf, valueText } from '../../figures.js';
import type { Question } from '../question.js';
import { messageCard, noValueCard, type Result, valueButton } from '../result.js';
import { cardsByValue, MAX_CARDS } from './by-value.js';
import { type Inquiry, needsDays } from './inquiry.js';

const MAX_COHORTS = 27;

/** Without the periods that only stray events reach, since one wrong clock would squeeze the rest out of sight. */
function chartedRows(inquiry: Inquiry, rows: readonly Row[], column: string = inquiry.question.period): Row[] {
  const { calendar } = inquiry;
  const { first = '', last = '' } = inquiry.days ?? {};
  const [least, most] = [periodNumber(calendar, first), periodNumber(calendar, last)];
  const dated = rows.filter((row) => row[column] !== null);
  const covered = dated.filter((row) => {
    const number = periodNumber(calendar, String(row[column]));
    return least <= number && number <= most;
  });
  return covered.length > 0 ? covered : dated;
}

/** Windows and growth look back before the range, and so have rows for values with no event in it. */
function valuesToDraw({ by }: Question, largest: readonly Cell[], rows: readonly Row[], most: number): Cell[] {
  return by ? [...new Set([...largest, ...rows.map((row) => row[by] ?? null)])].slice(0, most) : [];
}

function windowLead({ period, window }: Question): string {
  if (!window) return '';
  if (window === 'cumulative') return `Each point covers all from the first day to the end of its ${period}.`;
  return `Each point covers the ${window} ${period}s that end with it.`;
}

/** The highest period and the latest. */
function landmarks(figures: readonly PeriodFigure[]): Figure[] {
  const latest = figures.at(-1);
  if (!latest || figures.length < 2) return [];
  const highest = figures.reduce((most, figure) => (figure.estimate > most.estimate ? figure : most));
  const titled = (title: string, figure: PeriodFigure): Figure => ({
    ...figure,
    label: `${title}: ${figure.label}${figure.partial ? ' (partial)' : ''}`,
  });
  return highest === latest
    ? [titled('Latest and highest', latest)]
    : [titled('Highest', highest), titled('Latest', latest)];
}

export async function trend(inquiry: Inquiry): Promise<Result> {
  const { metric, period, by, window } = inquiry.question;
  const metrics = [metric];
  const askTotal = async () => {
    const { columns, rows } = await inquiry.ask({ command: 'query', options: { ...inquiry.scope, metrics } });
    const headlines = rows
      .filter((row) => row[metric] !== null)
      .map((row) => figureOf(`${metric} in all`, row, metric));
    return { headlines, table: { columns, rows } };
  };
  if (!inquiry.days) {
    const cards = [messageCard(needsDays('a trend'))];
    return { ...(await askTotal()), lead: '', cards };
  }

  const { values: largest, scope, note } = await inquiry.largest(COLOUR_COUNT);
  const reach = window === 'cumulative' ? { cumulative: true } : { window: window ? Number(window) : undefined };
  const [table, { headlines }] = await Promise.all([
    inquiry.ask({ command: 'query', options: { ...scope, by: by ? [period, by] : [period], metrics, ...reach } }),
    askTotal(),
  ]);
  const periods = periodsOf(inquiry.calendar, table);
  const rows = chartedRows(inquiry, table.rows).filter((row) => row[metric] !== null);
  const title = `${metric} by ${period}`;
  const values = valuesToDraw(inquiry.question, largest, rows, COLOUR_COUNT);
  const figures = rows
    .map((row) => ({ ...periodFigure(row, metric, periods), line: values.indexOf(row[by] ?? null) }))
    .filter(({ line }) => !by || line >= 0);
  const lead = (windowLead(inquiry.question) + note).trim();
  if (figures.length === 0) {
    const cards = [noValueCard(metric)];
    return { lead, headlines, cards, table };
  }
  if (!by) {
    const cards = [chartCard(title, { kind: 'series', period: periods.period, figures }, { wide: true })];
    return { lead, headlines: [...headlines, ...landmarks(figures)], cards, table };
  }
  const below = legend(values.map((value) => valueButton(by, value)));
  const cards = [
    chartCard(`${title} and ${by}`, { kind: 'lines', labels: values.map(valueText), figures }, { wide: true, below }),
  ];
  return { lead, headlines, cards, table, dimensions: inquiry.dimensions(by) };
}

export async function growth(inquiry: Inquiry): Promise<Result | string> {
  if (!inquiry.days) return needsDays('growth');
  const { metric, period, by } = inquiry.question;
  const { values: largest, scope, note } = await inquiry.largest(MAX_CARDS);
  const table = await inquiry.ask({
    command: 'growth',
    options: { ...scope, by: by ? [period, by] : [period], metric },
  });
  const values = valuesToDraw(inquiry.question, largest, table.rows, MAX_CARDS);
  const cards = cardsByValue(inquiry, values, table.rows, `${metric} by ${period}`, (rows) =>
    growthChart(chartedRows(inquiry, rows), periodsOf(inquiry.calendar, table)),
  );
  return { lead: growthLead(period, metric) + note, cards, table, dimensions: inquiry.dimensions(by) };
}

/** Those of the latest cohorts. */
function recentRows({ calendar }: Inquiry, rows: readonly Row[]): Row[] {
  const numberOf = (label: unknown): number => periodNumber(calendar, String(label));
  const last = rows.reduce((latest, row) => Math.max(latest, numberOf(row.period)), -Infinity);
  return rows.filter((row) => numberOf(row.cohort) > last - MAX_COHORTS);
}

export async function retention(inquiry: Inquiry): Promise<Result | string> {
  if (!inquiry.days) return needsDays('retention');
  const { metric, cohort, start, return: back } = inquiry.question;
  const { period } = inquiry.calendar;
  const sides = {
    new: cohort === 'new' || undefined,
    start: start.trim() || undefined,
    return: back.trim() || undefined,
  };
  const table = await inquiry.ask({
    command: 'retention',
    options: { ...inquiry.scope, by: period, metric, ...sides },
  });
  const rows = chartedRows(inquiry, table.rows, 'period');
  const cohorts = cohortsOf(recentRows(inquiry, rows), metric, periodsOf(inquiry.calendar, table));
  const isCut = rows.filter(({ offset }) => offset === 0).length > cohorts.length;
  const lead = cohortLead(period, sides.new ? `first-time ${metric}` : metric, cohorts);
  return {
    lead: isCut ? `${lead} The grid has the last ${MAX_COHORTS} ${period}s, and the rows have all.` : lead,
    cards: [cohortCard(period, metric, cohorts)],
    table,
  };
}
