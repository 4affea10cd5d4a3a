import * as Plot from '@observablehq/plot';
import { figureText } from '../figure-text.js';
import type { PeriodFigure, SeriesChart } from '../model.js';
import { ACCENT, INK, MUTED, STYLE, TIP } from './theme.js';

const MARGIN_LEFT = 42;
const TICK_WIDTH = 84;
/** A tick's text is centred, so one nearer to the right edge would leave its card. */
const LEAST_EDGE_ROOM = 14;
const MAX_BAR_WIDTH = 72;
const FEWEST_DAYS_FOR_LINE = 8;
const LEAST_DOT_SPACING = 9;
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

/** `2 Mar` or `2 Mar ’26` for a day or a week, and `Mar 2026` for a month. */
function tickText(label: string, withYear: boolean): string {
  const [year, month, day] = label.split('-').map(Number);
  const monthName = MONTHS[(month ?? 1) - 1];
  return day ? `${day} ${monthName}${withYear ? ` ’${label.slice(2, 4)}` : ''}` : `${monthName} ${year}`;
}

function spaced(figures: PeriodFigure[], positions: number): PeriodFigure[] {
  const kept: PeriodFigure[] = [];
  for (const figure of figures) {
    if (figure.position - (kept.at(-1)?.position ?? -Infinity) >= positions) kept.push(figure);
  }
  return kept;
}

function lineMarks(figures: PeriodFigure[], step: number): Plot.Markish[] {
  // This is constant along a run of consecutive days, so the line breaks where a day is missing.
  const z = ({ position }: PeriodFigure, index: number): number => position - index;
  const dotSize = step >= LEAST_DOT_SPACING ? 2.5 : 1;
  return [
    Plot.areaY(figures, { x: 'position', y1: 'lower', y2: 'upper', z, fill: ACCENT, fillOpacity: 0.25 }),
    Plot.lineY(figures, { x: 'position', y: 'estimate', z, stroke: ACCENT, strokeWidth: 1.5 }),
    Plot.dot(figures, { x: 'position', y: 'estimate', fill: ACCENT, r: dotSize }),
  ];
}

function barMarks(figures: PeriodFigure[], step: number): Plot.Markish[] {
  const halfWidth = Math.min(0.38, MAX_BAR_WIDTH / step / 2);
  return [
    Plot.rectY(figures, {
      x1: ({ position }: PeriodFigure) => position - halfWidth,
      x2: ({ position }: PeriodFigure) => position + halfWidth,
      y: 'estimate',
      fill: ACCENT,
      fillOpacity: ({ partial }: PeriodFigure) => (partial ? 0.35 : 0.85),
    }),
    Plot.ruleX(figures, { x: 'position', y1: 'lower', y2: 'upper', stroke: INK, strokeWidth: 1.5 }),
  ];
}

export function drawSeries({ period, figures }: SeriesChart, width: number): Element {
  const [first, last] = [figures[0]?.position ?? 0, figures.at(-1)?.position ?? 0];
  const step = (width - MARGIN_LEFT) / (last - first + 1);
  const isLine = period === 'day' && figures.length >= FEWEST_DAYS_FOR_LINE;
  const withYear = new Set(figures.map(({ label }) => label.slice(0, 4))).size > 1;
  const clearOfEdge = figures.filter(({ position }) => (last + 0.5 - position) * step >= LEAST_EDGE_ROOM);
  const ticks = new Map(
    spaced(clearOfEdge, TICK_WIDTH / step).map(({ position, label }) => [position, tickText(label, withYear)]),
  );
  const title = (figure: PeriodFigure): string => `${figure.label}\n${figureText(figure)}`;
  const highest = figures.reduce((most, { upper }) => Math.max(most, upper), 1);
  return Plot.plot({
    width,
    height: isLine ? 240 : 200,
    marginLeft: MARGIN_LEFT,
    marginRight: 8,
    marginTop: 12,
    marginBottom: 28,
    style: { ...STYLE, color: MUTED },
    x: {
      domain: [first - 0.5, last + 0.5],
      ticks: [...ticks.keys()],
      tickFormat: (at) => ticks.get(at),
      tickSize: 0,
      tickPadding: 12,
      label: null,
    },
    y: {
      domain: [0, highest],
      nice: true,
      ticks: Math.min(4, highest),
      tickFormat: COMPACT.format,
      tickSize: 0,
      grid: true,
      label: null,
    },
    opacity: { type: 'identity' },
    marks: [
      isLine ? lineMarks(figures, step) : barMarks(figures, step),
      Plot.ruleY([0], { strokeOpacity: 0.5 }),
      Plot.tip(figures, Plot.pointerX({ ...TIP, x: 'position', y: 'estimate', title })),
    ],
  });
}
