import { describe, expect, test } from 'vitest';
import { DataError } from '../../../../lib/common/errors.js';
import { seededRandom } from '../../../support/random.js';
import { JSON_PATHS, randomJson, randomTable } from './generators.js';
import { kernelMemoryBytes, readContent } from './reading.js';

const TROUBLE = [...Buffer.from('",;\t\r\n\\{}[]:u -#'), 0x00, 0x80, 0xc3, 0xef, 0xff];
const LOG_LINE = '192.0.2.1 - - [18/Mar/2026:18:03:44 +0100] "GET /é HTTP/1.1" 200 5 "-" "Fox \\"7\\""\n';
const CLOUDFRONT = `#Version: 1.0\n#Fields: date time c-ip\n${'2026-03-18\t23:59:59\t192.0.2.1\n'.repeat(9)}`;

const SAMPLES = {
  'delimited text': (random) => ({
    text: randomTable(random, 1 + random.below(30)).text.slice(0, 3000),
    names: ['c0', 'c1'],
  }),
  'JSON Lines': (random) => ({ text: randomJson(random, 6).join('\n'), names: JSON_PATHS, format: 'jsonl' }),
  'JSON end to end': (random) => ({ text: randomJson(random, 6).join(''), names: JSON_PATHS, format: 'json' }),
  'a JSON array': (random) => ({ text: `[${randomJson(random, 6)}]`, names: JSON_PATHS, format: 'json' }),
  'a combined log': () => ({
    text: LOG_LINE.repeat(9),
    names: ['ip', 'url', 'protocol', 'user_agent'],
    format: 'combined',
  }),
  'a CloudFront log': () => ({ text: CLOUDFRONT, names: ['timestamp', 'c-ip'] }),
};

function mutate(text, random) {
  const bytes = [...Buffer.from(text)];
  for (let count = 1 + random.below(8); count > 0; count--) {
    const inserted = Array.from({ length: random.below(3) }, () => random.pick(TROUBLE));
    bytes.splice(random.below(bytes.length), random.pick([0, 1, 1, 9]), ...inserted);
  }
  return Buffer.from(random.chance(0.3) ? bytes.slice(0, 1 + random.below(bytes.length)) : bytes);
}

/** A trap, a cell that is not UTF-8 or any other surprise is thrown on. */
async function outcomeOf(content, names, options) {
  try {
    const { rows, lines, bad } = await readContent(content, names, options);
    return { rows, lines, bad: bad.map(({ line, cause }) => [line, cause]) };
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    return 'refused';
  }
}

describe('damaged input', () => {
  // Bytes past the end of a piece differ with its size, so a scanner that read them would not agree with itself.
  test.each(Object.keys(SAMPLES))('in %s gives one outcome at any piece and split boundary', async (name) => {
    let withBadRows = 0;
    const memoryBefore = kernelMemoryBytes();
    for (let seed = 0; seed < 150; seed++) {
      const random = seededRandom(seed);
      const { text, names, format } = SAMPLES[name](random);
      const content = mutate(text, random);
      const whole = await outcomeOf(content, names, { format });
      const splitBytes = Math.ceil(content.length / (1 + random.below(8)));
      const cut = await outcomeOf(content, names, { format, splitBytes, pieceBytes: 1 + random.below(200) });
      expect(cut, `seed ${seed}`).toEqual(whole);
      if (whole === 'refused' || whole.bad.length > 0) withBadRows++;
    }
    expect(withBadRows).toBeGreaterThan(50);
    expect(kernelMemoryBytes() - memoryBefore, 'memory is given back').toBeLessThan(2 ** 21);
  });
});
