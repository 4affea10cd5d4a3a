import { expect, test } from 'vitest';
import { seededRandom } from '../support/random.js';
import { evaluateRows } from './support.js';

/** The oracle counts units of 10^-38 in a bigint. */
const PLACES = 38;
const ONE = 10n ** BigInt(PLACES);
const size = (units) => (units < 0n ? -units : units);
const placesOf = (text) => text.split('.')[1]?.replace(/0+$/, '').length ?? 0;
const unitsOf = (text) => BigInt(text.replace('.', '')) * 10n ** BigInt(PLACES - (text.split('.')[1]?.length ?? 0));

function textOf(units) {
  if (units === null || size(units) >= ONE * ONE) return null;
  const fraction = String(size(units) % ONE)
    .padStart(PLACES, '0')
    .replace(/0+$/, '');
  return `${units < 0n ? '-' : ''}${size(units) / ONE}${fraction && '.'}${fraction}`;
}

/** `above / below` units, with halves away from zero. */
function rounded(above, below, places) {
  const unit = 10n ** BigInt(PLACES - places);
  const steps = (2n * size(above) + size(below) * unit) / (2n * size(below) * unit);
  return (above < 0n !== below < 0n ? -steps : steps) * unit;
}

const ORACLES = {
  'x + y': (x, y) => textOf(x + y),
  'x - y': (x, y) => textOf(x - y),
  'x * y': (x, y) => textOf(rounded(x * y, ONE, PLACES)),
  'x / y': (x, y, places) => textOf(y === 0n ? null : rounded(x * ONE, y, Math.max(12, places))),
  'x % y': (x, y) => textOf(y === 0n ? null : x % y),
  'abs(x)': (x) => textOf(size(x)),
  'floor(x)': (x) => textOf(x - (((x % ONE) + ONE) % ONE)),
  'round(x)': (x) => textOf(rounded(x, 1n, 0)),
  'round(x, 2)': (x) => textOf(rounded(x, 1n, 2)),
  'round(x, -3)': (x) => textOf(rounded(x, 1n, -3)),
  'x + 0 < y': (x, y) => String(x < y),
  'x in (0, 9, -99, 0.9)': (x) => String(['0', '9', '-99', '0.9'].includes(textOf(x))),
};

const random = seededRandom(13);
const digits = (count, choices) => Array.from({ length: count }, () => random.pick(choices)).join('');

function randomNumber() {
  const choices = random.pick(['0123456789', '09', '9', '05', '0123456789']);
  const longest = random.pick([2, 4, 10, 20, 38]);
  const fraction = digits(random.chance(0.3) ? 0 : random.below(longest), choices);
  return `${random.pick(['', '', '-'])}${digits(1 + random.below(longest), choices)}${fraction && '.'}${fraction}`;
}

const ROWS = Array.from({ length: 4000 }, () => ({ x: randomNumber(), y: randomNumber() }));

test.each(Object.entries(ORACLES))('%s is exact, for numbers of any length', (text, oracle) => {
  const { values } = evaluateRows(text, ROWS);
  const wrong = ROWS.flatMap(({ x, y }, row) => {
    const expected = oracle(unitsOf(x), unitsOf(y), Math.max(placesOf(x), placesOf(y)));
    return values[row] === expected ? [] : { x, y, expected, found: values[row] };
  });
  expect(wrong.slice(0, 3)).toEqual([]);
});
