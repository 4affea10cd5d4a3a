import { DataError } from '../../common/errors.js';
import type { InputOptions } from '../../job/input-options.js';
import { DecimalMark } from '../../kernel/abi/values.js';
import type { Location } from '../../storage/storage.js';

/** A comma that cannot be grouping thousands: after points that do, before other than three digits, or too far in. */
const SHOWS_COMMA = /\d\.\d{3},\d|\d\.\d{3}\.\d{3}|,(\d{1,2}|\d{4,})(?![\d.,])|(^|[^\d.,])(0|\d{4,}),\d+(?![\d.,])/;
/** A price or a date as they are written where the decimal mark is a comma: `12,50`, `18.03.2026`. */
const COMMA_LOCALE = /^\W*\d[\d.]*,\d\d\W*$|^\d\d?\.\d\d?\.\d{4}\b/;
const THREE_PLACES = /\d\.\d{3}/;
const WHOLE_NUMBER = /^\D*[1-9]\d{0,2}\D*$/;

function swapMarks(value: string): string {
  return value.replace(/[.,]/g, (mark) => (mark === '.' ? ',' : '.'));
}

/** The mark that some numbers from a file's start show. With no sign of either, `fallback`; of both, Unknown. */
export function settleDecimalMark(values: readonly string[], fallback: DecimalMark): DecimalMark {
  const comma = values.some((value) => SHOWS_COMMA.test(value));
  const point = values.some((value) => SHOWS_COMMA.test(swapMarks(value)));
  if (comma) return point ? DecimalMark.Unknown : DecimalMark.Comma;
  return point ? DecimalMark.Point : fallback;
}

/**
 * Whether `1.234` may be a thousand and more, among `amounts` that show no mark. Fractions that all have three places
 * seldom stand beside whole numbers, as `850` and `1.234` do. `cells` are all the values of the same rows.
 */
export function mayGroupWithPoints(amounts: readonly string[], cells: readonly string[]): boolean {
  const hasAmount = (shape: RegExp): boolean => amounts.some((amount) => shape.test(amount));
  return (hasAmount(THREE_PLACES) && hasAmount(WHOLE_NUMBER)) || cells.some((cell) => COMMA_LOCALE.test(cell));
}

/** In a file with types, a `fraction` has a point of the reader's making, and `text` has the writer's own mark. */
export type NumberForm = 'fraction' | 'text';

/** `input.decimal` describes numbers kept as strings. `forms` are those of the columns that are read as numbers. */
export function decimalMarkOfTyped(
  decimal: InputOptions['decimal'],
  forms: ReadonlySet<NumberForm>,
  location: Location,
): DecimalMark {
  if (decimal === undefined) return DecimalMark.LikelyPoint;
  if (decimal === '.') return DecimalMark.Point;
  if (!forms.has('fraction')) return DecimalMark.Comma;
  if (!forms.has('text')) return DecimalMark.Point;
  throw new DataError(
    `${location} has both typed numbers and numbers kept as strings, so input.decimal cannot be ",". Sum them in separate jobs.`,
  );
}
