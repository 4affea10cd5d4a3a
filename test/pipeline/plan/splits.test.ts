import { randomBytes } from 'node:crypto';
import { truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { assignSplits, chooseSplitBytes, MAX_STAGE_TASKS, MAX_TASK_BYTES } from '../../../lib/pipeline/plan/splits.js';
import { chooseTree, shardRanges, tasksPerLevel } from '../../../lib/pipeline/reduce/tree.js';
import { jobOver, runHere } from '../support.js';

const objectsOf = (sizes) => sizes.map((size, index) => ({ location: `/in/${index}`, size, etag: 'e' }));
const bytesOf = (splits) => splits.reduce((sum, { start, end }) => sum + end - start, 0);

describe('dividing the input', () => {
  it('covers every byte once, in order, and never packs a piece with anything else', () => {
    const sizes = fc.array(fc.integer({ min: 1, max: 500 }), { maxLength: 20 });
    const property = fc.property(sizes, fc.integer({ min: 1, max: 600 }), (sizes, splitBytes) => {
      const tasks = assignSplits(objectsOf(sizes), splitBytes, ({ size }) => size % 3 !== 0);
      const reached = sizes.map(() => 0);
      for (const splits of tasks) {
        for (const { object, start, end } of splits) {
          const index = Number(object.location.slice('/in/'.length));
          expect(start).toBe(reached[index]);
          if (end - start < object.size)
            expect([splits.length, end - start <= splitBytes, object.size % 3 !== 0]).toEqual([1, true, true]);
          reached[index] = end;
        }
      }
      expect(reached).toEqual(sizes);
    });
    fc.assert(property, { seed: 1 });
  });

  it('keeps each task of 1 TB in 100,000 objects to a minute of reading', () => {
    const tasks = assignSplits(
      objectsOf(Array(100_000).fill(1e7)),
      chooseSplitBytes(1e12, undefined, undefined),
      () => true,
    );
    expect(tasks.length).toBeLessThan(250);
    expect(Math.max(...tasks.map(bytesOf))).toBeLessThan(60 * 78e6);
  });

  it('limits the objects in a task, since each costs a request', () => {
    expect(assignSplits(objectsOf(Array(2500).fill(10)), 1e9, () => true).map(({ length }) => length)).toEqual([
      1000, 1000, 500,
    ]);
  });

  it('packs fewer bytes of bzip2, which is slow to decode', () => {
    const objects = objectsOf(Array(64).fill(10)).map((object) => ({ ...object, location: `${object.location}.bz2` }));
    expect(assignSplits(objects, 640, () => false)).toHaveLength(32);
  });

  it('gives each local worker an equal share, and no task more than a function can read', () => {
    expect(chooseSplitBytes(9e8, undefined, 4)).toBe(2.25e8);
    expect(chooseSplitBytes(1e12, 1e15, undefined)).toBe(MAX_TASK_BYTES);
  });

  it('refuses up front an object that is too large and cannot be split', async () => {
    const job = jobOver({
      'a.csv.gz': gzipSync(`user,x\n${randomBytes(2e6).toString('hex').replace(/.{20}/g, '$&,1\n')}`),
    });
    truncateSync(`${job.input.path}a.csv.gz`, MAX_TASK_BYTES + 1);
    await expect(runHere(job)).rejects.toThrow(/a\.csv\.gz cannot be split.*several smaller files/);
  });
});

describe('a stage', () => {
  it("has so few tasks that their outputs fit in one of Step Functions' payloads", () => {
    expect(JSON.stringify(Array(MAX_STAGE_TASKS).fill(null)).length).toBeLessThan(256 * 1024);
  });

  it('stays within that for the smallest splits and the most awkward sizes', () => {
    const sizes = Array.from({ length: 19_900 }, (_, index) => (index % 2 === 0 ? 1000 : 1));
    const splitBytes = chooseSplitBytes(9950 * 1001, 1, undefined);
    const tasks = assignSplits(objectsOf(sizes), splitBytes, () => true);
    expect(tasks).toHaveLength(3 * 9950);
    expect(tasks.length).toBeLessThan(MAX_STAGE_TASKS);
  });

  it('is refused, with advice, when it would have more', () => {
    const mapTasks = (count) => assignSplits(objectsOf([count * MAX_TASK_BYTES]), MAX_TASK_BYTES, () => true);
    expect(mapTasks(MAX_STAGE_TASKS)).toHaveLength(MAX_STAGE_TASKS);
    expect(() => mapTasks(MAX_STAGE_TASKS + 1)).toThrow(/needs 50001 map tasks.*smaller batches/);
  });

  it.each([
    [{ fanIn: 2, shards: 1000 }, 100, 1e9, { fanIn: 2, shards: 1000 }],
    [{ fanIn: 2, shards: 1000 }, 101, 1e9, { fanIn: 2, shards: 980 }],
    [{}, 10_000, 400 * 2 ** 30, { fanIn: 64, shards: 318 }],
    [{}, 50_000, 4000 * 2 ** 30, { fanIn: 1000, shards: 1000 }],
    [{ fanIn: 2 }, 150_000, 1e6, { fanIn: 3, shards: 1 }],
  ])('is kept within that by wider shards, for %j and %d spills', (tuning, spills, bytes, expected) => {
    const { fanIn, shards } = chooseTree(tuning, spills, bytes);
    expect({ fanIn, shards }).toEqual(expected);
    expect(Math.max(...tasksPerLevel(spills, fanIn, shards))).toBeLessThanOrEqual(MAX_STAGE_TASKS);
  });
});

describe('sharding keys', () => {
  it('balances bytes, not keys', () => {
    const samples = Object.entries({ 10: 50, 20: 10, 30: 10, 40: 30 }).map(([key, bytes]) => ({ key, bytes }));
    expect(shardRanges(samples, 2)).toEqual([
      { low: '', high: '20' },
      { low: '20', high: 'ff' },
    ]);
  });

  it('gives no more shards than there are keys, and one for none', () => {
    expect(
      shardRanges(
        [
          { key: '10', bytes: 1 },
          { key: '20', bytes: 99 },
        ],
        5,
      ),
    ).toHaveLength(2);
    expect(shardRanges([], 5)).toEqual([{ low: '', high: 'ff' }]);
  });
});
