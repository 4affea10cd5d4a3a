import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { overlap } from '../../lib/query/overlap.js';
import { visitPairs } from '../../lib/query/pairs/pairs.js';
import { Segments } from '../../lib/query/pairs/segments.js';
import { difference, intersection, theta } from '../../lib/sketches/index.js';
import { jobOver, manifestOf, parquetRows, runHere } from '../pipeline/support.js';
import { seededRandom } from '../support/random.js';
import { cellsOf } from './support.js';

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

describe("a run's stored overlaps", () => {
  it('hold, for each day, the rows that overlap gives for it', async () => {
    const rows = ['01,a,x y', '01,b,y z', '01,c,x y z', '02,a,x', '02,a,z', '03,a,x'].map((row) => `2026-03-${row}\n`);
    const job = jobOver(
      { 'a.csv': `ts,user,tags\n${rows.join('')}` },
      {
        time: { column: 'ts' },
        dimensions: [{ name: 'tag', column: 'tags', split: ' ' }],
        overlaps: [{ metric: 'users', by: 'tag' }],
      },
    );
    await runHere(job);
    const expected = [];
    for (const day of ['2026-03-01', '2026-03-02', '2026-03-03']) {
      expected.push(...(await overlap(job, { by: 'tag', from: day, to: day })).rows.map((row) => ({ day, ...row })));
    }
    const [{ files }] = (await manifestOf(job)).overlaps;
    expect(cellsOf(expected, ['a', 'b', 'users']).join(' ')).toBe('x,y,2 x,z,1 y,z,2 x,z,1');
    expect(await parquetRows(files.map(({ path }) => join(job.store, path)))).toEqual(expected);
  });
});
