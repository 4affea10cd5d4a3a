import type { DistinctMetric, Metric } from '../../metrics/index.js';
import { kindOf, specOf } from '../../metrics/index.js';
import { borrowBank } from '../../sketches/bank.js';
import type { Estimate } from '../../sketches/estimate.js';
import { limitsOfUnion } from '../../sketches/limits.js';
import { difference, intersection, intersectionEstimate, union } from '../../sketches/operations.js';
import { Sketch } from '../../sketches/sketch.js';
import { keepsSample } from '../../sketches/spec.js';
import type { FinishedLane } from '../merge/finished.js';
import type { SetExpression } from './expression.js';

/** A group's ids in one lane. Having no value is having no ids. */
export function sketchOf(lane: FinishedLane, group: number): Sketch {
  const metric = lane.metric(group) as DistinctMetric;
  return new Sketch(kindOf(metric).spec(metric), lane.bytes(group) ?? emptyBytes(metric));
}

export function emptyBytes(metric: Metric): Uint8Array {
  const bank = borrowBank(specOf(metric));
  return bank.serialize(bank.add());
}

/** An intersection of HLL sketches has a size but no sketch. */
export function evaluate(
  expression: SetExpression,
  sets: ReadonlyMap<string, Sketch>,
): { size: Estimate; sketch?: Sketch } {
  const [anySet] = sets.values();
  if (anySet && !keepsSample(anySet.settings) && typeof expression !== 'string' && expression.operator === '&') {
    const [a, b] = expression.parts.map((part) => combine(part, sets));
    if (a && b) return { size: intersectionEstimate(a, b) };
  }
  const sketch = combine(expression, sets);
  return { size: sketch.estimate(), sketch };
}

function combine(expression: SetExpression, sets: ReadonlyMap<string, Sketch>): Sketch {
  if (typeof expression === 'string') return sets.get(expression) as Sketch;
  const parts = expression.parts.map((part) => combine(part, sets));
  if (expression.operator === '-') return parts.reduce((left, right) => difference(left, right));
  if (expression.operator === '&') return intersection(parts);
  const either = union(parts);
  return new Sketch(either.settings, Sketch.bytesOf(either), limitsOfUnion(parts.map(Sketch.limitsOf)));
}
