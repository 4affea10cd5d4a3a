import { MAX_NUMBER_DIGITS } from '../kernel/abi/expressions.js';

const FIRST_SURROGATE = 0xd800;
const AFTER_SURROGATES = 0xe000;

/** The order of UTF-8 bytes, which the store and SQL use. JavaScript's own puts emoji before U+E000. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  const shared = Math.min(a.length, b.length);
  for (let index = 0; index < shared; index++) {
    const unitA = a.charCodeAt(index);
    const unitB = b.charCodeAt(index);
    if (unitA !== unitB) return rankOf(unitA) - rankOf(unitB);
  }
  return a.length - b.length;
}

function rankOf(unit: number): number {
  return unit >= FIRST_SURROGATE && unit < AFTER_SURROGATES ? unit + 0x10000 : unit;
}

const NUMBER = /^\s*[+-]?(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?\s*$/i;

export function isNumber(text: string): boolean {
  return NUMBER.test(text);
}

/** A number as functions write one: `1.5` for `+01.50` and for `15e-1`. Nothing for other text, or too many digits. */
export function plainNumber(text: string): string | undefined {
  const [matched, whole = '', fraction = '', exponent = '0'] = NUMBER.exec(text) ?? [];
  if (matched === undefined) return undefined;
  const written = whole + fraction;
  const start = written.search(/[1-9]/);
  if (start < 0) return '0';
  const digits = written.slice(start, [...written].findLastIndex((digit) => digit !== '0') + 1);
  const top = Number(exponent) + whole.length - start;
  if (Math.max(top, digits.length - top) > MAX_NUMBER_DIGITS) return undefined;
  const padded = top > 0 ? digits.padEnd(top, '0') : '0'.repeat(1 - top) + digits;
  const point = Math.max(top, 1);
  const sign = text.trimStart().startsWith('-') ? '-' : '';
  return `${sign}${padded.slice(0, point)}${point < padded.length ? '.' : ''}${padded.slice(point)}`;
}
