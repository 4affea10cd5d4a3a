import { describe, expect, it } from 'vitest';
import {
  DataError,
  deserialize,
  difference,
  hll,
  intersection,
  jaccard,
  theta,
  tuple,
  union,
} from '../../lib/sketches/index.js';
import { seededRandom } from '../support/random.js';
import { range, sketchHex } from '../support/sketches.js';

/** An exact sketch as Java writes one, whose entries are a hash and the bytes of a summary. */
function foreign(entries) {
  const header = Buffer.from([2, 3, 9, 1, 0, 0x0a, 0xcc, 0x93, 0, 0, 0, 0, 0, 0, 0, 0]);
  header.writeUInt32LE(entries.length, 8);
  return Buffer.concat([
    header,
    ...entries.flatMap(([hash, summary]) => [Buffer.from(BigUint64Array.of(hash).buffer), summary]),
  ]);
}
const double = (number, mode = 0) => Buffer.from([...new Uint8Array(Float64Array.of(number).buffer), mode]);
const integer = (number, mode = 0) => Buffer.from([...new Uint8Array(Int32Array.of(number).buffer), mode]);

describe('a tuple sketch', () => {
  it.each(['string', 'long', 'utf16'])("keeps Theta's sample of %s ids, with each id's whole sum", (idType) => {
    const random = seededRandom(1);
    const entries = range(0, 30_000).map(() => [random.below(3000), random.below(200) - 50]);
    const options = { lgK: 7, idType };
    const sums = new Map();
    for (const [id, number] of entries) sums.set(id, (sums.get(id) ?? 0) + number);
    const byHash = new Map([...sums].map(([id, sum]) => [theta(options).of(id).sample().hashes[0], sum]));
    const { numbers, ...sample } = tuple(options).from(entries).sample();
    expect(sample).toEqual(theta(options).from(sums.keys()).sample());
    expect([...numbers]).toEqual([...sample.hashes].map((hash) => byHash.get(hash)));
  });

  it('counts a bare id as 1, skips nulls, and refuses a number that is not whole', () => {
    expect([...tuple().of('a', ['a', 4n], ['b', null], [null, 3], ['', 3]).sample().numbers]).toEqual([5]);
    for (const number of [0.5, 2 ** 53, Number.NaN, '3']) expect(() => tuple().of(['a', number])).toThrow('whole');
    expect(() => theta().of(['a', 1])).toThrow('An id must be');
  });

  it('adds numbers in a union, and leaves them out of the other operations', () => {
    const [a, b] = [tuple().of(['x', 2], 'y'), tuple().of(['x', 5], 'z')];
    expect([...union([a, b]).sample().numbers].sort()).toEqual([1, 1, 7]);
    expect(sketchHex(intersection([a, b]))).toBe(sketchHex(theta().of('x')));
    expect(sketchHex(difference(a, theta().of('x')))).toBe(sketchHex(theta().of('y')));
    expect(jaccard(a, b).estimate).toBe(1 / 3);
    expect(() => hll().deserialize(a.serialize())).toThrow('of type tuple');
    expect(() => tuple().deserialize(theta().of('x').serialize())).toThrow('of type theta');
  });

  it.each([double, integer])('reads unordered entries, however their hashes crowd (%#)', (summary) => {
    const entries = seededRandom(2).shuffle(range(1, 3001).map((hash) => [BigInt(hash), summary(7 - hash)]));
    const { hashes, numbers } = deserialize(foreign(entries)).sample();
    expect([...hashes]).toEqual(range(1, 3001).map(BigInt));
    expect([...numbers]).toEqual(range(1, 3001).map((hash) => 7 - hash));
  });

  it.each([
    ['a fraction', double(1.5), 'not whole'],
    ['a number that has lost digits', double(2 ** 60), 'past 2^53'],
    ['another mode', integer(1, 2), 'mode "sum"'],
    ['a summary that could be either type', Buffer.alloc(8), "not Spark's"],
  ])('refuses %s', (_, summary, message) => {
    expect(() =>
      deserialize(
        foreign([
          [5n, summary],
          [9n, summary],
        ]),
      ),
    ).toThrow(message);
  });

  it('refuses every truncation', () => {
    const bytes = tuple({ lgK: 4 }).from(range(0, 100)).serialize();
    for (const length of range(0, bytes.length))
      expect(() => deserialize(bytes.subarray(0, length))).toThrow(DataError);
  });
});
