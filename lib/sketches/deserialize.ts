import { DataError, quote, UsageError } from '../common/errors.js';
import { SketchFault } from '../kernel/abi/sketches.js';
import { borrowBank } from './bank.js';
import { sizesInHeader } from './header.js';
import { settingsOf, type ThetaOptions } from './settings.js';
import { Sketch } from './sketch.js';
import { describeSketchFault, keepsSample, LG_K_RANGES, SKETCH_KINDS, type SketchType } from './spec.js';

/** What the bytes cannot say. */
export type DeserializeOptions = Pick<ThetaOptions, 'idType' | 'seed'>;

const TYPES = Object.keys(LG_K_RANGES) as SketchType[];

/** Binary bytes and their type, from binary, base64 or hex. */
export function recognize(serialized: Uint8Array | string): { type: SketchType; bytes: Uint8Array } {
  const isText = typeof serialized === 'string';
  if (!isText && !(serialized instanceof Uint8Array)) {
    throw new UsageError('A serialised sketch is a Uint8Array, or a string of base64 or hex.');
  }
  let bytes = isText ? new TextEncoder().encode(serialized) : serialized;
  const bank = borrowBank({ type: 'count' });
  const { exports } = bank.kernel;
  const pointer = bank.load(bytes);
  if (isText || exports.isEncoded(pointer, bytes.length)) {
    const length = Math.max(0, exports.decodeText(pointer, bytes.length, pointer));
    bytes = bank.kernel.span(pointer, length).slice();
  }
  const kind = exports.detectKind(pointer, bytes.length);
  const type = TYPES.find((candidate) => SKETCH_KINDS[candidate] === kind);
  if (!type) throw new DataError(`Cannot read a sketch: ${describeSketchFault(SketchFault.NotASketch)}.`);
  return { type, bytes };
}

/** A sampling sketch holds from k to 2k hashes, and an exact one at most k. Fewer than the default say nothing. */
function likelyLgK(count: number, theta: number): number {
  const lgCount = Math.log2(count);
  return Math.max(LG_K_RANGES.theta.default, theta < 1 ? Math.floor(lgCount) : Math.ceil(lgCount));
}

/** Reads a sketch of any type, from any system. Throws a DataError if the bytes are not a whole sketch. */
export function deserialize(serialized: Uint8Array | string, options: DeserializeOptions = {}): Sketch {
  const unknown = Object.keys(options).find((name) => name !== 'idType' && name !== 'seed');
  if (unknown)
    throw new UsageError(`deserialize has no option ${quote(unknown)}. A factory's deserialize sets a size.`);
  const { type, bytes } = recognize(serialized);
  // A sample does not store k, so it is read at the largest.
  const sizes = keepsSample({ type }) ? { lgK: LG_K_RANGES.theta.max } : sizesInHeader(type, bytes);
  const settings = { ...settingsOf(type, { idType: options.idType, seed: options.seed }), ...sizes };
  const bank = borrowBank(settings);
  const slot = bank.add();
  bank.merge(slot, bytes);
  if (keepsSample({ type })) {
    const { hashes, theta } = bank.sample(slot);
    settings.lgK = likelyLgK(hashes.length, theta);
  }
  return new Sketch(settings, bank.serialize(slot));
}
