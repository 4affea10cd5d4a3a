import * as Plot from '@observablehq/plot';
import { figureText } from './figure-text.js';
import type { LinesChart, PeriodFigure, SeriesChart } from './model.js';
import { ACCENT, barOpacity, colourAt, INK, TIP } from './theme.js';
import { timeFrame } from './time-axis.js';

const FEWEST_DAYS_FOR_LINE = 8;
/** Pixels from one period to the next. */
const LEAST_STEP = { forDots: 4, forLargeDots: 9 };

const boundsOf = (figures: PeriodFigure[]): number[] => figures.flatMap(({ lower, upper }) => [lower, upper]);

function lineMarks(figures: PeriodFigure[], step: number, colour: string): Plot.Markish[] {
  // This is constant along a run of consecutive periods, so the line breaks where one is missing.
  const z = ({ position }: PeriodFigure, index: number): number => position - index;
  // Where dots would run together, only a period with no neighbour needs one.
  const isAlone = (figure: PeriodFigure, index: number): boolean =>
    figures[index - 1]?.position !== figure.position - 1 && figures[index + 1]?.position !== figure.position + 1;
  const dotted = step >= LEAST_STEP.forDots ? figures : figures.filter(isAlone);
  const partial = figures.filter((figure) => figure.partial);
  return [
    Plot.areaY(figures, { x: 'position', y1: 'lower', y2: 'upper', z, fill: colour, fillOpacity: 0.25 }),
    Plot.lineY(figures, { x: 'position', y: 'estimate', z, stroke: colour, strokeWidth: 1.5 }),
    Plot.dot(dotted, {
      x: 'position',
      y: 'estimate',
      fill: colour,
      r: step >= LEAST_STEP.forLargeDots ? 2.5 : 1.5,
    }),
    Plot.dot(partial, {
      x: 'position',
      y: 'estimate',
      fill: 'var(--card)',
      stroke: colour,
      strokeOpacity: 0.5,
      r: 3.5,
    }),
  ];
}

export function drawSeries({ period, figures }: SeriesChart, width: number): Element {
  const { options, step, bar } = timeFrame(figures, width, boundsOf(figures));
  const title = (figure: PeriodFigure): string => `${figure.label}\n${figureText(figure)}`;
  const barMarks = (): Plot.Markish[] => [
    Plot.rectY(figures, { ...bar, y: 'estimate', fill: ACCENT, fillOpacity: barOpacity }),
    Plot.ruleX(figures, { x: 'position', y1: 'lower', y2: 'upper', stroke: INK, strokeWidth: 1.5 }),
  ];
  return Plot.plot({
    ...options,
    marks: [
      period === 'day' && figures.length >= FEWEST_DAYS_FOR_LINE ? lineMarks(figures, step, ACCENT) : barMarks(),
      Plot.ruleY([0], { strokeOpacity: 0.5 }),
      Plot.tip(figures, Plot.pointerX({ ...TIP, x: 'position', y: 'estimate', title })),
    ],
  });
}

export function drawLines({ labels, figures }: LinesChart, width: number): Element {
  const { options, step } = timeFrame(figures, width, boundsOf(figures));
  const title = (figure: LinesChart['figures'][number]): string =>
    `${labels[figure.line]}\n${figure.label}\n${figureText(figure)}`;
  const figuresOf = (index: number): PeriodFigure[] => figures.filter(({ line }) => line === index);
  return Plot.plot({
    ...options,
    marks: [
      labels.map((_, index) => lineMarks(figuresOf(index), step, colourAt(index))),
      Plot.ruleY([0], { strokeOpacity: 0.5 }),
      Plot.tip(figures, Plot.pointer({ ...TIP, x: 'position', y: 'estimate', title })),
    ],
  });
}
