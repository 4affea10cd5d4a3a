import { DEFAULT_DISTINCT_TYPE, keepsIds } from '../../metrics/index.js';
import { overlap } from '../../query/overlap.js';
import { figureOf, filterFor, HEAT_MAP_SIZE, heatMap, valueText } from '../figures.js';
import type { Report } from './model.js';
import type { Questions } from './questions.js';

const TOP_BARS = 8;

export async function gatherTopValues(questions: Questions): Promise<Report['topValues']> {
  const topValues: Report['topValues'] = [];
  for (const { name } of questions.dataset.schema.dimensions) {
    const rows = (await questions.largestValues(name)).slice(0, TOP_BARS);
    const figures = rows.map((row) => figureOf(valueText(row[name]), row, questions.metric));
    if (figures.length > 0) topValues.push({ dimension: name, chart: { kind: 'bars', figures } });
  }
  return topValues;
}

/** Pairs the largest values of the first of `dimensions` whose values have anything in common. */
export async function gatherOverlap(questions: Questions, dimensions: string[]): Promise<Report['overlap']> {
  const { dataset, metric, scope } = questions;
  if (dimensions.length === 0) return 'The job has no dimensions.';
  if (!dataset.schema.metrics.some((own) => own.name === metric && keepsIds(own))) {
    return `Overlap needs a metric of type ${DEFAULT_DISTINCT_TYPE}.`;
  }
  for (const dimension of dimensions) {
    const largest = (await questions.largestValues(dimension)).filter((row) => row[dimension] !== null);
    const labels = largest.slice(0, HEAT_MAP_SIZE).map((row) => String(row[dimension]));
    if (labels.length < 2) continue;
    const where = filterFor(dimension, labels);
    const { rows } = await questions.noted(overlap(dataset, { ...scope, by: dimension, metric, where }));
    if (rows.length > 0) return { dimension, chart: heatMap(rows, labels, metric) };
  }
  return `No two of the largest values of ${dimensions.join(' or of ')} have ${metric} in common.`;
}
