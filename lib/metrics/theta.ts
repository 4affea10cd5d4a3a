/** DataSketches' Theta sketch: a sample of the ids' hashes, so every set operation is open to it. */
import * as z from 'zod/mini';
import { defineDataSketchesIds, type IdSettings, idFields, idsKeptIn } from './distinct.js';
import type { DistinctKind } from './kind.js';

const fields = z.strictObject({ type: z.literal('theta'), ...idFields });

export const theta: DistinctKind<typeof fields, IdSettings<'theta'>> = {
  ...idsKeptIn('theta'),
  type: 'theta',
  fields,
  define: defineDataSketchesIds,
  sets: 'all',
  columnKind: 'sketch',
};
