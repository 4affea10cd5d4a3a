/** The HTML that the report and the explorer share. charts/draw.ts completes it in the page. */
import { marginText } from '../common/numbers.js';
import { estimateText, figureText, percentText } from './charts/figure-text.js';
import { type Chart, type Cohort, type Figure, GROWTH_PARTS } from './charts/model.js';
import { html, type Markup } from './markup.js';

export const BOUNDS_NOTE =
  'Bands, whiskers and ± are bounds at two standard deviations: about 95% of true counts lie inside them.';

export function warningList(warnings: readonly string[]): Markup {
  return html`${warnings.map((warning) => html`<p class="warning">${warning}</p>`)}`;
}

export function tiles(figures: readonly Figure[]): Markup {
  const tile = (figure: Figure): Markup =>
    html`<div class="card"><dt>${figure.label}</dt><dd><b>${estimateText(figure)}</b> ${marginText(figure)}</dd></div>`;
  return html`<dl class="tiles">${figures.map(tile)}</dl>`;
}

/** The names of a chart's colours, in their order. */
export function legend(names: readonly (string | Markup)[]): Markup {
  return html`<ul class="legend">${names.map((name) => html`<li>${name}</li>`)}</ul>`;
}

interface CardOptions {
  wide?: boolean;
  caption?: string;
  /** What follows the chart. */
  below?: Markup;
}

export function chartCard(
  title: string | Markup,
  chart: Chart,
  { wide = false, caption, below }: CardOptions = {},
): Markup {
  const isPale = chart.figures.some((figure) => 'partial' in figure && figure.partial);
  return html`
    <figure class="card ${wide && 'wide'}">
      <figcaption><h3>${title}</h3><span>${caption ?? (isPale && 'pale: some days have no data')}</span></figcaption>
      <div aria-hidden="true" data-chart="${JSON.stringify(chart)}"></div>
      ${chart.kind === 'growth' && legend(GROWTH_PARTS)}${below ?? ''}
    </figure>`;
}

function cohortRow({ size, returns }: Cohort, offsets: number[]): Markup {
  const cells = offsets.map((offset) => {
    const cell = returns.find((later) => later.offset === offset);
    if (!cell) return html`<td></td>`;
    return html`<td class="rate ${cell.partial && 'partial'}" data-rate="${cell.rate}" title="${figureText(cell)}">${percentText(cell.rate)}</td>`;
  });
  return html`<tr><th>${size.label}</th><td class="size" title="${figureText(size)}">${estimateText(size)}</td>${cells}</tr>`;
}

export function cohortCard(period: string, metric: string, cohorts: readonly Cohort[]): Markup {
  const offsets = [...new Set(cohorts.flatMap(({ returns }) => returns.map(({ offset }) => offset)))].sort(
    (a, b) => a - b,
  );
  return html`
    <div class="card wide scrolls" tabindex="0"><table class="retention">
      <tr><th>${period}</th><th class="size">${metric}</th>${offsets.map((offset) => html`<th>+${offset}</th>`)}</tr>
      ${cohorts.map((cohort) => cohortRow(cohort, offsets))}
    </table></div>`;
}

export function cohortLead(period: string, ids: string, cohorts: readonly Cohort[]): string {
  const anyPartial = cohorts.some(({ returns }) => returns.some(({ partial }) => partial));
  const anyBlank = cohorts.some(({ returns }) => returns.some(({ offset }, index) => offset > index + 1));
  return [
    `Of each ${period}'s ${ids}, the share seen again in each later ${period}.`,
    ...(anyPartial ? ['In italics: some days have no data.'] : []),
    ...(anyBlank ? [`Blank: that ${period} has no such events, or no data.`] : []),
  ].join(' ');
}

export function growthLead(period: string, metric: string): string {
  return (
    `Each ${period}'s ${metric} are retained from the ${period} before, resurrected after a gap, or new. ` +
    `Below the axis are the dormant: seen in the ${period} before, and not in this one.`
  );
}

export function overlapLead(metric: string): string {
  return `Of the ${metric} under either of two values, the share under both (the Jaccard index).`;
}
