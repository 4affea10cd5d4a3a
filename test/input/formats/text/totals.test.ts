import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { jobOver, runHere } from '../../../pipeline/support.js';

const TABLE = 'shop,user,amount\nNorth,a,2\nSouth,b,3\n';

const counted = async (content, fields = {}) => (await runHere(jobOver({ events: content }, fields))).countedRows;

test.each([
  ['Total', `${TABLE}Total,,5\n`],
  ['a label in the second column, and blank rows', `${TABLE},,\n,"Grand Total:","$5.00"\r\n,,\n`],
  ['German', `${TABLE.replaceAll(',', ';')}Summe;;5,00 €`],
  ['a long, compressed file', gzipSync(`${TABLE}${'West,c,0\n'.repeat(100_000)}TOTAL,,5\n`)],
])('a last row of totals stops the run: %s', async (_, content) => {
  await expect(counted(content)).rejects.toThrow(/events ends with what looks like a row of totals: .*input\.where/);
});

test('the split that holds the totals finds them', async () => {
  for (const splitBytes of [5, 40]) {
    await expect(counted(`${TABLE}Total,,5\n`, { tuning: { splitBytes } })).rejects.toThrow('"Total,,5"');
  }
});

test('a filter decides whether the row counts', async () => {
  expect(await counted(`${TABLE}Total,,5\n`, { input: { where: "shop != 'Total'" } })).toBe(2);
  expect(await counted(`${TABLE}Total,,5\n`, { input: { where: 'amount > 0' } })).toBe(3);
});

test.each([
  ['has other text', 'Total,c,5\n', 3],
  ['has a date', 'Total,2026-03-01,5\n', 3],
  ['is in lower case', 'total,7,5\n', 3],
  ['is not the last', 'Total,7,5\nWest,c,1\n', 4],
  ['is not the only one', 'Total,7,5\nTotal,8,1\n', 4],
])('a row that starts with Total is an event if it %s', async (_, rows, expected) => {
  expect(await counted(TABLE + rows)).toBe(expected);
});
