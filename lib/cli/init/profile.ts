/** What a sample shows of one column. */

export type SampleValue = string | string[] | null;

export interface ColumnProfile {
  name: string;
  /** The name's words in lower case, with a space between: `CustomerID` gives `customer id`. */
  words: string;
  values: string[];
  distinct: number;
  /** The share of rows that have a value. */
  filled: number;
}

const MAX_DIMENSION_VALUES = 250;
/** A sample smaller than this cannot show that a column repeats itself. */
const FEW_ROWS = 20;

export const NUMBER = /^[+-]?\d+([.,]\d+)?$/;
export const WRITTEN_TIME =
  /^\[?(\d{4}[-/.]\d{1,2}[-/.]\d{1,2}|\d{1,2}[-/.]\d{1,2}[-/.]\d{4}|\d{1,2}[-/ ]\p{L}{3,9}[-/ ]\d{4})(\D|$)/u;

export function wordsOf(name: string): string[] {
  return (
    name
      .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? []
  );
}

export function profile(name: string, cells: SampleValue[], ownName = name): ColumnProfile {
  const values = cells.flatMap((cell) => cell ?? []).filter((value) => value !== '');
  const filled = cells.filter(Boolean).length / cells.length;
  return { name, words: wordsOf(ownName).join(' '), values, distinct: new Set(values).size, filled };
}

export function allMatch({ values }: ColumnProfile, ...patterns: RegExp[]): boolean {
  return values.every((value) => patterns.some((pattern) => pattern.test(value)));
}

export function hasFewValues({ values, distinct }: ColumnProfile): boolean {
  return distinct <= MAX_DIMENSION_VALUES && distinct <= (values.length < FEW_ROWS ? FEW_ROWS : values.length / 4);
}
