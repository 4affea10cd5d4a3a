import { DataError, UsageError } from '../common/errors.js';
import { borrowBank, type SketchBank } from './bank.js';
import { checkDeviations, DEFAULT_DEVIATIONS, type Deviations, type Estimate } from './estimate.js';
import { settingsAfterMerge } from './header.js';
import { type Limits, limitsOfDifference, limitsOfIntersection, sharedShare, within } from './limits.js';
import type { SketchSettings } from './settings.js';
import { Sketch } from './sketch.js';
import { keepsSample, LG_K_RANGES } from './spec.js';

/** An empty sketch is its shortest header alone. */
const EMPTY_BYTES = { theta: 8, hll: 8, 'pg-hll': 3, tuple: 8 };

/** Checks a caller's collection of sketches. */
export function listOf(sketches: Iterable<Sketch>): Sketch[] {
  const list = Symbol.iterator in Object(sketches) ? [...sketches] : undefined;
  if (list?.every((sketch) => sketch instanceof Sketch)) return list;
  throw new UsageError('Expected a list of sketches. To make a sketch of bytes, call deserialize.');
}

function holdsIds(sketch: Sketch): boolean {
  return Sketch.bytesOf(sketch).length > EMPTY_BYTES[sketch.settings.type];
}

function agreed<Name extends 'type' | 'seed' | 'idType'>(all: SketchSettings[], name: Name): SketchSettings[Name] {
  const values = [...new Set(all.map((settings) => settings[name]))].filter((value) => value !== undefined);
  if (values.length < 2) return values[0] as SketchSettings[Name];
  const reason = name === 'type' ? 'each keeps something else of an id' : 'they hash the same id differently';
  throw new DataError(`Sketches of ${name} ${values.join(' and ')} cannot be combined: ${reason}.`);
}

/** The settings of a result: the smallest sizes among the sketches. An empty one has no say in them. */
function commonSettings(sketches: readonly Sketch[]): SketchSettings {
  agreed(
    sketches.map(({ settings }) => settings),
    'type',
  );
  const filled = sketches.filter(holdsIds);
  const all = (filled.length > 0 ? filled : sketches).map(({ settings }) => settings);
  const [first] = all;
  if (!first) throw new UsageError('Give at least one sketch.');
  const least = (name: 'lgK' | 'regwidth' | 'expthresh'): number =>
    all.reduce((smallest, settings) => Math.min(smallest, settings[name] ?? smallest), Infinity);
  const common = { type: first.type, lgK: least('lgK'), idType: agreed(all, 'idType'), seed: agreed(all, 'seed') };
  if (first.type !== 'pg-hll') return common;
  const sparseon = all.every((settings) => settings.sparseon);
  return { ...common, regwidth: least('regwidth'), expthresh: least('expthresh'), sparseon };
}

/** The union of any number of sketches, at the size of `settings`. */
export function unionAs(settings: SketchSettings, sketches: readonly Sketch[]): Sketch {
  agreed([settings, ...sketches.map((sketch) => sketch.settings)], 'type');
  const all = [settings, ...sketches.filter(holdsIds).map((sketch) => sketch.settings)];
  agreed(all, 'seed');
  const idType = agreed(all, 'idType');
  const bank = borrowBank(settings);
  const slot = bank.add();
  for (const sketch of sketches) {
    if (keepsSample(settings)) bank.mergeOwnTheta(slot, Sketch.bytesOf(sketch));
    else bank.merge(slot, Sketch.bytesOf(sketch));
  }
  const merged = bank.serialize(slot);
  return new Sketch(settingsAfterMerge({ ...settings, idType }, merged), merged);
}

/** The ids in any of the sketches, at the smallest of their sizes. */
export function union(sketches: Iterable<Sketch>): Sketch {
  const all = listOf(sketches);
  return unionAs(commonSettings(all), all);
}

/** The ids of a tuple sketch as a Theta sketch, since only a union says what becomes of the numbers. */
function withoutNumbers(sketch: Sketch): Sketch {
  if (sketch.settings.type !== 'tuple') return sketch;
  const settings = { ...sketch.settings, type: 'theta' } as const;
  const bytes = Sketch.bytesOf(sketch);
  const bank = borrowBank({ ...settings, lgK: LG_K_RANGES.theta.max });
  const slot = bank.add();
  bank.merge(slot, bytes);
  return new Sketch(settings, bank.serialize(slot));
}

/** Applies `step` to the first sketch and each later one. The result only shrinks, so the largest size is kept. */
function narrow(
  name: string,
  operands: Sketch[],
  limits: Limits,
  step: (bank: SketchBank, slot: number, other: number) => void,
): Sketch {
  const sketches = operands.map(withoutNumbers);
  const common = commonSettings(sketches);
  if (common.type !== 'theta') {
    throw new UsageError(
      `${name} needs Theta sketches. Of two ${common.type} sketches, intersectionEstimate gives a count.`,
    );
  }
  const settings = { ...common, lgK: sketches.reduce((most, sketch) => Math.max(most, sketch.settings.lgK), 0) };
  const bank = borrowBank(settings);
  const [result, operand] = [bank.add(), bank.add()];
  sketches.forEach((sketch, index) => {
    bank.clear(operand);
    bank.merge(index === 0 ? result : operand, Sketch.bytesOf(sketch));
    if (index > 0) step(bank, result, operand);
  });
  return new Sketch(settings, bank.serialize(result), limits);
}

function limitsInCommon(sketches: readonly Sketch[]): Limits {
  return limitsOfIntersection(sketches.map(Sketch.limitsOf));
}

function intersect(name: string, sketches: Sketch[]): Sketch {
  return narrow(name, sketches, limitsInCommon(sketches), (bank, slot, other) => bank.intersect(slot, other));
}

/** The ids in all of the Theta sketches. */
export function intersection(sketches: Iterable<Sketch>): Sketch {
  return intersect('An intersection', listOf(sketches));
}

/** The ids in Theta sketch `a` but not in `b`. */
export function difference(a: Sketch, b: Sketch): Sketch {
  const sketches = listOf([a, b]);
  const limits = limitsOfDifference(Sketch.limitsOf(a), Sketch.limitsOf(b));
  return narrow('A difference', sketches, limits, (bank, slot, other) => bank.subtract(slot, other));
}

/** The share of the ids in either Theta sketch that are in both. Two empty sketches are alike, so they give 1. */
export function jaccard(a: Sketch, b: Sketch, deviations: Deviations = DEFAULT_DEVIATIONS): Estimate {
  const z = checkDeviations(deviations);
  const { hashes: shared, theta } = intersect('Jaccard similarity', listOf([a, b])).sample();
  if (!holdsIds(a) || !holdsIds(b)) return exactly(holdsIds(a) === holdsIds(b) ? 1 : 0);
  const either = shared.length + difference(a, b).sample().hashes.length + difference(b, a).sample().hashes.length;
  if (either === 0) return { estimate: 0, lower: 0, upper: 1 };
  const { most } = limitsInCommon([a, b]);
  const estimate = sharedShare(shared.length, either, theta, most);
  // Wilson's interval, narrowed by the share of the ids that the sample holds.
  const pull = (z * z * (1 - theta)) / either;
  const margin = Math.sqrt(pull * estimate * (1 - estimate) + (pull * pull) / 4);
  const bound = (sign: number): number => (estimate + pull / 2 + sign * margin) / (1 + pull);
  const highest = Math.min(bound(1), most / Math.max(a.estimate(z).lower, b.estimate(z).lower));
  return { estimate, lower: clamp(bound(-1), 0, estimate), upper: clamp(highest, estimate, 1) };
}

/** How many ids two sketches share. HLL finds it by inclusion and exclusion, so its error is that of the union. */
export function intersectionEstimate(a: Sketch, b: Sketch, deviations: Deviations = DEFAULT_DEVIATIONS): Estimate {
  if (listOf([a, b]).some(({ settings }) => keepsSample(settings))) return intersection([a, b]).estimate(deviations);
  const either = union([a, b]);
  // Folded alike, the three estimates share most of their error, which then cancels.
  const left = unionAs(either.settings, [a]).estimate(deviations);
  const right = unionAs(either.settings, [b]).estimate(deviations);
  const whole = either.estimate(deviations);
  const margin = Math.hypot(...[left, right, whole].map(({ lower, upper }) => (upper - lower) / 2));
  const estimate = clamp(left.estimate + right.estimate - whole.estimate, 0, Math.min(left.estimate, right.estimate));
  const upper = Math.min(estimate + margin, left.upper, right.upper);
  return within({ estimate, lower: Math.max(0, estimate - margin), upper }, limitsInCommon([a, b]));
}

function exactly(estimate: number): Estimate {
  return { estimate, lower: estimate, upper: estimate };
}

function clamp(value: number, lowest: number, highest: number): number {
  return Math.min(Math.max(value, lowest), highest);
}
