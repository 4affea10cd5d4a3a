import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { METRIC_KINDS } from '../../lib/metrics/index.js';
import { hll, treeAggregate } from '../../lib/sketches/index.js';
import { seededRandom } from '../support/random.js';
import { hexOf, range, sketchHex } from '../support/sketches.js';

/** Overlapping runs of ids, short and long, so that merges meet every pair of modes. */
const ids = fc
  .tuple(fc.nat(2000), fc.oneof(fc.nat(10), fc.nat(200), fc.nat(1500)))
  .map(([first, length]) => range(first, first + length));
const numberedIds = fc.tuple(ids, fc.integer()).map(([list, salt]) => list.map((id) => [id, (salt % (id + 7)) * 1e6]));
const amounts = fc.array(
  fc.oneof(fc.integer(), fc.double({ min: -1e15, max: 1e15, noNaN: true }), fc.bigInt(-(10n ** 22n), 10n ** 22n)),
);

/** Beside each kind's defaults, the settings that reach its other modes. */
const SETTINGS = {
  theta: [{ lgK: 4 }, { lgK: 9, idType: 'long' }],
  tuple: [{ lgK: 4 }, { lgK: 9, idType: 'long' }],
  hll: [{ lgK: 4 }, { lgK: 11, idType: 'long' }],
  'pg-hll': [
    { lgK: 4, regwidth: 3, expthresh: 0 },
    { expthresh: 8, sparseon: false },
  ],
};

const CASES = METRIC_KINDS.flatMap((kind) =>
  [{}, ...(SETTINGS[kind.type] ?? [])].map((settings) => ({
    name: `${kind.type} ${JSON.stringify(settings)}`,
    aggregator: kind.aggregator(kind.define({ type: kind.type, column: 'c', ...settings }, { name: 'm', place: 'm' })),
    values: kind.sets === 'none' ? amounts : kind.withoutNumbers ? numberedIds : ids,
  })),
);

describe.each(CASES)('$name', ({ aggregator, values }) => {
  const { empty, update, merge, finish, serialize, deserialize } = aggregator;
  const stateOf = (list) => list.reduce((state, value) => update(state, value), empty());
  const expectSame = (a, b) => expect(hexOf(serialize(a))).toBe(hexOf(serialize(b)));
  const forAll = (law) => fc.assert(fc.asyncProperty(values, values, values, fc.nat(), law), { seed: 1, numRuns: 40 });

  it('has the empty state as its identity', () =>
    forAll(async (a) => {
      expectSame(merge(stateOf(a), empty()), stateOf(a));
      expectSame(merge(empty(), stateOf(a)), stateOf(a));
    }));

  it('merges commutatively and associatively', () =>
    forAll(async (...lists) => {
      const [a, b, c] = lists.slice(0, 3).map((list) => () => stateOf(list));
      expectSame(merge(a(), b()), merge(b(), a()));
      expectSame(merge(merge(a(), b()), c()), merge(a(), merge(b(), c())));
    }));

  it('gives the bytes of one stream for any order, partitioning and fan-in', () =>
    forAll(async (a, b, c, seed) => {
      const random = seededRandom(seed);
      const all = [...a, ...b, ...c];
      const partitions = Array.from({ length: 1 + random.below(20) }, () => []);
      for (const value of random.shuffle(all)) random.pick(partitions).push(value);
      expectSame(await treeAggregate(aggregator, partitions, { fanIn: 2 + random.below(5) }), stateOf(all));
    }));

  it('is unchanged by a trip through its bytes', () =>
    forAll(async (a, b) => {
      const back = deserialize(serialize(stateOf(a)));
      expect(finish(back)).toEqual(finish(stateOf(a)));
      expectSame(merge(back, stateOf(b)), stateOf([...a, ...b]));
    }));
});

describe.each(CASES.filter(({ values }) => values === ids))('$name', ({ aggregator: factory }) => {
  it('is idempotent, and merges many at once as it does in pairs', () => {
    const law = (lists) => {
      const sketches = lists.map(factory.from);
      const whole = sketchHex(factory.from(lists.flat()));
      expect(sketchHex(factory.union([...sketches, ...sketches]))).toBe(whole);
      expect(sketchHex(sketches.reduce((a, b) => factory.merge(a, b), factory.empty()))).toBe(whole);
    };
    fc.assert(fc.property(fc.array(ids), law), { seed: 2, numRuns: 60 });
  });
});

it('gives ten HLL sketches of 200 disjoint ids the same bytes in every merge order', () => {
  const factory = hll();
  const parts = range(0, 10).map((part) => factory.from(range(200 * part, 200 * (part + 1))));
  // Every order passes only through subsets. If each subset has one form, whichever part came last, all orders agree.
  const unions = [factory.empty()];
  for (let subset = 1; subset < 2 ** parts.length; subset++) {
    const lastParts = range(0, parts.length).filter((part) => subset & (1 << part));
    const merged = lastParts.map((part) => factory.merge(unions[subset ^ (1 << part)].clone(), parts[part]));
    expect(new Set(merged.map(sketchHex)).size).toBe(1);
    unions.push(merged[0]);
  }
  expect(sketchHex(unions.at(-1))).toBe(sketchHex(factory.from(range(0, 2000))));
});
