/** DataSketches' HLL sketch: a sixteenth of Theta's size, for unions alone. */
import * as z from 'zod/mini';
import { defineDataSketchesIds, type IdSettings, idFields, idsKeptIn } from './distinct.js';
import type { DistinctKind } from './kind.js';

const fields = z.strictObject({ type: z.literal('hll'), ...idFields });

export const hll: DistinctKind<typeof fields, IdSettings<'hll'>> = {
  ...idsKeptIn('hll'),
  type: 'hll',
  fields,
  define: defineDataSketchesIds,
  sets: 'unions',
  columnKind: 'sketch',
};
