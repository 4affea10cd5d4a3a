import { snappyCompress } from 'hyparquet-writer/src/snappy.js';
import { expect, test } from 'vitest';
import { seededRandom } from '../../../support/random.js';
import { mutate, repetitiveBytes } from '../compression/samples.js';
import { copyOut, unpackPage as unpack, valuesOf } from './reading.js';

test.each(['snappy', 'lz4', 'gzip', 'zstd'])('%s pages give back the bytes that DuckDB compressed', async (codec) => {
  const random = seededRandom(7);
  for (const length of [1, 100, 300, 5000, 5000, 70_000, 70_000, 400_000]) {
    const hex = repetitiveBytes(random, length).toString('hex');
    const file = await copyOut(`SELECT unhex('${hex}') AS x`, `COMPRESSION ${codec}`);
    expect((await valuesOf(file, 'x', { decode: 'hex' }))[0] === hex, `${length} bytes`).toBe(true);
  }
});

test('snappy reads four-byte distances and lengths, which no common writer makes', async () => {
  const stored = Buffer.concat([
    Buffer.from('0afc02000000', 'hex'),
    Buffer.from('abc'),
    Buffer.from('1b03000000', 'hex'),
  ]);
  expect(String(await unpack('SNAPPY', stored, 10))).toBe('abcabcabca');
});

test('mutated snappy stays inside its buffers, and a wrong size is always refused', async () => {
  const random = seededRandom(8);
  for (let trial = 0; trial < 600; trial++) {
    const bytes = repetitiveBytes(random, 2 + random.below(2000));
    const stored = snappyCompress(bytes);
    expect((await unpack('SNAPPY', stored, bytes.length)).equals(bytes)).toBe(true);
    const wrongLength = random.pick([bytes.length + 1, 1 + random.below(bytes.length - 1)]);
    await expect(unpack('SNAPPY', stored, wrongLength)).rejects.toThrow('does not decompress');
    await unpack('SNAPPY', mutate(stored, random), bytes.length).catch((error) => {
      expect(error.message).toBe('is damaged: a page does not decompress to its stated size');
    });
  }
});

test("LZ4 is read in Hadoop's frames and without them", async () => {
  const block = Buffer.from('326162630300107a', 'hex');
  const frame = Buffer.concat([Buffer.from('0000000a00000008', 'hex'), block]);
  expect(String(await unpack('LZ4', block, 10))).toBe('abcabcabcz');
  expect(String(await unpack('LZ4', Buffer.concat([frame, frame]), 20))).toBe('abcabcabcz'.repeat(2));
});
