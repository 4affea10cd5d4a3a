import * as Plot from '@observablehq/plot';
import { figureText, percentText } from './figure-text.js';
import type { HeatMap, Pair } from './model.js';
import { ACCENT, fitText, INK, STYLE, TIP, textWidth } from './theme.js';

const MAX_LABEL_WIDTH = 220;
const MAX_CELL = { width: 110, height: 32 };
const LEAST_CELL_WIDTH_FOR_TEXT = 34;
const PADDING = 10;

export function drawHeatMap({ labels, figures }: HeatMap, availableWidth: number): Element {
  const indexes = labels.map((_, index) => index);
  const labelWidth = Math.min(Math.max(...labels.map(textWidth)) + 1, MAX_LABEL_WIDTH, availableWidth * 0.3);
  const marginLeft = labelWidth + PADDING;
  const cellWidth = Math.min(MAX_CELL.width, (availableWidth - marginLeft) / labels.length);
  const upright = labelWidth + PADDING / 2 > cellWidth;
  const marginTop = (upright ? labelWidth : PADDING) + PADDING;
  const cells = figures.flatMap((pair) => [pair, { ...pair, a: pair.b, b: pair.a }]);
  const empty = indexes.flatMap((a) => indexes.filter((b) => b !== a).map((b) => ({ a, b })));
  const strongest = Math.max(...figures.map(({ jaccard }) => jaccard));
  const shade = ({ jaccard }: Pair): number => 0.08 + (0.62 * jaccard) / strongest;
  const title = (pair: Pair): string =>
    `${labels[pair.a]}\n${labels[pair.b]}\n${figureText(pair)} in common (${percentText(pair.jaccard)})`;
  const axis = { domain: indexes, padding: 0, tickSize: 0, tickPadding: 6, label: null };
  const tickFormat = (index: number): string => fitText(labels[index] ?? '', labelWidth);
  const place = { x: 'b', y: 'a' };
  const box = { ...place, inset: 1, rx: 3, fill: ACCENT };
  return Plot.plot({
    width: marginLeft + cellWidth * labels.length,
    height: marginTop + Math.min(cellWidth, MAX_CELL.height) * labels.length,
    margin: 0,
    marginLeft,
    marginTop,
    style: { ...STYLE, color: INK },
    x: { ...axis, tickFormat, axis: 'top', tickRotate: upright ? -90 : 0 },
    y: { ...axis, tickFormat },
    opacity: { type: 'identity' },
    marks: [
      Plot.cell(empty, { ...box, fillOpacity: 0.03 }),
      Plot.cell(cells, { ...box, fillOpacity: shade }),
      cellWidth < LEAST_CELL_WIDTH_FOR_TEXT
        ? null
        : Plot.text(cells, { ...place, text: ({ jaccard }: Pair) => percentText(jaccard) }),
      Plot.tip(cells, Plot.pointer({ ...TIP, ...place, title })),
    ],
  });
}
