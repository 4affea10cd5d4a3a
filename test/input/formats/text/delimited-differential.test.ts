import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../../support/random.js';
import { randomTable } from './generators.js';
import { faultsOf, readContent } from './reading.js';

describe('the delimited scanner', () => {
  test('agrees with csv-parse on random tables, for any split size and piece size', async () => {
    for (let seed = 0; seed < 150; seed++) {
      const random = seededRandom(seed);
      const { text, names, separator } = randomTable(random, seed % 50 === 0 ? 800 : 1 + random.below(30));
      const wanted = random.shuffle(names).slice(0, 1 + random.below(4));
      const parsed = parse(text, { columns: true, delimiter: separator });
      const expected = parsed.map((record) => wanted.map((name) => record[name] || null));
      const whole = await readContent(text, wanted, { format: 'csv' });
      expect(whole.bad, `seed ${seed}`).toEqual([]);
      expect(whole.rows, `seed ${seed}`).toEqual(expected);

      const splitBytes = Math.ceil(text.length / (1 + random.below(12)));
      const cut = await readContent(text, wanted, { format: 'csv', splitBytes, pieceBytes: 16 + random.below(300) });
      expect([cut.rows, cut.lines, cut.bad], `seed ${seed}`).toEqual([expected, whole.lines, []]);
    }
  });

  test('finds the rare blemish in a regular table, even when another makes up its count of fields', async () => {
    const names = ['a', 'b', 'c'];
    for (let seed = 0; seed < 60; seed++) {
      const random = seededRandom(seed);
      const [separator, lineEnd] = [random.pick([',', '\t', ';']), random.pick(['\n', '\r\n'])];
      const blemishes = [
        ['r,\x01,z', 'r,"q",z'],
        ['r\x01y,z'],
        ['r"y,z'],
        ['r,y', 'r,y,z,more'],
        ['r', 'y,z'],
        ['r,"two\nx,y,lines",z'],
        [''],
        [',,'],
        ['r,y,z\rr,y,z'],
        ['r,y,z\r\nr,y,z\nr,y,z'],
        ['r,é,日本'],
      ];
      const lines = Array.from({ length: 30 + random.below(3000) }, (_, row) =>
        row > 20 && random.chance(0.004) ? random.pick(blemishes) : `r${row},${'y'.repeat(random.below(30))},z`,
      );
      const text = [names.join(), ...lines.flat(), ''].join(lineEnd).replaceAll(',', separator);
      const options = { delimiter: separator, record_delimiter: ['\r\n', '\n', '\r'], from: 2, info: true };
      const records = parse(text, { ...options, relax_column_count: true, relax_quotes: true }).filter(({ record }) =>
        record.some(Boolean),
      );
      const good = records.filter(({ record }) => record.length === names.length);
      const bad = records.filter(({ record }) => record.length !== names.length);

      const found = await readContent(text, names, { separator, splitBytes: random.pick([Infinity, 5000]) });
      expect(found.rows, `seed ${seed}`).toEqual(good.map(({ record }) => record.map((value) => value || null)));
      expect(faultsOf(found), `seed ${seed}`).toEqual(bad.map(({ info }) => [info.lines, 'wrong number of fields']));
    }
  });
});
