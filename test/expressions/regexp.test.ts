import { RE2JS } from 're2js';
import { expect, test } from 'vitest';
import { sqlText } from '../support/duckdb.js';
import { seededRandom } from '../support/random.js';
import { evaluateRows } from './support.js';

const ATOMS = [
  'a',
  'b',
  'ab',
  'É',
  'k',
  '.',
  '\\w',
  '\\d',
  '\\s',
  '[^a]',
  '[a-cé]',
  '\\pL',
  '😀',
  '^',
  '$',
  '\\b',
  '\\B',
  '',
];
const LETTERS = ['a', 'a', 'b', 'b', 'A', 'é', 'É', '1', ' ', '\n', '😀', 'K', '\u212a'];

function randomPattern(random, depth) {
  if (depth === 0) return random.pick(ATOMS);
  const [a, b] = [0, 1].map(() => randomPattern(random, depth - 1 - random.below(depth)));
  const repeat = random.pick(['*', '+', '?', '*?', '+?', '{2}', '{1,2}']);
  return random.pick([a + b, a + b, `(?:${a}|${b})`, `(${a})${b}`, `(?:${a})${repeat}${b}`, `${a}(${b})${repeat}`]);
}

test('the kernel finds the matches and groups that the library finds', () => {
  const random = seededRandom(5);
  const randomText = () => Array.from({ length: 1 + random.below(9) }, () => random.pick(LETTERS)).join('');
  const rows = Array.from({ length: 30 }, () => ({ x: randomText() }));
  for (let trial = 0; trial < 400; trial++) {
    const pattern = random.pick(['', '', '(?i)', '(?m)', '(?s)']) + randomPattern(random, 3);
    const compiled = RE2JS.compile(pattern);
    const group = Math.min(1, compiled.groupCount());
    const replaceAll = (matcher, text) => {
      let [result, copied] = ['', 0];
      for (let at = 0; at <= text.length && matcher.find(at); ) {
        result += `${text.slice(copied, matcher.start())}<${matcher.group(group) ?? ''}>`;
        copied = matcher.end();
        at = copied > matcher.start() ? copied : copied + (text.codePointAt(copied) > 0xffff ? 2 : 1);
      }
      return result + text.slice(copied);
    };
    for (const [text, oracle] of [
      [`regexp_like(x, ${sqlText(pattern)})`, (matcher) => String(matcher.find())],
      [
        `regexp_extract(x, ${sqlText(pattern)}, ${group})`,
        (matcher) => (matcher.find() && matcher.group(group)) || null,
      ],
      [`regexp_replace(x, ${sqlText(pattern)}, '<$${group}>')`, replaceAll],
    ]) {
      expect(evaluateRows(text, rows).values, text).toEqual(rows.map(({ x }) => oracle(compiled.matcher(x), x)));
    }
  }
});

test.each([
  [
    'hundreds of words',
    `(?i)${Array.from({ length: 400 }, (_, index) => (7 * index + 100).toString(2))}`.replaceAll(',', 'x|'),
  ],
  ['more states than the scout keeps', '1[01]{18}x'],
])('a pattern with %s finds what a JavaScript pattern finds', (_, pattern) => {
  const random = seededRandom(6);
  const letter = () => (random.chance(0.03) ? random.pick(['x', 'X', 'é']) : random.pick(['0', '1']));
  const rows = Array.from({ length: 500 }, () => ({ x: Array.from({ length: 60 }, letter).join('') }));
  const own = new RegExp(pattern.replace('(?i)', ''), pattern.startsWith('(?i)') ? 'i' : '');
  const expected = rows.map(({ x }) => own.exec(x)?.[0] ?? null);
  expect(evaluateRows(`regexp_extract(x, ${sqlText(pattern)})`, rows).values).toEqual(expected);
  expect(new Set(expected).size).toBeGreaterThan(20);
});
