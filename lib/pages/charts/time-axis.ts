/** The frame of every chart that has periods from left to right. */
import type * as Plot from '@observablehq/plot';
import { extentOf, type PeriodFigure } from './model.js';
import { MUTED, STYLE } from './theme.js';

const MARGIN_LEFT = 42;
const DIGIT_WIDTH = 7;
const TICK_WIDTH = 84;
/** A tick's text is centred, so one nearer to the right edge would leave its card. */
const LEAST_EDGE_ROOM = 14;
const MAX_BAR_WIDTH = 72;
const HEIGHT = { least: 200, most: 300, perWidth: 0.28 };
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

export interface TimeFrame {
  options: Plot.PlotOptions;
  /** Pixels from one period to the next. */
  step: number;
  /** The sides of a period's bar. */
  bar: Record<'x1' | 'x2', (figure: { position: number }) => number>;
}

/** `2 Mar` or `2 Mar ’26` for a day or a week, and `Mar 2026` for a month. Longer periods keep their labels. */
function tickText(label: string, withYear: boolean): string {
  const [year, month, day] = label.split('-').map(Number);
  if (!month) return label;
  const monthName = MONTHS[month - 1];
  return day ? `${day} ${monthName}${withYear ? ` ’${label.slice(2, 4)}` : ''}` : `${monthName} ${year}`;
}

function spaced(figures: PeriodFigure[], positions: number): PeriodFigure[] {
  const kept: PeriodFigure[] = [];
  for (const figure of figures) {
    if (figure.position - (kept.at(-1)?.position ?? -Infinity) >= positions) kept.push(figure);
  }
  return kept;
}

/** The scale takes in 0 and all of `values`. */
export function timeFrame(unsorted: PeriodFigure[], width: number, values: number[]): TimeFrame {
  const figures = unsorted.toSorted((a, b) => a.position - b.position);
  const [first, last] = [figures[0]?.position ?? 0, figures.at(-1)?.position ?? 0];
  const [lowest, highest] = extentOf(values);
  const leadingZeros = Math.max(0, Math.ceil(-Math.log10(highest - lowest)));
  const marginLeft = MARGIN_LEFT + leadingZeros * DIGIT_WIDTH;
  const step = (width - marginLeft) / (last - first + 1);
  const withYear = new Set(figures.map(({ label }) => label.slice(0, 4))).size > 1;
  const clearOfEdge = figures.filter(({ position }) => (last + 0.5 - position) * step >= LEAST_EDGE_ROOM);
  const ticks = new Map(
    spaced(clearOfEdge, TICK_WIDTH / step).map(({ position, label }) => [position, tickText(label, withYear)]),
  );
  const halfWidth = Math.min(0.38, MAX_BAR_WIDTH / step / 2);
  const options: Plot.PlotOptions = {
    width,
    height: Math.round(Math.min(HEIGHT.most, Math.max(HEIGHT.least, width * HEIGHT.perWidth))),
    marginLeft,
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
      domain: [lowest, highest],
      nice: true,
      // Whole numbers get no ticks between them.
      ticks: values.every(Number.isInteger) ? Math.min(4, highest - lowest) : 4,
      tickFormat: COMPACT.format,
      tickSize: 0,
      grid: true,
      label: null,
    },
    color: { type: 'identity' },
    opacity: { type: 'identity' },
  };
  return {
    options,
    step,
    bar: { x1: ({ position }) => position - halfWidth, x2: ({ position }) => position + halfWidth },
  };
}
