import { quote, suggest, UsageError } from '../common/errors.js';
import { checkOptionNames } from '../common/option-names.js';
import { DEFAULT_SEED } from '../kernel/abi/sketches.js';
import {
  EXPTHRESH_RULE,
  isExpthresh,
  LG_K_RANGES,
  lgKForError,
  PG_DEFAULTS,
  REGWIDTH_RANGE,
  type SketchType,
} from './spec.js';

/** How an id becomes the bytes that are hashed: UTF-8, 8 bytes, 4 bytes or UTF-16LE. */
export const ID_TYPES = ['string', 'long', 'int', 'utf16'] as const;
export type IdType = (typeof ID_TYPES)[number];

export interface HllOptions {
  /** The sketch has 2^lgK registers or hashes. */
  lgK?: number;
  /** The relative standard error wanted, in place of `lgK`. */
  error?: number;
  /** `string` unless given. Sketches merge rightly only if their ids were hashed alike. */
  idType?: IdType;
}

export interface ThetaOptions extends HllOptions {
  /** The hash seed: 9001 for Theta and 0 for pg-hll unless given. */
  seed?: number;
}

/** PostgreSQL's `hll(log2m, regwidth, expthresh, sparseon)`, where `lgK` is log2m. */
export interface PgHllOptions extends ThetaOptions {
  regwidth?: number;
  expthresh?: number;
  sparseon?: boolean;
}

export interface SketchSettings {
  readonly type: SketchType;
  readonly lgK: number;
  /** No format records it, so a sketch read from bytes has one only if the reader named it. */
  readonly idType?: IdType;
  readonly seed: number;
  readonly regwidth?: number;
  readonly expthresh?: number;
  readonly sparseon?: boolean;
}

const SIZE_AND_ID = ['lgK', 'error', 'idType'];
const OPTION_NAMES: Record<SketchType, string[]> = {
  hll: SIZE_AND_ID,
  theta: [...SIZE_AND_ID, 'seed'],
  tuple: [...SIZE_AND_ID, 'seed'],
  'pg-hll': [...SIZE_AND_ID, 'seed', ...Object.keys(PG_DEFAULTS)],
};
const SEED_RANGE = { min: 0, max: 2 ** 32 - 1 };

function wholeNumber(name: string, value: number, { min, max }: { min: number; max: number }): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new UsageError(`${name} must be a whole number from ${min} to ${max}, not ${value}.`);
}

function sizeOf(type: SketchType, { lgK, error }: HllOptions): number {
  const range = LG_K_RANGES[type];
  if (error === undefined) return wholeNumber(`The lgK of a sketch of type ${type}`, lgK ?? range.default, range);
  if (lgK !== undefined) throw new UsageError('Give lgK or error, not both.');
  if (!(error > 0 && error < 1)) throw new UsageError(`error must lie between 0 and 1 (0.02 is 2%), not ${error}.`);
  const needed = lgKForError(type, error);
  if (needed <= range.max) return needed;
  throw new UsageError(`An error of ${error} needs lgK ${needed}, and the most for ${type} is ${range.max}.`);
}

function checkIdType(type: SketchType, idType: IdType | undefined): void {
  if (idType !== undefined && !ID_TYPES.includes(idType)) {
    throw new UsageError(`Unknown idType ${quote(String(idType))}. ${suggest(String(idType), ID_TYPES)}`);
  }
  if (idType === 'int' && type !== 'pg-hll') {
    throw new UsageError('idType "int" is for pg-hll alone. DataSketches hashes every integer as a "long".');
  }
}

export function defaultSeed(type: SketchType): number {
  return type === 'pg-hll' ? 0 : DEFAULT_SEED;
}

/** Checks the options and fills in the defaults, all but `idType`. */
export function settingsOf(type: SketchType, options: PgHllOptions): SketchSettings {
  checkOptionNames(`A sketch of type ${type}`, options, OPTION_NAMES[type]);
  checkIdType(type, options.idType);
  const seed = wholeNumber('seed', options.seed ?? defaultSeed(type), SEED_RANGE);
  const settings = { type, lgK: sizeOf(type, options), idType: options.idType, seed };
  if (type !== 'pg-hll') return settings;
  const {
    regwidth = PG_DEFAULTS.regwidth,
    expthresh = PG_DEFAULTS.expthresh,
    sparseon = PG_DEFAULTS.sparseon,
  } = options;
  if (typeof sparseon !== 'boolean') throw new UsageError('sparseon must be true or false.');
  if (!isExpthresh(expthresh)) throw new UsageError(`expthresh must be ${EXPTHRESH_RULE}, not ${expthresh}.`);
  return { ...settings, regwidth: wholeNumber('regwidth', regwidth, REGWIDTH_RANGE), expthresh, sparseon };
}
