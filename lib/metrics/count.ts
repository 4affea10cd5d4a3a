/** The number of rows, or of those that have a value in a column. */
import * as z from 'zod/mini';
import { optional, text } from '../common/shape.js';
import { Feed, StoredForm } from '../kernel/abi/aggregate.js';
import { count as countAggregator } from '../sketches/additive.js';
import { countOf } from '../sketches/amounts.js';
import type { ValueKind } from './kind.js';

const fields = z.strictObject({
  type: z.literal('count'),
  column: optional(text, 'Count only rows where this is not null.'),
});

export const count: ValueKind<typeof fields, { name: string; type: 'count'; column?: string }> = {
  type: 'count',
  fields,
  define: ({ type, column }, { name }) => ({ name, type, column }),
  feed: () => Feed.Count,
  stores: StoredForm.Count,
  repeatsHarm: true,
  hashing: ({ type }) => type,
  common: (first) => first,
  spec: () => ({ type: 'count' }),
  aggregator: countAggregator,
  sets: 'none',
  columnKind: 'integer',
  finish: countOf,
  ofNothing: 0,
};
