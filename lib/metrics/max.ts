/** The greatest value of a column. */
import { max as aggregator } from '../sketches/additive.js';
import { type AmountKind, amountKind } from './amounts.js';

export const max: AmountKind<'max'> = amountKind('max', {
  spec: () => ({ type: 'max' }),
  aggregator,
  repeatsHarm: false,
  ofNothing: null,
});
