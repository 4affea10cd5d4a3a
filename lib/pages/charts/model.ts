/** What a chart shows. It travels to the page as JSON. */
import type { Period } from '../../query/calendar/periods.js';

export interface Figure {
  label: string;
  estimate: number;
  lower: number;
  upper: number;
  /** The condition that a click on it adds to the explorer's filter. */
  filter?: string;
}

export interface PeriodFigure extends Figure {
  /** Consecutive periods have consecutive positions. */
  position: number;
  /** The store or the range of days holds only part of it. */
  partial: boolean;
}

export interface SeriesChart {
  kind: 'series';
  period: Period;
  figures: PeriodFigure[];
}

/** Several series on one scale. `line` indexes the labels. */
export interface LinesChart {
  kind: 'lines';
  labels: string[];
  figures: (PeriodFigure & { line: number })[];
}

/** From the axis up, and then the one below it. */
export const GROWTH_PARTS = ['retained', 'resurrected', 'new', 'dormant'] as const;

/** The figure itself is of the active ids. */
export interface GrowthFigure extends PeriodFigure {
  parts: Figure[];
}

export interface GrowthChart {
  kind: 'growth';
  period: Period;
  figures: GrowthFigure[];
}

export interface BarChart {
  kind: 'bars';
  figures: Figure[];
}

/** `a` and `b` index the heat map's labels. */
export interface Pair extends Figure {
  a: number;
  b: number;
  jaccard: number;
}

export interface HeatMap {
  kind: 'heat map';
  labels: string[];
  /** Only those with something in common. */
  figures: Pair[];
}

export type Chart = SeriesChart | LinesChart | GrowthChart | BarChart | HeatMap;

export interface Cohort {
  size: Figure;
  /** `offset` counts periods since the cohort's own, from 1. */
  returns: (Figure & { offset: number; rate: number; partial: boolean })[];
}

/** style.css has this many colours for lines and for the parts of a stack. */
export const COLOUR_COUNT = 6;

/** The ends of a scale that takes in 0 and all of `values`, however small they are. */
export function extentOf(values: readonly number[]): [lowest: number, highest: number] {
  const lowest = values.reduce((least, value) => Math.min(least, value), 0);
  const highest = values.reduce((most, value) => Math.max(most, value), 0);
  return lowest === highest ? [0, 1] : [lowest, highest];
}
