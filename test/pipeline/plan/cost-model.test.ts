import { describe, expect, it } from 'vitest';
import { modelBatch } from '../../../lib/pipeline/plan/cost-model.js';

const MEBIBYTE = 2 ** 20;
const pack = (count, size, ending = 'csv') =>
  Array.from({ length: count }, (_, index) => ({
    object: { location: `s3://in/${index}.${ending}`, size, etag: 'e' },
    start: 0,
    end: size,
  }));
const model = (mapTasks, spillBytes = 1) => modelBatch({ mapTasks, spillBytes, shards: 1, reduceTasks: [1] });

describe('the cost model', () => {
  it('charges a request, but no wait, for an object that is opened ahead', () => {
    const [few, many] = [model([pack(10, 1e7)]), model([pack(20, 5e6)])];
    expect(many.seconds).toBeCloseTo(few.seconds, 6);
    expect((many.dollars.reads - few.dollars.reads) / 0.0004e-3).toBeCloseTo(10);
  });

  it("waits for the chunks of long Parquet, which follow its footer's answer", () => {
    const seconds = (ending) => model([pack(100, 1e7, ending)]).seconds;
    expect(seconds('parquet') - seconds('gz')).toBeCloseTo(100 * 0.03);
  });

  it('reads tiny objects no faster than S3 serves one prefix', () => {
    expect(model(Array(100).fill(pack(1000, 10))).seconds).toBeGreaterThan(100_000 / 5500);
  });

  it('charges a write for each part of a run and each data file', () => {
    const writes = (spillBytes) => model([pack(1, 1e9)], spillBytes).dollars.writes / 0.005e-3;
    expect(writes(128 * MEBIBYTE) - writes(1)).toBeCloseTo(8 - 1 + (2 - 1));
  });

  it('allows each stage the 7 s that an empty Distributed Map has been seen to take', () => {
    const seconds = (reduceTasks) =>
      modelBatch({ mapTasks: [pack(1, 1)], spillBytes: 1, shards: 1, reduceTasks }).seconds;
    expect(seconds([1])).toBeGreaterThan(14);
    expect(seconds([1, 1]) - seconds([1])).toBeGreaterThan(7);
  });

  it('runs tasks in waves', () => {
    const seconds = (tasks) => model(Array(tasks).fill(pack(1, 78e8))).seconds;
    expect(seconds(101) - seconds(100)).toBeGreaterThan(100);
  });
});
