/** What the kinds that keep one exact decimal share. */
import * as z from 'zod/mini';
import { required, text } from '../common/shape.js';
import { Feed, StoredForm } from '../kernel/abi/aggregate.js';
import { amountText } from '../sketches/amounts.js';
import type { ValueKind } from './kind.js';

/** Doubles keep this many decimal digits, whatever they are. */
const SAFE_DIGITS = 15;

function amountFields<Type extends string>(type: Type) {
  return z.strictObject({ type: z.literal(type), column: required(text, 'The column that holds the numbers.') });
}

export type AmountKind<Type extends string> = ValueKind<
  ReturnType<typeof amountFields<Type>>,
  { name: string; type: Type; column: string }
>;

/** A number, or its digits as text where a double would change them. No bytes mean that every value was null. */
function amountOf(state: Uint8Array): number | string | null {
  if (state.length === 0) return null;
  const digits = amountText(state);
  return digits.length <= SAFE_DIGITS || String(Number(digits)) === digits ? Number(digits) : digits;
}

export function amountKind<Type extends string>(
  type: Type,
  own: Pick<AmountKind<Type>, 'spec' | 'aggregator' | 'repeatsHarm' | 'ofNothing'>,
): AmountKind<Type> {
  return {
    type,
    fields: amountFields(type),
    define: (field, { name }) => ({ name, type, column: (field as { column: string }).column }),
    feed: () => Feed.Amounts,
    stores: StoredForm.Amount,
    hashing: () => type,
    common: (first) => first,
    sets: 'none',
    columnKind: 'number',
    finish: amountOf,
    ...own,
  };
}
