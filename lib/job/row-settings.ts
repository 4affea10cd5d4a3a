/** The job's settings that decide which rows count and on which day. A batch stores them with its schema. */

import { parseExpression } from '../expressions/index.js';
import { definitionsBehind } from './definitions.js';
import type { Dataset, Schema } from './schema.js';

/** A job, as far as these settings go. */
export interface RowChoices {
  schema: Pick<Schema, 'derive'>;
  input: { where?: string; batchBy?: string; logFormat?: string; unnest?: string; nulls?: string[] };
  time?: { column: string; format?: string; writtenIn?: string };
}

export interface RowSetting {
  /** Its place in the job file. */
  name: string;
  /** Undefined when the job leaves it out. */
  read(job: RowChoices): string | undefined;
  /** The same for all spellings of one value. */
  meaningOf?(text: string): string;
}

function meaningOfFilter(text: string): string {
  return JSON.stringify(parseExpression(text, 'input.where'), (key, value) => (key === 'at' ? undefined : value));
}

export const ROW_SETTINGS: readonly RowSetting[] = [
  { name: 'input.where', read: ({ input }) => input.where, meaningOf: meaningOfFilter },
  { name: 'input.logFormat', read: ({ input }) => input.logFormat },
  { name: 'input.unnest', read: ({ input }) => input.unnest },
  {
    name: 'input.nulls',
    read: ({ input }) => (input.nulls?.length ? JSON.stringify(input.nulls.toSorted()) : undefined),
  },
  { name: 'input.batchBy', read: ({ input }) => input.batchBy },
  { name: 'time.column', read: ({ time }) => time?.column },
  { name: 'time.format', read: ({ time }) => time?.format },
  { name: 'time.writtenIn', read: ({ time }) => time?.writtenIn },
  { name: 'derive, for input.where', read: ({ input, schema }) => definitionsBehind(input, schema) },
  { name: 'derive, for time.column', read: ({ time, schema }) => time && definitionsBehind(time, schema) },
];

/**
 * The schema that a run of the job stores. A job's own `schema` lacks the settings, since its fingerprint covers them
 * where they stand. A dataset that is not a whole job has none to add.
 */
export function storedSchemaOf(dataset: Dataset & Partial<RowChoices>): Schema {
  const { schema, input } = dataset;
  if (!input) return schema;
  const settings = ROW_SETTINGS.flatMap(({ name, read }) => {
    const value = read({ ...dataset, input });
    return value === undefined ? [] : [[name, value]];
  });
  return { ...schema, rowSettings: Object.fromEntries(settings) };
}
