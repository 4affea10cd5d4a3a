/** The part of a job file that says what is stored: the zone, the dimensions and the metrics. */

import { quote, suggest, UsageError } from '../common/errors.js';
import { MAX_METRICS } from '../kernel/abi/aggregate.js';
import { kindOf, type Metric, metricColumns } from '../metrics/index.js';
import { derivationsOf, namesReadBy } from './definitions.js';
import type { JobFile } from './file.js';
import { type Dimension, PERIODS, type Schema } from './schema.js';

export function checkZone(zone: string, field: string): string {
  try {
    // Loading the zone database takes longer than all the rest of start-up.
    if (zone !== 'UTC') new Intl.DateTimeFormat('en-US', { timeZone: zone });
    return zone;
  } catch {
    const advice = suggest(zone, Intl.supportedValuesOf('timeZone'), 'Give an IANA name, such as "America/New_York".');
    throw new UsageError(`${field}: ${quote(zone)} is not a zone. ${advice}`);
  }
}

function metricsOf({ metrics, error }: JobFile): Metric[] {
  const fields = Object.entries(metrics);
  if (fields.length === 0 || fields.length > MAX_METRICS) {
    throw new UsageError(`metrics must have from 1 to ${MAX_METRICS} entries, not ${fields.length}.`);
  }
  return fields.map(([name, field]) => {
    const metric = kindOf(field).define(field, { name, place: `metrics.${name}`, jobError: error }) as Metric;
    return field.where === undefined ? metric : { ...metric, where: field.where };
  });
}

/** Case is ignored, as Athena, Spark and DuckDB ignore it in the stored files. */
function checkNames(dimensions: readonly Dimension[], metrics: readonly Metric[]): void {
  const owners = new Map<string, string>(PERIODS.map((period) => [period, 'the calendar']));
  const claim = (name: string, owner: string, advice: string): void => {
    const earlier = owners.get(name.toLowerCase());
    if (earlier) throw new UsageError(`${owner} needs the name ${quote(name)}, which ${earlier} has. ${advice}`);
    owners.set(name.toLowerCase(), owner);
  };
  for (const [index, { name, column }] of dimensions.entries()) {
    claim(name, `dimensions[${index}]`, `Give it another: {"name": "…", "column": ${quote(column)}}.`);
  }
  for (const metric of metrics) {
    for (const name of metricColumns(metric)) claim(name, `metrics.${metric.name}`, 'Give the metric another name.');
  }
}

/** Checks every expression. One that nothing reads is left out, since it changes nothing that is stored. */
function deriveOf(file: JobFile, dimensions: readonly Dimension[], metrics: readonly Metric[]): Pick<Schema, 'derive'> {
  const derivations = derivationsOf(file);
  const used = derivations.behind([
    ...namesReadBy({ column: file.time?.column, where: file.input.where }, derivations, 'input.where'),
    ...dimensions.map(({ column }) => column),
    ...metrics.flatMap((metric) => namesReadBy(metric, derivations, `metrics.${metric.name}.where`)),
  ]);
  const entries = used.map(({ name, text }) => [name, text] as const).sort(([a], [b]) => (a < b ? -1 : 1));
  return entries.length === 0 ? {} : { derive: Object.fromEntries(entries) };
}

export function schemaOf(file: JobFile): Schema {
  const dimensions = (file.dimensions ?? []).map((field): Dimension => {
    if (typeof field === 'string') return { name: field, column: field };
    return { name: field.name, column: field.column ?? field.name, split: field.split };
  });
  const metrics = metricsOf(file);
  checkNames(dimensions, metrics);
  return {
    zone: checkZone(file.time?.zone ?? 'UTC', 'time.zone'),
    dimensions,
    metrics,
    ...deriveOf(file, dimensions, metrics),
  };
}
