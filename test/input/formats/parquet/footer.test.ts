import { expect, test } from 'vitest';
import { footerByLibrary, footerOf } from './footers.js';
import { copyOut } from './reading.js';

const EVENTS = `SELECT TIMESTAMP '2026-03-01' + to_minutes(n) AS at, DATE '1969-12-20' + (n // 500)::INT AS day,
  CASE WHEN n > 0 THEN TIMESTAMPTZ '2026-03-01 00:00:00+00' END AS gappy, TIMESTAMP_NS '2026-03-01 01:02:03' AS fine,
  {tags: ['a', 'b' || n % 3], n: n} AS nested, ${Array.from({ length: 20 }, (_, index) => `n + ${index} AS c${index}`)}
  FROM range(40000) AS t(n)`;

test.each(['COMPRESSION zstd', 'PARQUET_VERSION v2', "KV_METADATA {note: 'kept'}"])(
  'row groups, chunks and bounds of times are those that the library finds, with %s',
  async (option) => {
    const file = await copyOut(EVENTS, `ROW_GROUP_SIZE 2048, ${option}`);
    const { rowGroups } = await footerOf(file);
    expect(rowGroups).toHaveLength(20);
    expect(rowGroups).toEqual(footerByLibrary(file));
    expect(rowGroups[0].chunks.slice(0, 3).map(({ times }) => times?.[0])).toEqual([
      Date.UTC(2026, 2, 1),
      Date.UTC(1969, 11, 20),
      undefined,
    ]);
  },
);

test("a writer's own field at the end of the footer is passed over", async () => {
  const file = await copyOut(EVENTS);
  // As the format reserves it for extensions: binary, with its id in full.
  const field = Buffer.from([0x08, 0xff, 0xff, 0x01, 3, 1, 2, 3]);
  const extended = Buffer.concat([file.subarray(0, -9), field, file.subarray(-9)]);
  extended.writeUInt32LE(file.readUInt32LE(file.length - 8) + field.length, extended.length - 8);
  expect((await footerOf(extended)).rowGroups).toEqual(footerByLibrary(file));
});

test('a footer cut short anywhere is called damaged', async () => {
  const file = await copyOut('SELECT 1 AS id');
  const length = file.readUInt32LE(file.length - 8);
  for (let lost = 1; lost <= length; lost++) {
    const cut = Buffer.concat([file.subarray(0, -8 - lost), file.subarray(-8)]);
    cut.writeUInt32LE(length - lost, cut.length - 8);
    await expect(footerOf(cut)).rejects.toThrow('has a damaged Parquet footer');
  }
});
