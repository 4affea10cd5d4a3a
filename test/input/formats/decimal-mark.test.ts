import { expect, test } from 'vitest';
import { settleDecimalMark } from '../../../lib/input/formats/decimal-mark.js';
import { DecimalMark } from '../../../lib/kernel/abi/values.js';

test.each([
  [['1,234', '2,55'], 'Comma'],
  [['0,125'], 'Comma'],
  [['1234,567'], 'Comma'],
  [['1.234,567 €'], 'Comma'],
  [['1.234.567'], 'Comma'],
  [['1,234', '2.55'], 'Point'],
  [['$1,234.567'], 'Point'],
  [['1,23,456.7'], 'Point'],
  [['2,55', '2.55'], 'Unknown'],
  [['1,234', '10.234', '7', 'n/a'], 'LikelyPoint'],
])('%j show the mark %s', (values, mark) => {
  expect(DecimalMark[settleDecimalMark(values, DecimalMark.LikelyPoint)]).toBe(mark);
});
