import { isUtf8 } from 'node:buffer';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../../support/random.js';
import { faultsOf, readContent, rowsOf } from './reading.js';

const bytes = (text) => Buffer.from(text, 'latin1');
const MOSCOW_1251 = '\xcc\xee\xf1\xea\xe2\xe0';

describe('text that is not UTF-8', () => {
  test('keeps the bytes 61 FF and 61 FE apart', async () => {
    for (const content of ['id\na\xff\na\xfe\n', '{"id":"a\xff"}\n{"id":"a\xfe"}\n']) {
      expect((await rowsOf(bytes(content), ['id'])).flat()).toEqual(['aÿ', 'aþ']);
    }
  });

  test('is read as Windows-1252 even if the first such byte lies far into the file', async () => {
    const content = bytes(`id,city\n${'1,Bonn\n'.repeat(40_000)}2,"K\xf6ln ""\x80"""\n`);
    for (const splitBytes of [Infinity, 100_000]) {
      expect((await rowsOf(content, ['city'], { splitBytes })).at(-1)).toEqual(['Köln "€"']);
    }
  });

  test('is refused when it looks like another script, or like damaged UTF-8', async () => {
    const read = await readContent(bytes(`id,city\n1,${MOSCOW_1251}\n2,Bonn\n3,K\xc3\xb6ln \xe9\n`), ['id', 'city']);
    expect(read.rows).toEqual([['2', 'Bonn']]);
    expect(faultsOf(read)).toEqual([
      [2, 'invalid UTF-8'],
      [4, 'invalid UTF-8'],
    ]);
    expect(read.bad[0].detail).toMatch(/^column "city" .* set input\.encoding/);
  });

  test.each([
    ['windows-1250', 'Wroc\xb3aw', 'Wrocław'],
    ['windows-1250', 'Dvo\xf8\xe1k', 'Dvořák'],
    ['windows-1250', 'Dv\xf9r', 'Dvůr'],
    ['macintosh', 'M\x9fnchen', 'München'],
  ])('is not taken for Windows-1252 when a word shows %s', async (encoding, stored, text) => {
    const content = bytes(`id,name\n1,Ann\n2,${stored}\n`);
    expect(faultsOf(await readContent(content, ['name'], { splitBytes: 5 }))).toEqual([[3, 'invalid UTF-8']]);
    expect((await rowsOf(content, ['name'], { encoding })).flat()).toEqual(['Ann', text]);
  });

  test('is taken for Windows-1252 with the letters and signs of Western languages', async () => {
    const words = ['Søren', 'Forlì', 'où', 'Città', 'São', 'Straße', 'Þórður', '¿Qué?', '£5', 'm³/h', 'Nºuno'];
    const content = bytes(`name\n${words.join('\n')}\nc\x9cur\nl\x92eau\n`);
    expect((await rowsOf(content, ['name'])).flat()).toEqual([...words, 'cœur', 'l’eau']);
  });

  test('does not matter in a column that the job leaves alone', async () => {
    expect(await rowsOf(bytes(`id,city\n1,${MOSCOW_1251}\n`), ['id'])).toEqual([['1']]);
  });

  test.each([
    ['windows-1251', MOSCOW_1251, 'Москва'],
    ['shift_jis', '\x83\x7c\x95\x5c', 'ポ表'],
    ['latin1', '\xc3\xa9\x80', 'Ã©€'],
  ])('is read in the encoding %s when the job names it', async (encoding, stored, text) => {
    expect(await rowsOf(bytes(`id|${stored}\n1|${stored}\n`), [text], { encoding })).toEqual([[text]]);
  });

  test('is refused under the label utf-8 exactly when Node finds it invalid', async () => {
    const random = seededRandom(1);
    const edges = [0x61, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc1, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5];
    const values = Array.from({ length: 20_000 }, () =>
      Buffer.from(Array.from({ length: 1 + random.below(4) }, () => random.pick(edges))),
    );
    const content = Buffer.concat([bytes('id\n'), ...values.flatMap((value) => [value, bytes('\n')])]);
    const { rows } = await readContent(content, ['id'], { encoding: 'utf-8' });
    expect(rows.flat()).toEqual(values.filter((value) => isUtf8(value)).map(String));
  });

  test('is an error when UTF-16 is cut short, or the label is unknown', async () => {
    const cut = Buffer.from('\ufeffid\n12', 'utf16le').subarray(0, -1);
    await expect(rowsOf(cut, ['id'])).rejects.toThrow('is not valid utf-16le at its end');
    await expect(rowsOf('id\n1\n', ['id'], { encoding: 'ansi' })).rejects.toThrow(
      'input.encoding: "ansi" is not known',
    );
  });
});
