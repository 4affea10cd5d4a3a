import { describe, expect, it } from 'vitest';
import { visitPairs } from '../../lib/query/pairs/pairs.js';
import { Segments } from '../../lib/query/pairs/segments.js';
import { difference, intersection, theta } from '../../lib/sketches/index.js';
import { seededRandom } from '../support/random.js';

describe('inverting hashes', () => {
  it('finds what intersecting each pair finds, across many slices and among sketches of all sizes', () => {
    const random = seededRandom(1);
    const sketches = Array.from({ length: 40 }, () => {
      const [first, count] = [random.below(30_000), random.pick([1, 300, 8000, 20_000])];
      return theta({ lgK: 13, idType: 'long' }).from(Array.from({ length: count }, (_, n) => first + n));
    });
    const segments = new Segments();
    const order = random.shuffle(sketches.map((sketch) => segments.add(sketch.sample())));
    expect(segments.entryCount).toBeGreaterThan(100_000);

    const found = [];
    visitPairs(segments, order, (a, b, shared, either, limit) => found.push([a, b, shared, either, limit]));
    const expected = order.flatMap((a, rank) =>
      order.slice(rank + 1).map((b) => {
        const both = intersection([sketches[a], sketches[b]]).sample();
        const only = (left, right) => difference(sketches[left], sketches[right]).sample().hashes.length;
        return [a, b, both.hashes.length, both.hashes.length + only(a, b) + only(b, a), both.theta];
      }),
    );
    expect(found).toEqual(expected.filter(([, , shared]) => shared > 0));
  });
});
