/** Runs in a page, and draws what cards.ts left in it. */
import { drawBars } from './bars.js';
import { drawGrowth } from './growth.js';
import { drawHeatMap } from './heat-map.js';
import type { Chart } from './model.js';
import { drawLines, drawSeries } from './series.js';

/** A hidden frame has no width at all. */
const LEAST_WIDTH = 160;

function draw(chart: Chart, width: number): Element {
  switch (chart.kind) {
    case 'series':
      return drawSeries(chart, width);
    case 'lines':
      return drawLines(chart, width);
    case 'growth':
      return drawGrowth(chart, width);
    case 'bars':
      return drawBars(chart, width);
    case 'heat map':
      return drawHeatMap(chart, width);
  }
}

/** Draws each chart at the width that it has. The explorer's policy allows no style that is written in HTML. */
export function drawAll(): void {
  for (const holder of document.querySelectorAll<HTMLElement>('[data-chart]')) {
    const drawing = draw(JSON.parse(holder.dataset.chart ?? ''), Math.max(holder.clientWidth, LEAST_WIDTH));
    drawing.querySelector('style')?.remove();
    holder.replaceChildren(drawing);
  }
  for (const cell of document.querySelectorAll<HTMLElement>('[data-rate]')) {
    cell.style.setProperty('--rate', cell.dataset.rate ?? '0');
  }
}
