import { StoredForm } from '../../kernel/abi/aggregate.js';
import { AMOUNT_BYTES, AMOUNT_SCALE } from '../../kernel/abi/cells.js';
import { kindOf, type Metric, metricColumns } from '../../metrics/index.js';
import type { SchemaElement } from './pages.js';

type FieldType = Omit<SchemaElement, 'name'>;

const AMOUNT_DIGITS = { precision: 38, scale: AMOUNT_SCALE };

const TEXT: FieldType = {
  type: 'BYTE_ARRAY',
  repetition_type: 'OPTIONAL',
  converted_type: 'UTF8',
  logical_type: { type: 'STRING' },
};
const ESTIMATE: FieldType = { type: 'DOUBLE', repetition_type: 'REQUIRED' };
const SKETCH: FieldType = { type: 'BYTE_ARRAY', repetition_type: 'REQUIRED' };
const COUNT: FieldType = { type: 'INT64', repetition_type: 'REQUIRED' };
const AMOUNT: FieldType = {
  type: 'FIXED_LEN_BYTE_ARRAY',
  type_length: AMOUNT_BYTES,
  repetition_type: 'OPTIONAL',
  converted_type: 'DECIMAL',
  logical_type: { type: 'DECIMAL', ...AMOUNT_DIGITS },
  ...AMOUNT_DIGITS,
};

const TYPES_OF_FORM: Record<StoredForm, FieldType[]> = {
  [StoredForm.Sketch]: [ESTIMATE, ESTIMATE, ESTIMATE, SKETCH],
  [StoredForm.Count]: [COUNT],
  [StoredForm.Amount]: [AMOUNT],
};

function metricFields(metric: Metric): SchemaElement[] {
  const types = TYPES_OF_FORM[kindOf(metric).stores];
  return metricColumns(metric).map((name, index) => ({ name, ...types[index] }));
}

/** The columns of a grain's files, in the order that the kernel encodes them. */
export function dataFields(dimensions: readonly string[], metrics: readonly Metric[]): SchemaElement[] {
  return [...['day', ...dimensions].map((name) => ({ name, ...TEXT })), ...metrics.flatMap(metricFields)];
}

/** A segment keeps only the column that merges. */
export function stateField(metric: Metric): SchemaElement {
  return metricFields(metric).at(-1) as SchemaElement;
}
