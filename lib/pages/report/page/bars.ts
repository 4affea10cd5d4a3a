import * as Plot from '@observablehq/plot';
import { figureText } from '../figure-text.js';
import type { BarChart, Figure } from '../model.js';
import { ACCENT, fitText, INK, MUTED, STYLE, textWidth } from './theme.js';

const ROW_HEIGHT = 34;
const GAP = 16;

/** Each bar lies under its label, so a long label has nearly the chart's width. */
export function drawBars({ figures }: BarChart, width: number): Element {
  const y = (_: Figure, index: number): number => index;
  const label = (figure: Figure): string => fitText(figure.label, width - textWidth(figureText(figure)) - GAP);
  const track = { y, insetTop: 20, insetBottom: 6, rx: 2 };
  const highest = Math.max(1, ...figures.map(({ upper }) => upper));
  return Plot.plot({
    width,
    height: figures.length * ROW_HEIGHT,
    margin: 0,
    style: STYLE,
    x: { domain: [0, highest], axis: null },
    y: { type: 'band', padding: 0, axis: null },
    marks: [
      Plot.barX(figures, { ...track, x1: 0, x2: highest, fill: ACCENT, fillOpacity: 0.08 }),
      Plot.barX(figures, { ...track, x: 'estimate', fill: ACCENT, fillOpacity: 0.85 }),
      Plot.ruleY(figures, { y, x1: 'lower', x2: 'upper', dy: 7, stroke: INK, strokeWidth: 1.5 }),
      Plot.text(figures, { y, text: label, title: 'label', frameAnchor: 'left', dy: -7, fill: INK }),
      Plot.text(figures, {
        y,
        text: figureText,
        frameAnchor: 'right',
        dy: -7,
        fill: MUTED,
        fontVariant: 'tabular-nums',
      }),
    ],
  });
}
