import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { deserialize, tuple, union } from '../../lib/sketches/index.js';
import { vectorPath } from '../support/folders.js';
import { range, sketchHex } from '../support/sketches.js';

it.each([
  [0, 0],
  [1, 1],
  [10, 10],
  [1000, 1000],
  [100_000, 4285],
])("DataSketches Java's tuple of %d longs, each its own number, equals ours once trimmed", (size, retained) => {
  const theirs = deserialize(readFileSync(vectorPath(`datasketches/tuple/tuple_int_n${size}_java.sk`)));
  expect(theirs.sample().hashes).toHaveLength(retained);
  const ours = tuple({ idType: 'long' }).from(range(0, size).map((id) => [id, id]));
  expect(sketchHex(union([theirs]))).toBe(sketchHex(ours));
});
