import { describeBytes, describeSeconds, grouped, marginText, plural } from '../../common/numbers.js';
import { UNDATED_BATCH } from '../../job/batches.js';
import type { RunStatistics } from '../../store/manifest.js';
import { chartCard, cohortCard, cohortLead, growthLead, overlapLead, tiles } from '../cards.js';
import { estimateText, figureText, percentText } from '../charts/figure-text.js';
import { type Chart, GROWTH_PARTS } from '../charts/model.js';
import { html, type Markup } from '../markup.js';
import type { Report } from './model.js';

const SERIES_TITLES = { day: 'Daily', week: 'Weekly', month: 'Monthly', quarter: 'Quarterly', year: 'Yearly' };

function numberRows(chart: Chart): Markup[] {
  if (chart.kind !== 'growth') {
    return chart.figures.map(
      (figure) => html`<tr><th>${figure.label}</th><td>${estimateText(figure)}</td><td>${marginText(figure)}</td></tr>`,
    );
  }
  const row = (label: string, cells: string[]): Markup =>
    html`<tr><th>${label}</th>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>`;
  return [
    row(chart.period, ['active', ...GROWTH_PARTS]),
    ...chart.figures.map((figure) => row(figure.label, [figure, ...figure.parts].map(figureText))),
  ];
}

/** The page's script draws the chart. Its numbers are also a table, for screen readers and where scripts are off. */
function card(
  title: string,
  chart: Chart,
  { notes = [], ...options }: { wide?: boolean; caption?: string; notes?: string[] } = {},
): Markup {
  const below = html`${notes.map((note) => html`<p class="note">${note}</p>`)}
    <details class="scrolls"><summary>Numbers</summary><table class="numbers">${numberRows(chart)}</table></details>`;
  return chartCard(title, chart, { ...options, below });
}

function section(title: string, lead: string, cards: Markup | Markup[]): Markup {
  return html`<section><h2>${title}</h2><p class="lead">${lead}</p><div class="cards">${cards}</div></section>`;
}

export function headlineSection({ headlines }: Report): Markup {
  return tiles(headlines);
}

export function seriesSection({ series, metric, weekStart }: Report): Markup {
  if (series.length === 0)
    return section('Over time', 'No row has a day: the range is empty, or the job has no time column.', []);
  const cards = series.map((chart) =>
    card(SERIES_TITLES[chart.period], chart, { wide: chart.period === 'day' && chart.figures.length > 1 }),
  );
  const firstDay = weekStart.charAt(0).toUpperCase() + weekStart.slice(1);
  return section('Over time', `Distinct ${metric} in each day, week and month. Weeks start on ${firstDay}.`, cards);
}

export function topValuesSection({ topValues, metric }: Report): Markup {
  if (topValues.length === 0) return section('Top values', 'There are no dimensions, or no rows.', []);
  const cards = topValues.map(({ dimension, chart }) => card(dimension, chart));
  return section('Top values', `The values with the most distinct ${metric}. One id may be under several.`, cards);
}

export function overlapSection({ overlap, metric }: Report): Markup {
  if (typeof overlap === 'string') return section('Overlap', overlap, []);
  const caption = `strongest: ${percentText(Math.max(...overlap.chart.figures.map(({ jaccard }) => jaccard)))}`;
  return section('Overlap', overlapLead(metric), card(overlap.dimension, overlap.chart, { wide: true, caption }));
}

export function growthSection({ growth, metric }: Report): Markup {
  if (typeof growth === 'string') return section('Growth', growth, []);
  const { chart, notes } = growth;
  return section('Growth', growthLead(chart.period, metric), card(`By ${chart.period}`, chart, { wide: true, notes }));
}

export function retentionSection({ retention, metric }: Report): Markup {
  if (typeof retention === 'string') return section('Retention', retention, []);
  const { period, cohorts } = retention;
  return section('Retention', cohortLead(period, metric, cohorts), cohortCard(period, metric, cohorts));
}

export function frequencySection({ frequency, metric }: Report): Markup {
  if (typeof frequency === 'string') return section('Frequency', frequency, []);
  const { unit, chart, notes } = frequency;
  return section('Frequency', `How many ${metric} reach each number.`, card(`By ${unit}`, chart, { notes }));
}

function rowFacts(statistics: RunStatistics): Markup {
  const { rows, countedRows, filteredRows, badRows, badRowsByCause, badRowSamples, emptyValues } = statistics;
  const fact = (name: string, count: number, kind = ''): Markup =>
    html`<tr class="${kind}"><th>${name}</th><td>${grouped(count)}</td></tr>`;
  const withoutValue = Object.entries(emptyValues).filter(([, count]) => count > 0);
  return html`
    <div class="card"><h3>Rows</h3>
      <table class="numbers">
        ${fact('Read', rows)}${fact('Counted', countedRows)}
        ${withoutValue.map(([metric, count]) => fact(`with no value for ${metric}`, count, 'detail'))}
        ${fact('Left out by input.where', filteredRows)}${fact('Skipped as malformed', badRows)}
        ${Object.entries(badRowsByCause).map(([cause, count]) => fact(cause, count, 'detail'))}
      </table>
      ${badRowSamples.map((sample) => html`<p class="sample">${sample}</p>`)}
    </div>`;
}

export function lastRunSection({ lastRun: { batch, committedAt, statistics } }: Report): Markup {
  const { mapTasks, reduceTasks, shards, inputObjects, inputBytes, seconds } = statistics;
  const figures = [mapTasks, ...reduceTasks].map((tasks, level) => ({
    label: level === 0 ? 'map' : `reduce ${level}`,
    estimate: tasks,
    lower: tasks,
    upper: tasks,
  }));
  const lead =
    `${batch === UNDATED_BATCH ? 'Published' : `Batch ${batch}, published`} ${committedAt.slice(0, 16).replace('T', ' ')} UTC: ` +
    `${describeBytes(inputBytes)} in ${plural(inputObjects, 'file')}, in ${describeSeconds(seconds)}.`;
  const tasks = card('Tasks per level', { kind: 'bars', figures }, { caption: plural(shards, 'shard') });
  return section('Last run', lead, [tasks, rowFacts(statistics)]);
}
