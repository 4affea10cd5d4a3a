/** Growth and frequency, which follow single ids from day to day. */
import { DEFAULT_DISTINCT_TYPE, keepsIds, keepsNumbers } from '../../metrics/index.js';
import { answerFrequency } from '../../query/frequency.js';
import { answerGrowth } from '../../query/growth.js';
import { metricNamed } from '../../query/names.js';
import type { SeriesChart } from '../charts/model.js';
import { frequencyChart, frequencyUnit, growthChart, periodsOf } from '../figures.js';
import type { Report } from './model.js';
import { cohortSeries } from './over-time.js';
import type { Questions } from './questions.js';

/** 1, 2, 5, 10, 20 and so on, since a number may be days or cents. */
const FREQUENCY_STEPS = Array.from({ length: 12 }, (_, power) => [1, 2, 5].map((step) => step * 10 ** power)).flat();
const MAX_FREQUENCY_BARS = 10;

/** Some hold for any young store, such as what "new" means there. So they stand beside their chart, and no higher. */
function ownWarnings(questions: Questions, warnings: string[]): string[] {
  return warnings.filter((warning) => !questions.warnings.has(warning));
}

export async function gatherGrowth(questions: Questions, series: SeriesChart[]): Promise<Report['growth']> {
  const { context, dataset, metric, scope } = questions;
  if (!keepsIds(metricNamed(dataset.schema, metric))) return `Growth needs a metric of type ${DEFAULT_DISTINCT_TYPE}.`;
  const shown = cohortSeries(series);
  if (!shown || shown.figures.length < 2) return 'Growth needs two days or more.';
  const answer = await answerGrowth(context, { ...scope, by: [shown.period], metric });
  const chart = growthChart(answer.rows, periodsOf(questions.calendar(shown.period), answer));
  return { chart, notes: ownWarnings(questions, answer.warnings) };
}

export async function gatherFrequency(questions: Questions, [daily]: SeriesChart[]): Promise<Report['frequency']> {
  const { context, dataset, scope } = questions;
  const metric = metricNamed(dataset.schema, questions.metric);
  if (!keepsIds(metric)) return `Frequency needs a metric of type ${DEFAULT_DISTINCT_TYPE}.`;
  if (!keepsNumbers(metric) && (daily?.figures.length ?? 0) < 2) return 'Frequency needs two days or more.';
  const ask = (atLeast: number[]) => answerFrequency(context, { ...scope, metric: metric.name, atLeast });
  const all = await ask(FREQUENCY_STEPS);
  const reached = all.rows.filter((row, index) => index === 0 || Number(row[metric.name]) > 0);
  const shown = reached.filter((_, index) => index % Math.ceil(reached.length / MAX_FREQUENCY_BARS) === 0);
  // A warning may be about a step that is not shown.
  const isDoubted = ownWarnings(questions, all.warnings).length > 0;
  const { warnings } = isDoubted ? await ask(shown.map((row) => Number(row.at_least))) : all;
  return {
    unit: frequencyUnit(metric),
    chart: frequencyChart(shown, metric.name),
    notes: ownWarnings(questions, warnings),
  };
}
