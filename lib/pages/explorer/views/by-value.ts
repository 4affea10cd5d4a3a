/** The views that take a range of days as a whole. */

import { quote, UsageError } from '../../../common/errors.js';
import { wholeNumbersIn } from '../../../common/numbers.js';
import type { Cell, Row } from '../../../common/table.js';
import { spellName } from '../../../expressions/index.js';
import { keepsNumbers } from '../../../metrics/index.js';
import { metricNamed } from '../../../query/names.js';
import { chartCard, overlapLead } from '../../cards.js';
import type { Chart } from '../../charts/model.js';
import {
  figureOf,
  filterFor,
  frequencyChart,
  frequencyUnit,
  HEAT_MAP_SIZE,
  heatMap,
  valueText,
} from '../../figures.js';
import type { Markup } from '../../markup.js';
import { narrowed } from '../question.js';
import { noValueCard, type Result, valueButton } from '../result.js';
import { type Inquiry, needsDays } from './inquiry.js';

export const MAX_CARDS = 6;
const MAX_BARS = 25;

/** A card for each value of the question's dimension; with no dimension, one card with this title. */
export function cardsByValue(
  { question: { by, metric } }: Inquiry,
  values: readonly Cell[],
  rows: readonly Row[],
  title: string,
  chartOf: (rows: readonly Row[]) => Chart,
): Markup[] {
  const whole = chartOf(rows);
  if (whole.figures.length === 0) return [noValueCard(metric)];
  if (!by) return [chartCard(title, whole, { wide: true })];
  return values.map((value) => chartCard(valueButton(by, value), chartOf(rows.filter((row) => row[by] === value))));
}

export async function top(inquiry: Inquiry): Promise<Result> {
  const { metric, by, top: count } = inquiry.question;
  const options = { ...inquiry.scope, by: [by], metrics: [metric], top: Number(count) };
  const table = await inquiry.ask({ command: 'query', options });
  const figures = table.rows
    .slice(0, MAX_BARS)
    .map((row) => ({ ...figureOf(valueText(row[by]), row, metric), filter: filterFor(by, [row[by]]) }));
  const caption = table.rows.length > MAX_BARS ? `the first ${MAX_BARS}` : undefined;
  return {
    lead: `The values of ${by} with the most ${metric}. Click one to filter by it.`,
    cards: [chartCard(`${metric} by ${by}`, { kind: 'bars', figures }, { wide: true, caption })],
    nothing: `Nothing matches this filter and these days with a value for ${metric}.`,
    table,
    dimensions: inquiry.dimensions(by),
  };
}

function stepsOf(text: string): number[] | undefined {
  if (!text.trim()) return undefined;
  const steps = wholeNumbersIn(text);
  // `1,500` may be one number or two.
  const mayBeGrouped = text.split(/,?\s+/).some((word) => /^-?\d{1,3}(,\d{3})+$/.test(word));
  if (steps && !mayBeGrouped) return steps;
  throw new UsageError(
    `"At least" takes whole numbers in plain digits, with a comma and a space between them, such as 1, 10, 1000, not ${quote(text)}.`,
  );
}

export async function frequency(inquiry: Inquiry): Promise<Result | string> {
  const { metric, by } = inquiry.question;
  const declared = metricNamed(inquiry.source.dataset.schema, metric);
  if (!inquiry.days && !keepsNumbers(declared)) return needsDays('counting days active');
  const atLeast = stepsOf(inquiry.question.atLeast);
  const { values, scope, note } = await inquiry.largest(MAX_CARDS);
  const table = await inquiry.ask({
    command: 'frequency',
    options: { ...scope, by: by ? [by] : undefined, metric, atLeast },
  });
  const unit = frequencyUnit(declared);
  return {
    lead: `How many ${metric} reach each number, by ${unit}.${note}`,
    cards: cardsByValue(inquiry, values, table.rows, `${metric} by ${unit}`, (rows) => frequencyChart(rows, metric)),
    table,
    dimensions: inquiry.dimensions(by),
  };
}

export async function overlap(inquiry: Inquiry): Promise<Result | string> {
  const { metric, by, where } = inquiry.question;
  const { values, scope, note } = await inquiry.largest(HEAT_MAP_SIZE, narrowed(where, `${spellName(by)} is not null`));
  if (values.length === 1) return `Overlap pairs the values of ${by}, and this filter and these days leave only one.`;
  const table = await inquiry.ask({ command: 'overlap', options: { ...scope, by, metric } });
  const chart = heatMap(table.rows, values.map(String), metric);
  return {
    lead: overlapLead(metric) + note,
    cards: [chartCard(`${metric} in common, by ${by}`, chart, { wide: true })],
    table,
    dimensions: inquiry.dimensions('a', 'b'),
    nothing: values.length > 0 ? `No two of these values of ${by} have ${metric} in common.` : undefined,
  };
}
