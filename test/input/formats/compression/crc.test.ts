import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { crcInKernel } from '../../../../lib/input/formats/compression/crc.js';
import { startEngine } from '../../../../lib/kernel/engine.js';
import { seededRandom } from '../../../support/random.js';
import { repetitiveBytes } from './samples.js';

test("a folded checksum is zlib's, at any length and from any checksum before", () => {
  const random = seededRandom(1);
  const engine = startEngine();
  const bytes = repetitiveBytes(random, 100_000);
  const start = engine.copyIn(bytes);
  for (const length of [0, 1, 4799, 4800, 4801, 9599, 9600, 14_400, 99_000]) {
    const [skipped, before] = [random.below(1000), random.below(2 ** 32)];
    expect(crcInKernel(engine, start + skipped, length, before)).toBe(
      crc32(bytes.subarray(skipped, skipped + length), before),
    );
  }
});
