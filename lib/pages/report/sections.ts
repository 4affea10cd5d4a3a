import { describeBytes, describeSeconds, grouped, plural } from '../../common/numbers.js';
import { UNDATED_BATCH } from '../../job/batches.js';
import type { RunStatistics } from '../../store/manifest.js';
import { estimateText, figureText, marginText, percentText } from './figure-text.js';
import { html, type Markup } from './markup.js';
import type { Chart, Cohort, Figure, Report } from './model.js';

const SERIES_TITLES = { day: 'Daily', week: 'Weekly', month: 'Monthly', quarter: 'Quarterly', year: 'Yearly' };

/** The page's script draws the chart. Its numbers are also a table, for screen readers and where scripts are off. */
function chartCard(title: string, chart: Chart, { wide = false, caption = '' } = {}): Markup {
  const rows = chart.figures.map(
    (figure) => html`<tr><th>${figure.label}</th><td>${estimateText(figure)}</td><td>${marginText(figure)}</td></tr>`,
  );
  return html`
    <figure class="card ${wide && 'wide'}">
      <figcaption><h3>${title}</h3><span>${caption}</span></figcaption>
      <div aria-hidden="true" data-chart="${JSON.stringify(chart)}"></div>
      <details><summary>Numbers</summary><table class="numbers">${rows}</table></details>
    </figure>`;
}

function section(title: string, lead: string, cards: Markup | Markup[]): Markup {
  return html`<section><h2>${title}</h2><p class="lead">${lead}</p><div class="cards">${cards}</div></section>`;
}

export function headlineSection({ headlines }: Report): Markup {
  const tile = (figure: Figure): Markup =>
    html`<div class="card"><dt>${figure.label}</dt><dd><b>${estimateText(figure)}</b> ${marginText(figure)}</dd></div>`;
  return html`<dl class="tiles">${headlines.map(tile)}</dl>`;
}

export function seriesSection({ series, metric }: Report): Markup {
  if (series.length === 0)
    return section('Over time', 'No row has a day: the range is empty, or the job has no time column.', []);
  const cards = series.map((chart) =>
    chartCard(SERIES_TITLES[chart.period], chart, {
      wide: chart.period === 'day' && chart.figures.length > 1,
      caption: chart.figures.some(({ partial }) => partial) ? 'pale: some days have no data' : '',
    }),
  );
  return section('Over time', `Distinct ${metric} in each day, week and month. Weeks start on Monday.`, cards);
}

export function topValuesSection({ topValues, metric }: Report): Markup {
  if (topValues.length === 0) return section('Top values', 'There are no dimensions, or no rows.', []);
  const cards = topValues.map(({ dimension, chart }) => chartCard(dimension, chart));
  return section('Top values', `The values with the most distinct ${metric}. One id may be under several.`, cards);
}

export function overlapSection({ overlap, metric }: Report): Markup {
  if (typeof overlap === 'string') return section('Overlap', overlap, []);
  const lead = `Of the ${metric} under either of two values, the share under both (the Jaccard index).`;
  const caption = `strongest: ${percentText(Math.max(...overlap.chart.figures.map(({ jaccard }) => jaccard)))}`;
  return section('Overlap', lead, chartCard(overlap.dimension, overlap.chart, { wide: true, caption }));
}

function cohortRow({ size, returns }: Cohort, offsets: number[]): Markup {
  const cells = offsets.map((offset) => {
    const cell = returns.find((later) => later.offset === offset);
    if (!cell) return html`<td></td>`;
    return html`<td class="rate ${cell.partial && 'partial'}" style="--rate:${cell.rate}" title="${figureText(cell)}">${percentText(cell.rate)}</td>`;
  });
  return html`<tr><th>${size.label}</th><td class="size" title="${figureText(size)}">${estimateText(size)}</td>${cells}</tr>`;
}

export function retentionSection({ retention, metric }: Report): Markup {
  if (typeof retention === 'string') return section('Retention', retention, []);
  const { period, cohorts } = retention;
  const offsets = [...new Set(cohorts.flatMap(({ returns }) => returns.map(({ offset }) => offset)))].sort(
    (a, b) => a - b,
  );
  const anyPartial = cohorts.some(({ returns }) => returns.some(({ partial }) => partial));
  const lead = `Of each ${period}'s ${metric}, the share seen again in each later ${period}.`;
  const table = html`
    <div class="card wide scrolls"><table class="retention">
      <tr><th>${period}</th><th class="size">${metric}</th>${offsets.map((offset) => html`<th>+${offset}</th>`)}</tr>
      ${cohorts.map((cohort) => cohortRow(cohort, offsets))}
    </table></div>`;
  return section('Retention', anyPartial ? `${lead} In italics: some days have no data.` : lead, table);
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
  const tasks = chartCard('Tasks per level', { kind: 'bars', figures }, { caption: plural(shards, 'shard') });
  return section('Last run', lead, [tasks, rowFacts(statistics)]);
}
