import type { Aggregator } from './aggregator.js';
import { borrowBank } from './bank.js';
import { recognize } from './deserialize.js';
import type { Estimate } from './estimate.js';
import { settingsAfterMerge } from './header.js';
import type { Id, NumberedId } from './ids.js';
import { listOf, unionAs } from './operations.js';
import { type HllOptions, type PgHllOptions, type SketchSettings, settingsOf, type ThetaOptions } from './settings.js';
import { Sketch } from './sketch.js';
import type { SketchType } from './spec.js';

/** Makes sketches of one type and size. */
export interface SketchFactory<Value = Id> extends Aggregator<Value, Sketch, Estimate> {
  readonly settings: SketchSettings;
  of(...ids: Value[]): Sketch;
  from(ids: Iterable<Value>): Sketch;
  /** Larger sketches fold down to this size. No sketches give an empty one. */
  union(sketches: Iterable<Sketch>): Sketch;
  /** Reads binary, base64 or hex, which must be of this type, and folds it down to this size. */
  deserialize(serialized: Uint8Array | string): Sketch;
}

export function sketchFactory(settings: SketchSettings): SketchFactory<Id | NumberedId> {
  const read = (bytes?: Uint8Array): Sketch => {
    const bank = borrowBank(settings);
    const slot = bank.add();
    if (bytes) bank.merge(slot, bytes);
    const merged = bank.serialize(slot);
    return new Sketch(settingsAfterMerge(settings, merged), merged);
  };
  let blank: Sketch | undefined;
  const empty = (): Sketch => {
    blank ??= read();
    return blank.clone();
  };
  return {
    settings,
    empty,
    of: (...ids) => empty().updateAll(ids),
    from: (ids) => empty().updateAll(ids),
    update: (sketch, id) => sketch.update(id),
    merge: (sketch, other) => unionAs(settings, listOf([sketch, other])),
    union: (sketches) => unionAs(settings, listOf(sketches)),
    finish: (sketch) => sketch.estimate(),
    serialize: (sketch) => sketch.serialize(),
    deserialize: (serialized) => read(recognize(serialized).bytes),
  };
}

function checkedFactory(type: SketchType, options: PgHllOptions): SketchFactory<Id | NumberedId> {
  return sketchFactory(Object.freeze({ ...settingsOf(type, options), idType: options.idType ?? 'string' }));
}

/** DataSketches' Theta sketch: unions, intersections and differences, at 8 bytes a hash. */
export function theta(options: ThetaOptions = {}): SketchFactory {
  return checkedFactory('theta', options);
}

/** DataSketches' Tuple sketch, as Spark's doubles: a Theta sketch that adds up a whole number for each id. */
export function tuple(options: ThetaOptions = {}): SketchFactory<Id | NumberedId> {
  return checkedFactory('tuple', options);
}

/** DataSketches' HLL sketch: unions, at half a byte a register. */
export function hll(options: HllOptions = {}): SketchFactory {
  return checkedFactory('hll', options);
}

/** The sketch of PostgreSQL's `hll` extension, with its defaults. */
export function pgHll(options: PgHllOptions = {}): SketchFactory {
  return checkedFactory('pg-hll', options);
}
