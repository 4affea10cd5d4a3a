/** DataSketches' Tuple sketch: a Theta sketch that keeps a whole number for each id. */
import * as z from 'zod/mini';
import { UsageError } from '../common/errors.js';
import { optional, text } from '../common/shape.js';
import { TUPLE_ENTRY_BYTES } from '../kernel/abi/sketches.js';
import { defineDataSketchesIds, type IdSettings, idFields, idsKeptIn } from './distinct.js';
import type { DistinctKind } from './kind.js';

export interface TupleSettings extends IdSettings<'tuple'> {
  value?: string;
}

const fields = z.strictObject({
  type: z.literal('tuple'),
  ...idFields,
  value: optional(text, "The column of whole numbers to add up for each id. Default: count the id's rows."),
});

/** A sketch's first byte counts the words of its preamble, and an entry has its hash before its number. */
const WORD_BYTES = 8;

function overflows(view: DataView, start: number, end: number): boolean {
  for (let entry = start + view.getUint8(start) * WORD_BYTES; entry < end; entry += TUPLE_ENTRY_BYTES) {
    if (!Number.isFinite(view.getFloat64(entry + WORD_BYTES, true))) return true;
  }
  return false;
}

export const tuple: DistinctKind<typeof fields, TupleSettings> = {
  ...idsKeptIn('tuple'),
  type: 'tuple',
  fields,
  define(field, definition): TupleSettings {
    if (field.value !== undefined && field.from !== undefined) {
      throw new UsageError(`${definition.place} takes value or from, not both: sketches bring their own numbers.`);
    }
    return { ...defineDataSketchesIds(field, definition), value: field.value };
  },
  repeatsHarm: true,
  withoutNumbers: ({ value: _, ...ids }) => ({ ...ids, type: 'theta' }),
  overflows,
  sets: 'all',
  columnKind: 'sketch',
};
