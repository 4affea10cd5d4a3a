import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseExpression } from '../../lib/expressions/index.js';
import { tempFolder } from '../support/folders.js';
import { evaluate, evaluateRows } from './support.js';

const nest = (depth, wrap) => Array.from({ length: depth }).reduce(wrap, 'x');

test.each([
  ['calls', (inner) => `lower(${inner})`],
  ['cases', (inner) => `case when x = 1 then ${inner} end`],
  ['signs', (inner) => `- ${inner}`],
  ['sums', (inner) => `${inner} + 1`],
  ['lists', (inner) => `x in (coalesce(${inner}))`],
])('%s nested 10,000 deep are refused', (_, wrap) => {
  expect(() => parseExpression(nest(10_000, wrap), 'derive.a')).toThrow('nested more than 200 deep');
});

test('depth that no bracket shows, and work that doubles at each level, are refused', () => {
  expect(() => evaluate(nest(50, (inner) => `(${inner}${' + 1'.repeat(100)})`))).toThrow('nested more than 400 deep');
  expect(() => evaluate(nest(60, (inner) => `if(${inner} between 1 and 2, 1, 2)`))).toThrow('too many parts');
  expect(() => evaluate(nest(60, (inner) => `if(${inner} in (y, y), 1, 2)`))).toThrow('too many parts');
});

test('what is within the limits is answered', () => {
  expect(
    evaluate(
      nest(199, (inner) => `upper(${inner})`),
      'é',
    ),
  ).toBe('É');
  expect(
    evaluate(
      nest(10_000, (inner) => `${inner} || x`),
      'a',
    ),
  ).toHaveLength(10_001);
});

test.each(['(a+)+$', '(a|aa)*b', '(.*a){20}b', '(a*)*b', '(a?){200}a{200}b'])(
  '%s does not backtrack for ever',
  (pattern) => {
    expect(evaluate(`regexp_like(x, '${pattern}')`, `${'a'.repeat(20_000)}!`)).toBe('false');
  },
);

test('replacing does not search the rest of the text again for each match', () => {
  expect(evaluate("length(regexp_replace(x, 'a*b|a', 'cc'))", 'a'.repeat(500_000))).toBe('1000000');
});

test('a pattern that is huge once its repeats are written out is refused before it is compiled', () => {
  expect(() => evaluate(`regexp_like(x, '(${'a'.repeat(3000)}){1000}')`)).toThrow('at most 20000 characters');
  expect(() => evaluate(`regexp_like(x, '(?i)${'[B-\\x{1e942}]'.repeat(1000)}')`)).toThrow('at most 20000');
  expect(() => evaluate(`regexp_like(x, '${'('.repeat(9000)}${')'.repeat(9000)}')`)).toThrow(/character 16: /);
  expect(() => evaluate("regexp_like(x, '(a?){1000}b')", 'a'.repeat(1_000_000))).toThrow(
    'too large for a text this long',
  );
});

test.each([
  ['one value', 1, 12, 'makes a value of more than 16 MiB'],
  ['a batch of values', 8000, 5, 'makes more than 128 MiB of text'],
])('a chain that grows %s without bound stops the run, in bounded memory', (_, rows, depth, refusal) => {
  const folder = tempFolder({ 'a.csv': `x,y\n${Array.from({ length: rows }, (_, row) => `a${row},b\n`).join('')}` });
  const grown = nest(depth, (inner) => `replace(${inner}, 'a', '${'a'.repeat(10)}')`);
  const script = `const { count } = await import('./dist/index.js');
    const [path, grown] = process.argv.slice(1);
    const message = await count(path, { id: 'grown', derive: { grown }, workers: 1 }).catch((error) => error.message);
    console.log(JSON.stringify({ message, kibibytes: process.resourceUsage().maxRSS }));`;
  const output = execFileSync(process.execPath, ['--input-type=module', '-e', script, join(folder, 'a.csv'), grown]);
  const { message, kibibytes } = JSON.parse(String(output));
  expect(message).toContain(`--derive grown ${refusal}`);
  expect(kibibytes).toBeLessThan(400 * 1024);
});

test('a long chain of tests reuses the room for the text that each makes', () => {
  const rows = Array.from({ length: 2000 }, (_, row) => ({ x: `${'A'.repeat(500)}<${row}>` }));
  const tests = Array.from({ length: 200 }, (_, n) => `lower(x) like '%a<${n}>%'`);
  expect(evaluateRows(tests.join(' or '), rows).values.filter((truth) => truth === 'true')).toHaveLength(200);
});
