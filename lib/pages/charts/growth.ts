import * as Plot from '@observablehq/plot';
import { figureText } from './figure-text.js';
import type { Figure, GrowthChart, GrowthFigure } from './model.js';
import { barOpacity, colourAt, INK, TIP } from './theme.js';
import { timeFrame } from './time-axis.js';

/** Closer whiskers than this would hide the bars. */
const LEAST_STEP_FOR_WHISKERS = 6;

function dormantOf({ parts }: GrowthFigure): Figure {
  return parts.at(-1) as Figure;
}

function blocksOf({ parts, position, partial }: GrowthFigure) {
  let height = 0;
  return parts.map(({ estimate }, index) => {
    const isDormant = index === parts.length - 1;
    const [y1, y2] = isDormant ? [0, -estimate] : [height, height + estimate];
    height = y2;
    return { position, partial, y1, y2, colour: colourAt(index) };
  });
}

/** The active ids are stacked above the axis, and the dormant ones hang below it. */
export function drawGrowth({ figures }: GrowthChart, width: number): Element {
  const blocks = figures.flatMap(blocksOf);
  const whiskers = figures.flatMap((figure) => [
    { position: figure.position, y1: figure.lower, y2: figure.upper },
    { position: figure.position, y1: -dormantOf(figure).lower, y2: -dormantOf(figure).upper },
  ]);
  const { options, step, bar } = timeFrame(
    figures,
    width,
    [...blocks, ...whiskers].map(({ y2 }) => y2),
  );
  const title = (figure: GrowthFigure): string =>
    [
      figure.label,
      ...[{ ...figure, label: 'active' }, ...figure.parts].map((part) => `${part.label} ${figureText(part)}`),
    ].join('\n');
  return Plot.plot({
    ...options,
    marks: [
      Plot.rect(blocks, { ...bar, y1: 'y1', y2: 'y2', fill: 'colour', fillOpacity: barOpacity }),
      step < LEAST_STEP_FOR_WHISKERS
        ? null
        : Plot.ruleX(whiskers, { x: 'position', y1: 'y1', y2: 'y2', stroke: INK, strokeWidth: 1.5 }),
      Plot.ruleY([0], { stroke: INK }),
      Plot.tip(figures, Plot.pointerX({ ...TIP, x: 'position', y: 'estimate', title })),
    ],
  });
}
