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

/** Compares two decimal numbers exactly, so that 64-bit ids stay apart; null when either is no number. */
export function compareNumbers(a: string, b: string): number | null {
  if (!isNumber(a) || !isNumber(b)) return null;
  const numberA = Number(a);
  const numberB = Number(b);
  if (numberA !== numberB) return numberA < numberB ? -1 : 1;
  if (a === b || numberA === 0) return 0;
  const exactA = magnitudeOf(a);
  const exactB = magnitudeOf(b);
  return Math.sign(numberA) * (exactA.exponent - exactB.exponent || compareText(exactA.digits, exactB.digits));
}

/** A number's size as 0.digits × 10^exponent, with no zero at either end of the digits. */
function magnitudeOf(text: string): { digits: string; exponent: number } {
  const [, whole = '', fraction = '', exponent = '0'] = NUMBER.exec(text) ?? [];
  const digits = whole + fraction;
  const start = digits.search(/[1-9]/);
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return { digits: digits.slice(start, end), exponent: Number(exponent) + whole.length - start };
}

/** pandas writes `True`, spreadsheets `TRUE`, PostgreSQL `t` and MySQL `1`. */
const BOOLEANS = new Map([
  ...['true', 't', 'yes', 'y', '1'].map((word) => [word, 1] as const),
  ...['false', 'f', 'no', 'n', '0'].map((word) => [word, 0] as const),
]);

/** False comes first; null when either is neither true nor false. */
export function compareBooleans(a: string, b: string): number | null {
  const [truthA, truthB] = [a, b].map((text) => BOOLEANS.get(text.trim().toLowerCase()));
  return truthA === undefined || truthB === undefined ? null : truthA - truthB;
}
