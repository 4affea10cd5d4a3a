import { expect, test } from 'vitest';
import { describeBytes, describeSeconds, grouped } from '../../lib/common/numbers.js';

test('numbers read well at the edges of their units', () => {
  expect([999, 1000, -1234567.12345].map(grouped)).toEqual(['999', '1,000', '-1,234,567.12345']);
  expect([0, 999, 1000, 999_600, 905e6].map(describeBytes)).toEqual(['0 B', '999 B', '1.0 kB', '1.0 MB', '905 MB']);
  expect([0.04, 9.96, 59.6, 3725].map(describeSeconds)).toEqual(['0.0 s', '10 s', '1 min 0 s', '1 h 2 min']);
});
