import * as Plot from '@observablehq/plot';
import { figureText } from './figure-text.js';
import { type BarChart, extentOf, type Figure } from './model.js';
import { ACCENT, fitText, INK, MUTED, STYLE, textWidth } from './theme.js';

const ROW_HEIGHT = 34;
const GAP = 16;

/** Each bar lies under its label, so a long label has nearly the chart's width. */
export function drawBars({ figures }: BarChart, width: number): Element {
  const y = (_: Figure, index: number): number => index;
  const label = (figure: Figure): string => fitText(figure.label, width - textWidth(figureText(figure)) - GAP);
  const track = { y, insetTop: 20, insetBottom: 6, rx: 2 };
  const [lowest, highest] = extentOf(figures.flatMap(({ lower, upper }) => [lower, upper]));
  const whole = { y, x1: lowest, x2: highest };
  const drawing = Plot.plot({
    width,
    height: figures.length * ROW_HEIGHT,
    margin: 0,
    style: STYLE,
    x: { domain: [lowest, highest], axis: null },
    y: { type: 'band', padding: 0, axis: null },
    marks: [
      Plot.barX(figures, { ...track, ...whole, fill: ACCENT, fillOpacity: 0.08 }),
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
      figures.some(({ filter }) => filter)
        ? Plot.barX(figures, { ...whole, fill: 'transparent', rx: 4, title: 'label', className: 'targets' })
        : null,
    ],
  });
  for (const [index, target] of drawing.querySelectorAll<SVGElement>('.targets rect').entries()) {
    target.dataset.filter = JSON.stringify(figures[index]?.filter);
  }
  return drawing;
}
