/** A job file can be edited and not run again. The answer then comes from what was stored, not from what it says. */
import { quote } from '../../../common/errors.js';
import type { Schema } from '../../../job/schema.js';
import { hashingOf } from '../../../metrics/index.js';
import type { Manifest } from '../../../store/manifest.js';
import type { MergeSpec } from '../../merge/spec.js';
import { keyColumnsOf } from '../../merge/stored-rows.js';
import { originOf, schemasOf } from './history.js';

export function driftWarning(subject: string, declared: string | undefined, stored: string): string {
  return `${subject} is ${declared} in the job, but these days were stored with ${stored}. Run them again.`;
}

/** A warning for each metric and dimension that the merge reads and that no batch stored in today's form. */
export function driftWarnings(manifests: readonly Manifest[], spec: MergeSpec, declared: Schema): string[] {
  const schemas = schemasOf(manifests);
  const drift = (subject: string, formIn: (schema: Schema) => string | undefined): string[] => {
    const [stored, ...others] = new Set(schemas.flatMap((schema) => formIn(schema) ?? []));
    // Batches that differ from each other have a warning already.
    if (stored === undefined || others.length > 0 || stored === formIn(declared)) return [];
    return [driftWarning(subject, formIn(declared), stored)];
  };
  const ofMetric = (name: string): string[] =>
    drift(`The metric ${quote(name)}`, (schema) => {
      const metric = schema.metrics.find((candidate) => candidate.name === name);
      return metric && `${hashingOf(metric)} over ${originOf(metric, schema)}`;
    });
  const ofDimension = (name: string): string[] =>
    drift(`The dimension ${quote(name)}`, (schema) => {
      const dimension = schema.dimensions.find((candidate) => candidate.name === name);
      return dimension && originOf(dimension, schema);
    });
  return [
    ...[...new Set(spec.lanes.map(({ metric }) => metric.name))].flatMap(ofMetric),
    ...keyColumnsOf(spec).flatMap(ofDimension),
  ];
}
