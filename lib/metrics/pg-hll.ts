/** The sketch of PostgreSQL's `hll` extension. */
import * as z from 'zod/mini';
import { quote, UsageError } from '../common/errors.js';
import { optional } from '../common/shape.js';
import { EXPTHRESH_RULE, isExpthresh, PG_DEFAULTS, REGWIDTH_RANGE } from '../sketches/spec.js';
import { defineIds, type IdSettings, idFields, idsKeptIn, smaller } from './distinct.js';
import type { DistinctKind } from './kind.js';

export interface PgHllSettings extends IdSettings<'pg-hll'> {
  regwidth: number;
  expthresh: number;
  sparseon: boolean;
}

/** With more bits, the large-range correction in PostgreSQL's `hll_cardinality` overflows. */
const MAX_SAFE_REGWIDTH = 5;

const fields = z.strictObject({
  type: z.literal('pg-hll'),
  ...idFields,
  regwidth: optional(z.int(), "PostgreSQL's bits per register. Default 5."),
  expthresh: optional(z.int(), "PostgreSQL's most explicit values: -1 (automatic, default), 0 or a power of two."),
  sparseon: optional(z.boolean(), "PostgreSQL's sparse representation. Default true."),
});

export const pgHll: DistinctKind<typeof fields, PgHllSettings> = {
  ...idsKeptIn('pg-hll'),
  type: 'pg-hll',
  fields,
  define(field, definition) {
    const ids = defineIds(field, definition);
    const { place } = definition;
    const {
      regwidth = PG_DEFAULTS.regwidth,
      expthresh = PG_DEFAULTS.expthresh,
      sparseon = PG_DEFAULTS.sparseon,
    } = field;
    if (regwidth < REGWIDTH_RANGE.min || regwidth > REGWIDTH_RANGE.max) {
      throw new UsageError(`${place}.regwidth must be from ${REGWIDTH_RANGE.min} to ${REGWIDTH_RANGE.max}.`);
    }
    if (!isExpthresh(expthresh)) throw new UsageError(`${place}.expthresh must be ${EXPTHRESH_RULE}.`);
    return { ...ids, regwidth, expthresh, sparseon };
  },
  warnings({ name, regwidth }) {
    if (regwidth <= MAX_SAFE_REGWIDTH) return [];
    return [
      `The metric ${quote(name)} has regwidth ${regwidth}, for which PostgreSQL's hll_cardinality can ` +
        `return NaN. The counts here are right; to read the sketches there, use regwidth ${MAX_SAFE_REGWIDTH}.`,
    ];
  },
  common: (a, b) => ({ ...smaller(a, b), regwidth: Math.min(a.regwidth, b.regwidth) }),
  size: ({ lgK, regwidth }) => `lgK ${lgK}, regwidth ${regwidth}`,
  sets: 'unions',
  columnKind: 'pg-hll',
};
