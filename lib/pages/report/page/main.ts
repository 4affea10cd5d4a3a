/** Runs in the report's page, and draws each chart at the width that it has. */
import type { Chart } from '../model.js';
import { drawBars } from './bars.js';
import { drawHeatMap } from './heat-map.js';
import { drawSeries } from './series.js';

/** A hidden frame has no width at all. */
const LEAST_WIDTH = 160;

function draw(chart: Chart, width: number): Element {
  switch (chart.kind) {
    case 'series':
      return drawSeries(chart, width);
    case 'bars':
      return drawBars(chart, width);
    case 'heat map':
      return drawHeatMap(chart, width);
  }
}

function drawAll(): void {
  for (const holder of document.querySelectorAll<HTMLElement>('[data-chart]')) {
    const width = Math.max(holder.clientWidth, LEAST_WIDTH);
    holder.replaceChildren(draw(JSON.parse(holder.dataset.chart ?? ''), width));
  }
}

drawAll();
window.addEventListener('resize', drawAll);
