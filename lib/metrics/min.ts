/** The least value of a column. */
import { min as aggregator } from '../sketches/additive.js';
import { type AmountKind, amountKind } from './amounts.js';

export const min: AmountKind<'min'> = amountKind('min', {
  spec: () => ({ type: 'min' }),
  aggregator,
  repeatsHarm: false,
  ofNothing: null,
});
