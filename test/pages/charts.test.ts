import { expect, test } from 'vitest';
import { estimateText } from '../../lib/pages/charts/figure-text.js';
import { extentOf } from '../../lib/pages/charts/model.js';

test.each([
  [0.004, '0.004'],
  [0.005, '0.005'],
  [-0.00004, '-0.00004'],
  [1.005, '1.005'],
  [0.1 + 0.2, '0.3'],
  [1234567.891, '1,234,567.89'],
])('the exact amount %d reads %s', (amount, text) => {
  expect(estimateText({ label: '', estimate: amount, lower: amount, upper: amount })).toBe(text);
});

test.each([
  [[0.001, 0.004], 0, 0.004],
  [[-0.004], -0.004, 0],
  [[0], 0, 1],
])('the scale of %j is from %d to %d', (values, lowest, highest) => {
  expect(extentOf(values)).toEqual([lowest, highest]);
});
