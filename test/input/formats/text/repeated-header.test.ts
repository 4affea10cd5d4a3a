import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { jobOver, runHere } from '../../../pipeline/support.js';
import { faultsOf, readContent, rowsOf } from './reading.js';

const CHANGED = 'a second header lists the columns differently';
const NAMES = ['user', 'id', 'n', 'größe'];
const joined = (first, again) => `${first}\n1,2,3,4\n${again}\n5,6,7,8\n`;
const ordersOf = (names) =>
  names.length === 0
    ? [[]]
    : names.flatMap((name) => ordersOf(names.filter((other) => other !== name)).map((rest) => [name, ...rest]));
const STYLES = {
  plain: (names) => names.join(','),
  quoted: (names) => names.map((name) => `"${name}"`).join(','),
  'partly quoted': (names) => names.map((name, index) => (index % 2 ? name : `"${name}"`)).join(','),
  capitals: (names) => names.join(',').replace(/[a-zö]/g, (letter) => letter.toUpperCase()),
  spaced: (names) => names.join(', '),
  'marked, with CRLF': (names) => `\ufeff${names.join(',')}\r`,
};

test.each(Object.entries(STYLES))('a header that comes again %s is passed over', async (_, write) => {
  for (const names of ordersOf(NAMES)) {
    for (const content of [joined(names, write(names)), joined(write(names), names)]) {
      expect(await rowsOf(content, [names[0]]), content).toEqual([['1'], ['5']]);
    }
  }
});

test.each(Object.entries(STYLES))('a header that comes again %s is noticed in every other order', async (_, write) => {
  for (const names of ordersOf(NAMES).slice(1)) {
    expect(faultsOf(await readContent(joined(NAMES, write(names)), ['user'])), write(names)).toEqual([[3, CHANGED]]);
  }
});

test.each([
  ['a separator inside a name', '"a,b",c,d,e', 'c,d,e,"a,b"'],
  ['an index with no name', ',user,id,n', ',n,user,id'],
  ['names that differ only by case', 'ab,AB,c,d', 'AB,ab,c,d'],
])('another order is noticed with %s', async (_, first, again) => {
  expect(faultsOf(await readContent(joined(first, again), [first.at(-1)]))).toEqual([[3, CHANGED]]);
});

test.each([
  ['only some of the names', 'user,id,n,city', 'user,x,n,city'],
  ['a name twice', 'user,id,n,city', 'user,n,n,city'],
  ['the same letters, cut elsewhere', 'user,id,n,city', 'user,i,dn,city'],
  ['the numbers of numbered columns', '0,1,2,3', '0,1,2,3'],
  ['those numbers in another order', '0,1,2,3', '1,0,2,3'],
])('a row with %s is data', async (_, first, row) => {
  expect(await rowsOf(joined(first, row), [first.split(',')[0]])).toHaveLength(3);
});

test('a reordered header stops the run at its line, however the file is cut and whatever may be skipped', async () => {
  const text = `ts,user\n${'2026-03-01,a\n'.repeat(20)}user,ts\n${'b,2026-03-01\n'.repeat(20)}`;
  const cases = [[text], [text, 7], [text, 100], [gzipSync(text)], [text.slice(0, text.indexOf('\nb,'))]];
  for (const [content, splitBytes] of cases) {
    for (const maxBadRows of [0, 100]) {
      const job = jobOver({ a: content }, { time: { column: 'ts' }, input: { maxBadRows }, tuning: { splitBytes } });
      await expect(runHere(job)).rejects.toThrow(`line 22: ${CHANGED}: "user,ts". If files were joined`);
    }
  }
});
