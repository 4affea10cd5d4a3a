/** The exact total of a column. */
import { sum as aggregator } from '../sketches/additive.js';
import { type AmountKind, amountKind } from './amounts.js';

export const sum: AmountKind<'sum'> = amountKind('sum', {
  spec: () => ({ type: 'sum' }),
  aggregator,
  repeatsHarm: true,
  ofNothing: 0,
});
