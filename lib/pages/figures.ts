/** Turns the rows of answers into charts. */
import type { Cell, Row } from '../common/table.js';
import { spellName, spellText } from '../expressions/index.js';
import { keepsNumbers, type Metric } from '../metrics/index.js';
import type { Answer } from '../query/answer/answer.js';
import { type Calendar, periodLabel, periodNumber } from '../query/calendar/periods.js';
import { percentText } from './charts/figure-text.js';
import {
  type BarChart,
  type Cohort,
  type Figure,
  GROWTH_PARTS,
  type GrowthChart,
  type HeatMap,
  type Pair,
  type PeriodFigure,
} from './charts/model.js';

export const HEAT_MAP_SIZE = 12;

export function valueText(value: Cell | undefined): string {
  return String(value ?? '(null)');
}

/** The filter that keeps these values of a dimension, of which one may be null. */
export function filterFor(dimension: string, values: readonly (Cell | undefined)[]): string {
  const name = spellName(dimension);
  const texts = values.filter((value) => typeof value === 'string').map(spellText);
  const isListed = texts.length === 1 ? `${name} = ${texts[0]}` : `${name} in (${texts.join(', ')})`;
  if (texts.length === values.length) return isListed;
  return texts.length === 0 ? `${name} is null` : `(${isListed} or ${name} is null)`;
}

/** An exact metric has no bounds but itself. */
export function figureOf(label: string, row: Row | undefined, metric: string): Figure {
  const estimate = Number(row?.[metric] ?? 0);
  const bound = (end: string): number => Number(row?.[`${metric}_${end}`] ?? estimate);
  return { label, estimate, lower: bound('lower'), upper: bound('upper') };
}

/** The periods of a chart, and which of them are not whole. */
export interface Periods extends Calendar {
  isPartial(label: string): boolean;
}

export function periodsOf(calendar: Calendar, { partialPeriods }: Answer): Periods {
  const partial = new Set(partialPeriods);
  return { ...calendar, isPartial: (label) => partial.has(label) };
}

export function periodFigure(row: Row, metric: string, periods: Periods): PeriodFigure {
  const label = String(row[periods.period]);
  return { ...figureOf(label, row, metric), position: periodNumber(periods, label), partial: periods.isPartial(label) };
}

/**
 * A period in which some part is unknown gets no bar, since the rest would pass for the whole. Nor does one that is
 * empty for lack of data. A bar compares two periods, and is partial if either is.
 */
export function growthChart(rows: readonly Row[], periods: Periods): GrowthChart {
  const figures = rows
    .filter((row) => GROWTH_PARTS.every((part) => row[part] !== null))
    .flatMap((row) => {
      const active = periodFigure(row, 'active', periods);
      if (active.partial && active.upper === 0) return [];
      const partial = active.partial || periods.isPartial(periodLabel(periods, active.position - 1));
      return { ...active, partial, parts: GROWTH_PARTS.map((part) => figureOf(part, row, part)) };
    });
  return { kind: 'growth', period: periods.period, figures };
}

/** From the rows of `retention`. A period with no row gets no cell: it may have no data, which is not 0%. */
export function cohortsOf(rows: readonly Row[], metric: string, { isPartial }: Periods): Cohort[] {
  const cohorts = new Map<string, Cohort>();
  for (const row of rows) {
    const [cohort, period, offset] = [String(row.cohort), String(row.period), Number(row.offset)];
    const figure = figureOf(period, row, metric);
    const partial = isPartial(cohort) || isPartial(period);
    if (offset === 0) cohorts.set(cohort, { size: figure, returns: [] });
    else if (row.rate !== null)
      cohorts.get(cohort)?.returns.push({ ...figure, offset, rate: Number(row.rate), partial });
  }
  return [...cohorts.values()];
}

/** What `frequency` counts for each id. */
export function frequencyUnit(metric: Metric): string {
  if (!keepsNumbers(metric)) return 'days active';
  if ('value' in metric && metric.value) return `total ${metric.value}`;
  return 'from' in metric && metric.from ? 'stored number' : 'events';
}

/** Each bar after the first names its share of the first. */
export function frequencyChart(rows: readonly Row[], metric: string): BarChart {
  const known = rows.filter((row) => row[metric] !== null);
  const all = Number(known[0]?.[metric]);
  const figures = known.map((row, index) => {
    const share = index > 0 && all > 0 ? ` (${percentText(Number(row[metric]) / all)})` : '';
    return figureOf(`${row.at_least} or more${share}`, row, metric);
  });
  return { kind: 'bars', figures };
}

export function heatMap(rows: readonly Row[], labels: string[], metric: string): HeatMap {
  const figures = rows.map(
    (row): Pair => ({
      ...figureOf(`${row.a} and ${row.b}`, row, metric),
      a: labels.indexOf(String(row.a)),
      b: labels.indexOf(String(row.b)),
      jaccard: Number(row.jaccard),
    }),
  );
  return { kind: 'heat map', labels, figures };
}
