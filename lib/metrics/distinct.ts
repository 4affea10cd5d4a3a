/** What the kinds that count distinct ids share. */
import * as z from 'zod/mini';
import { UsageError } from '../common/errors.js';
import { optional, relativeError, required, text } from '../common/shape.js';
import { Feed, StoredForm } from '../kernel/abi/aggregate.js';
import { sketchFactory } from '../sketches/factories.js';
import { defaultSeed, ID_TYPES, type IdType, type SketchSettings } from '../sketches/settings.js';
import { LG_K_RANGES, lgKForError, type SketchType } from '../sketches/spec.js';
import type { Definition } from './kind.js';

export interface IdSettings<Type extends string> {
  name: string;
  type: Type;
  column: string;
  /** PostgreSQL calls it log2m. */
  lgK: number;
  idType: IdType;
  /** The column holds sketches to merge, not ids. */
  from?: 'sketch';
}

export const idFields = {
  column: required(text, 'The column that holds the ids, or a dotted path to it.'),
  lgK: optional(z.int(), 'The size of the sketch, as a power of two. Default 12, or 11 for pg-hll.'),
  error: optional(relativeError, 'The wanted relative standard error, in place of lgK.'),
  idType: optional(z.enum(ID_TYPES), 'How an id is hashed. Default string.'),
  from: optional(z.literal('sketch'), 'The column already holds sketches (binary, base64 or hex): merge them.'),
};

type IdField<Type extends SketchType> = z.infer<z.ZodMiniObject<typeof idFields>> & { type: Type };

const ID_FEEDS = { string: Feed.TextIds, utf16: Feed.Utf16Ids, long: Feed.LongIds, int: Feed.IntIds };

function lgKOf(field: IdField<SketchType>, { place, jobError }: Definition): number {
  const { min, max, default: usual } = LG_K_RANGES[field.type];
  if (field.lgK !== undefined) {
    if (field.error !== undefined) throw new UsageError(`${place} takes lgK or error, not both.`);
    if (field.lgK >= min && field.lgK <= max) return field.lgK;
    throw new UsageError(`${place}.lgK must be from ${min} to ${max} for ${field.type}, not ${field.lgK}.`);
  }
  const error = field.error ?? jobError;
  const lgK = error === undefined ? usual : lgKForError(field.type, error);
  if (lgK <= max) return lgK;
  throw new UsageError(`${place}: an error of ${error} needs lgK ${lgK}, but ${field.type} goes up to ${max}.`);
}

/** The order of these fields is part of every stored fingerprint. */
export function defineIds<Type extends SketchType>(field: IdField<Type>, definition: Definition): IdSettings<Type> {
  const { column, idType = 'string', from, type } = field;
  return { name: definition.name, column, lgK: lgKOf(field, definition), idType, from, type };
}

/** As `defineIds`, for a sketch of DataSketches, which hashes every integer as a long. */
export function defineDataSketchesIds<Type extends SketchType>(
  field: IdField<Type>,
  definition: Definition,
): IdSettings<Type> {
  const metric = defineIds(field, definition);
  if (metric.idType !== 'int') return metric;
  throw new UsageError(`${definition.place}.idType: "int" is for pg-hll; ${field.type} takes "long".`);
}

/** The smaller size limits what a merge can know. */
export function smaller<Settings extends IdSettings<string>>(a: Settings, b: Settings): Settings {
  return b.lgK < a.lgK ? b : a;
}

/** The parts of a DistinctKind that follow from the type of its sketch. */
export function idsKeptIn(type: SketchType) {
  const spec = (metric: IdSettings<string>): SketchSettings => ({ ...metric, type, seed: defaultSeed(type) });
  return {
    feed: ({ from, idType }: IdSettings<string>): Feed => (from === 'sketch' ? Feed.Sketches : ID_FEEDS[idType]),
    stores: StoredForm.Sketch,
    repeatsHarm: false,
    hashing: (metric: IdSettings<string>): string => `${metric.type} with idType ${metric.idType}`,
    common: smaller,
    spec,
    aggregator: (metric: IdSettings<string>) => sketchFactory(spec(metric)),
    size: ({ lgK }: IdSettings<string>): string => `lgK ${lgK}`,
    maxLgK: LG_K_RANGES[type].max,
  };
}
