import { expect, test } from 'vitest';
import { parseTimeFormat } from '../../../lib/job/time-format.js';
import { TimeUnit } from '../../../lib/kernel/abi/values.js';
import { seededRandom } from '../../support/random.js';
import { mutate, valueReaders } from './readers.js';

test.each([
  ['dd/MM/yyyy HH:mm:ss', '28/02/2024 23:59:59.250 +05:30'],
  ['%d %b %y %I:%M %p', '9 Mar 26 11:59 PM -0100'],
  ['%a %Y%m%d%H%M%S%z', 'Sun 20260308045959+0000'],
  ['%Y.%j %H:%M:%S.%f', '2024.366 24:00:00.000'],
  ['%m/%d/%Y %H:%M', '1/31/2026'],
  ['%d.%m.%Y', '31.12.2026 23:30 UTC'],
  ['%A, the %d of %B in the year %Y, at %H:%M:%S', 'Sunday, the 01 of March in the year 2026, at 10:20:30'],
])('by %s, a time has the same day or fault whatever was read before it', (format, sample) => {
  const random = seededRandom(sample.length);
  const time = { column: 'time', zone: 'America/New_York', format };
  const [practised, fresh] = [valueReaders(time), valueReaders(time)];
  const outcomes = new Set();
  for (let trial = 0; trial < 400; trial++) {
    let text = sample.replace(/\d/g, (digit) => (random.chance(0.15) ? random.below(10) : digit));
    if (random.chance(0.3)) text = mutate(text, [...'0159 :/.+-APZ'], random);
    fresh.engine.exports.setTimeFormat(TimeUnit.Detected, fresh.engine.copyIn(parseTimeFormat(format).pattern));
    const expected = fresh.day(text);
    expect(practised.day(text), text).toBe(expected);
    outcomes.add(expected);
  }
  expect(outcomes.size).toBeGreaterThan(4);
});
