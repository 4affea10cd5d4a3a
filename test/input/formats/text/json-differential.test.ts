import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../../support/random.js';
import { JSON_PATHS, randomJson, valueAtPath } from './generators.js';
import { readContent } from './reading.js';

const TRIALS = 35;
/** Enough for later splits to open a reader of their own. */
const RECORDS_PAST_THE_HEAD = 700;
const LAYOUTS = {
  'on lines': (texts, lineEnd) => texts.join(lineEnd) + lineEnd,
  'end to end': (texts) => texts.join(''),
  'in an array': (texts, lineEnd) => `[${texts.join(`,${lineEnd}`)}]`,
};

describe('the JSON scanner', () => {
  test.each(Object.keys(LAYOUTS))('agrees with JSON.parse on random records %s, however they are cut', async (name) => {
    const firstSeed = TRIALS * Object.keys(LAYOUTS).indexOf(name);
    for (let seed = firstSeed; seed < firstSeed + TRIALS; seed++) {
      const random = seededRandom(seed);
      const texts = randomJson(random, seed === firstSeed ? RECORDS_PAST_THE_HEAD : 1 + random.below(25));
      const text = LAYOUTS[name](texts, random.pick(['\n', '\r\n', '\r']));
      const expected = texts
        .map((json) => JSON.parse(json))
        .map((record) => JSON_PATHS.map((path) => valueAtPath(record, path)));
      const whole = await readContent(text, JSON_PATHS, { format: 'json' });
      expect(whole.bad, `seed ${seed}`).toEqual([]);
      expect(whole.rows, `seed ${seed}`).toEqual(expected);

      const splitBytes = Math.ceil(text.length / (1 + random.below(12)));
      const cut = await readContent(text, JSON_PATHS, {
        format: 'json',
        splitBytes,
        pieceBytes: 16 + random.below(300),
      });
      expect([cut.rows, cut.lines, cut.bad], `seed ${seed}`).toEqual([expected, whole.lines, []]);
      expect(cut.absent, `seed ${seed}`).toEqual(whole.absent);
    }
  });

  test('accepts a damaged record exactly when JSON.parse does', async () => {
    const verdicts = { true: 0, false: 0 };
    for (let seed = 0; seed < 3000; seed++) {
      const random = seededRandom(seed);
      const [intact] = randomJson(random, 1);
      const characters = [...intact];
      const inserted = random.chance(0.7) ? [random.pick([...'{}[]",:\\-+.eE01u tn\t\x01'])] : [];
      characters.splice(1 + random.below(characters.length - 1), random.below(2), ...inserted);
      const damaged = characters.join('');
      let isValid = true;
      try {
        JSON.parse(damaged);
      } catch {
        isValid = false;
      }
      // The intact record comes first, so that its keys are the ones that the scanner expects.
      const { bad } = await readContent(`${intact}\n${damaged}\n`, [], { format: 'jsonl' });
      expect(bad.length === 0, `seed ${seed}: ${damaged}`).toBe(isValid);
      verdicts[isValid]++;
    }
    expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(500);
  });
});
