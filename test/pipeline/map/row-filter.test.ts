import { expect, test } from 'vitest';
import { jobOver, runHere } from '../support.js';

const counted = async (files, where, input = {}) =>
  (await runHere(jobOver(files, { input: { where, ...input } }))).countedRows;

test.each([
  ['plain numbers', 'user,price\na,9.5\nb,12.5\nc,1200\nd,free\n'],
  ['decimal commas', 'user;price\na;9,5\nb;12,5\nc;1.200\nd;free\n'],
  ['money', 'user,price\na,$9.50\nb,$12.50\nc,"$1,200"\nd,5 kg\n'],
])('a filter keeps the same rows of a file with %s', async (_, content) => {
  const filters = ['price > 10', 'price in (12.5, 1200)', 'not price between 10 and 1000'];
  for (const where of filters) expect(await counted({ 'a.csv': content }, where), where).toBe(2);
});

test('a verdict on 1.200 does not carry over to a file with the other decimal mark', async () => {
  const files = { 'a.csv': 'user;price\na;0.5\nb;1.200\n', 'b.csv': 'user;price\nc;0,5\nd;1.200\n' };
  expect(await counted(files, 'price > 1000')).toBe(1);
});

test('a number that could be read two ways stops the run at its line, until input.decimal is set', async () => {
  const files = { 'a.csv': 'user;price\na;7\nb;1,200\n' };
  await expect(counted(files, 'price > 10')).rejects.toThrow(/a\.csv, line 3: .*"1,200".*Set input\.decimal/);
  expect(await counted(files, 'price > 10', { decimal: '.' })).toBe(1);
  expect(await counted(files, 'price > 10', { decimal: ',' })).toBe(0);
});
