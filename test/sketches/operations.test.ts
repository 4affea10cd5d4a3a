import { describe, expect, it } from 'vitest';
import {
  deserialize,
  difference,
  hll,
  intersection,
  intersectionEstimate,
  jaccard,
  pgHll,
  theta,
  UsageError,
  union,
} from '../../lib/sketches/index.js';
import { seededRandom } from '../support/random.js';
import { range, sketchHex } from '../support/sketches.js';

const sketches = theta();
const of = (first, end) => sketches.from(range(first, end));

describe('a union of sketches that share most of their ids', () => {
  it.each([
    ['theta', theta({ lgK: 9 })],
    ['hll', hll()],
    ['pg-hll', pgHll()],
  ])('is the %s sketch of all of them', (_, factory) => {
    for (let seed = 0; seed < 60; seed++) {
      const random = seededRandom(seed);
      const people = range(0, random.pick([100, 300, 600, 3000]));
      const days = range(0, 2 + random.below(20)).map(() => {
        const share = random.fraction();
        return people.filter(() => random.chance(share));
      });
      const united = union(days.map((day) => factory.from(day)));
      expect(sketchHex(united), `seed ${seed}`).toBe(sketchHex(factory.from(days.flat())));
    }
  });
});

describe('Theta set algebra', () => {
  it('is exact for small sets', () => {
    expect(sketchHex(intersection([of(0, 600), of(400, 1000), of(500, 2000)]))).toBe(sketchHex(of(500, 600)));
    expect(sketchHex(difference(of(0, 600), of(400, 1000)))).toBe(sketchHex(of(0, 400)));
    expect(jaccard(of(0, 600), of(400, 1000))).toEqual({ estimate: 0.2, lower: 0.2, upper: 0.2 });
  });

  it('keeps just the hashes of the result that lie below both thetas', () => {
    const [a, b] = [of(0, 30_000), of(20_000, 26_000)];
    const below = a.sample().hashes.at(-1);
    const everyHash = (ids) => theta({ lgK: 15 }).from(ids).sample().hashes;
    const shared = everyHash(range(20_000, 26_000)).filter((hash) => hash <= below);
    const rest = everyHash([...range(0, 20_000), ...range(26_000, 30_000)]).filter((hash) => hash <= below);
    expect(intersection([b, a]).sample()).toEqual({ theta: a.sample().theta, hashes: shared });
    expect(difference(a, b).sample()).toEqual({ theta: a.sample().theta, hashes: rest });
  });

  it('knows that nothing is shared with an empty set, but only bounds what two samples share', () => {
    const [large, empty] = [of(0, 50_000), sketches.empty()];
    for (const result of [intersection([large, empty]), intersection([empty, large]), difference(empty, large)]) {
      expect(sketchHex(result)).toBe(sketchHex(empty));
    }
    expect(sketchHex(difference(large, empty))).toBe(sketchHex(large));
    expect([jaccard(large, empty).upper, jaccard(empty, empty).lower]).toEqual([0, 1]);

    const disjoint = intersection([large, of(50_000, 100_000)]).estimate();
    expect(disjoint).toMatchObject({ estimate: 0, lower: 0 });
    expect(disjoint.upper).toBeGreaterThan(30);
  });

  it('lets a sample with no hashes lower the theta of a union', () => {
    const nothingSeen = deserialize(intersection([of(0, 50_000), of(50_000, 100_000)]).serialize());
    expect(union([of(0, 1000), nothingSeen]).sample().theta).toBe(nothingSeen.sample().theta);
  });

  it('needs Theta sketches, and at least one', () => {
    expect(() => intersection([hll().of(1), hll().of(1)])).toThrow(/intersectionEstimate/);
    expect(() => union([])).toThrow(UsageError);
  });
});

describe.each([
  ['theta', theta],
  ['hll', hll],
  ['pg-hll', pgHll],
])('%s', (_, make) => {
  it('merges two lgK 14 sketches of 50,000 disjoint ids at lgK 12 into about 100,000', () => {
    const halves = [range(0, 50_000), range(50_000, 100_000)].map(make({ lgK: 14 }).from);
    const merged = make({ lgK: 12 }).union(halves);
    expect(sketchHex(merged)).toBe(sketchHex(make({ lgK: 12 }).from(range(0, 100_000))));
    expect(Math.abs(merged.estimate().estimate - 100_000)).toBeLessThan(4000);
  });

  it('folds mixed sizes down to the smallest, in any order', () => {
    const parts = [14, 6, 10].map((lgK, part) => make({ lgK }).from(range(9000 * part, 9000 * (part + 1))));
    const whole = sketchHex(make({ lgK: 6 }).from(range(0, 27_000)));
    expect([union(parts), union(parts.toReversed())].map(sketchHex)).toEqual([whole, whole]);
  });

  it('estimates a small intersection exactly', () => {
    const [a, b] = [range(0, 60), range(40, 100)].map(make().from);
    expect(intersectionEstimate(a, b)).toEqual({ estimate: 20, lower: 20, upper: 20 });
    expect(intersectionEstimate(make().from(range(0, 9000)), make().empty())).toEqual({
      estimate: 0,
      lower: 0,
      upper: 0,
    });
  });
});

it.each([hll, pgHll])('folds registers that a slot already holds when smaller ones arrive', (make) => {
  const parts = [12, 8].map((lgK, part) => make({ lgK }).from(range(9000 * part, 9000 * (part + 1))));
  expect(sketchHex(make({ lgK: 12 }).union(parts))).toBe(sketchHex(make({ lgK: 8 }).from(range(0, 18_000))));
});

it("does not take a large HLL's coupons, some of which stand for two ids, for the most that it can share", () => {
  const [part, whole] = [range(0, 150_000), range(0, 150_500)].map(hll({ lgK: 21 }).from);
  const { estimate, lower, upper } = intersectionEstimate(part, whole);
  expect(estimate).toBe(part.estimate().estimate);
  expect(lower).toBeLessThan(150_000);
  expect(upper).toBeGreaterThan(150_000);
});

it('narrows pg-hll registers but never widens them', () => {
  const [narrow, wide] = [2, 6].map((regwidth) => pgHll({ regwidth }).from(range(0, 9000)));
  expect(sketchHex(union([wide, narrow]))).toBe(sketchHex(narrow));
  expect(() => pgHll().union([narrow])).toThrow(/smaller regwidth/);
});
