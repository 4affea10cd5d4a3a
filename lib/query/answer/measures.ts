import { quote, UsageError } from '../../common/errors.js';
import type { Schema } from '../../job/schema.js';
import {
  DEFAULT_DISTINCT_TYPE,
  hashingOf,
  isDistinct,
  keepsIds,
  type Metric,
  withoutNumbers,
} from '../../metrics/index.js';
import type { Lane } from '../merge/spec.js';
import { distinctMetricNamed, filterOver, metricNamed } from '../names.js';
import type { QueryOptions } from '../options.js';
import { parseExpression, type SetExpression, setsIn, suitsHll } from '../sets/expression.js';

/** One figure that a query asks for: a metric in one lane, or an expression with a lane for each of its sets. */
export interface Measure {
  name: string;
  lanes: Lane[];
  expression?: SetExpression;
}

export function measuresOf(schema: Schema, options: QueryOptions): { measures: Measure[]; warnings: string[] } {
  if (options.expr !== undefined || options.sets?.length) return setMeasures(schema, options);
  const asked = [...new Set(options.metrics)].map((name) => metricNamed(schema, name));
  const metrics = asked.length > 0 ? asked : schema.metrics;
  return {
    measures: metrics.map((metric) => ({ name: metric.name, lanes: [{ metric, withNumbers: options.sketches }] })),
    warnings: [],
  };
}

/** Why these metrics cannot go through the expression, or undefined if they can. */
export function obstacleTo(expression: SetExpression, metrics: readonly Metric[]): string | undefined {
  const [first] = metrics;
  if (!first) return undefined;
  const other = metrics.find((metric) => hashingOf(metric) !== hashingOf(first));
  if (other) {
    const describe = (metric: Metric) => `${quote(metric.name)} is ${hashingOf(metric)}`;
    return `${describe(first)} and ${describe(other)}, so one id has a different hash in each.`;
  }
  if (keepsIds(first) || suitsHll(expression)) return undefined;
  return `${quote(first.name)} is ${first.type}, which can only unite sets or intersect two. Use a ${DEFAULT_DISTINCT_TYPE} metric.`;
}

/**
 * One measure for each chosen metric, with a lane for each set. When every set names its own metric, there is one
 * measure, named after the first set's. Metrics that were not asked for by name give way if they cannot take part.
 */
function setMeasures(schema: Schema, options: QueryOptions): { measures: Measure[]; warnings: string[] } {
  const declared = options.sets ?? [];
  const names = declared.map(({ name }) => name);
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice !== undefined) throw new UsageError(`Two sets are named ${quote(twice)}.`);
  if (options.expr === undefined)
    throw new UsageError('--set needs an --expr that combines the sets, such as "a & b".');
  const parsed = declared.map(({ name, where, metric }) => {
    const place = `--set ${quote(name)}`;
    const own = metric === undefined ? undefined : distinctMetricNamed(schema, metric, place);
    return { name, own, filter: filterOver(schema, where, place) };
  });
  const expression = parseExpression(options.expr, names);
  const sets = setsIn(expression).flatMap((name) => parsed.filter((set) => set.name === name));

  const asked = [...new Set(options.metrics)].map((name) => distinctMetricNamed(schema, name));
  const allOwn = sets.every(({ own }) => own);
  if (allOwn && asked.length > 0) throw new UsageError('Every set names its own metric, so --metric has no effect.');
  const defaults = allOwn ? sets.slice(0, 1).flatMap(({ own }) => own ?? []) : schema.metrics.filter(isDistinct);

  const measures: Measure[] = [];
  const warnings: string[] = [];
  let refusal = 'sets need a distinct metric, and the job has none.';
  for (const metric of asked.length > 0 ? asked : defaults) {
    const lanes = sets.map(({ own, filter }) => ({ metric: own ?? metric, filter }));
    const obstacle = obstacleTo(
      expression,
      lanes.map((lane) => withoutNumbers(lane.metric)),
    );
    if (obstacle && asked.length > 0) throw new UsageError(`--expr: ${obstacle}`);
    if (obstacle) warnings.push(`The metric ${quote(metric.name)} is left out: ${obstacle}`);
    else measures.push({ name: metric.name, lanes, expression });
    refusal = obstacle ?? refusal;
  }
  if (measures.length === 0) throw new UsageError(`--expr: ${refusal}`);
  return { measures, warnings };
}
