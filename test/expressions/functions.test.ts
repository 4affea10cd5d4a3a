import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { UsageError } from '../../lib/common/errors.js';
import { FUNCTION_NAMES } from '../../lib/expressions/functions/list.js';
import { compileFilter, filterColumns, parseExpression, parseFilter } from '../../lib/expressions/index.js';
import { jobOver, runHere, storedRows } from '../pipeline/support.js';
import { evaluate, evaluateRows, MISFIT } from './support.js';

const URL = 'https://me:pw@Shop.example.com:8443/a%20b/c+d?q=red+%C3%A9&flag&q=2&e=#top?z=1';
const JSON_TEXT = '{"a": {"b": [1.50, "x\\n\\u00e9\\ud83d\\ude00", null, {"c d": true}]}, "\\u0061z": "z", "a": 2}';

/** The expression, the value of `x`, and the result. */
const CASES = [
  ["coalesce(y, x, 'z')", 'a', 'a'],
  ["coalesce(y, '', 'z')", 'a', 'z'],
  ["coalesce(y, '') || x", 'a', 'a'],
  ["coalesce(y, '') != 'bot'", 'a', 'true'],
  ["lower(coalesce(y, '')) not like '%bot%'", 'a', 'true'],
  ["upper(trim(coalesce(y, ''))) || x", 'a', 'a'],
  ['coalesce(x, false)', 'Yes', 'true'],
  ['y || x', 'a', null],
  ["x || '' || 1.50 || x || x || '!'", 'é', 'é1.5éé!'],
  ["nullif(x, '-')", '-', null],
  ["nullif(coalesce(x + 1, 'a'), '2')", '1', null],
  ["coalesce(x + 1, 'a') in ('2', 'b') and coalesce(x + 1, 'a') = '2' and x + 1 like '2'", '1', 'true'],
  ['nullif(x, 0)', '0.00', null],
  ['nullif(x, 0)', 'abc', 'abc'],
  ["if(x, 'on')", 'f', null],
  ["if(not x, 'off', 'on')", 'f', 'off'],
  ["case when x > 5 then 'high' when x > 1 then 'mid' else 'low' end", '2', 'mid'],
  ["case x when 'a' then 1 when 'b' then 2 end", 'b', '2'],
  ['case when x != 0 then 1 / x end', '0', null],
  ["pick(x, x = 'a')", 'a', 'a'],
  ['lower(x)', 'ÀİΣΣ STRAẞE Ⱥ and a long tail OF ASCII', 'àiσσ straße ⱥ and a long tail of ascii'],
  ['upper(x)', 'straße ᾳ ǆ `az{', 'STRAßE ᾼ Ǆ `AZ{'],
  ['trim(x)', '\t a b\u3000\n', 'a b'],
  ['trim(x)', '\u00a0a', '\u00a0a'],
  ["trim(x, '')", ' a ', ' a '],
  ["trim(x, '/é')", '/éa/è/', 'a/è'],
  ['trim(x) is null', '  ', 'true'],
  ['normalize(x)', 'e\u0301', 'é'],
  ['normalize(x, NFKD)', 'ﷺ', 'ﷺ'.normalize('NFKD')],
  ['length(x)', 'añ😀 and more than sixteen', '25'],
  ['substr(x, 2, 2)', 'añ😀b', 'ñ😀'],
  ['substr(x, -2)', 'añ😀b', '😀b'],
  ['substr(x, 0)', 'abc', null],
  ['substr(x, -4)', 'abc', null],
  ['substr(x, 2, -1)', 'abc', null],
  ['substr(x, 1, 99999999999)', 'abc', 'abc'],
  ['substr(x, 1.5)', 'abc', MISFIT],
  ["replace(x, 'aa', 'é')", 'aaaaa', 'ééa'],
  ["replace(x, '-')", 'a-b-', 'ab'],
  ["replace(x, '', '.')", 'aé', '.a.é.'],
  ["split_part(x, '::', 2)", 'a::b::c', 'b'],
  ["split_part(x, '/', 3)", 'a/b', null],
  ["split_part(x, '/', 2)", `${'a'.repeat(46)}/b`, 'b'],
  ["split_part(x, '/', 2)", `${'a'.repeat(47)}/b`, 'b'],
  ["x like '%ab%'", `${'a'.repeat(32)}b`, 'true'],
  ["x like '%ab%'", `${'a'.repeat(33)}b`, 'true'],
  ["x like '%aab%'", 'a', 'false'],
  ["x = 'sixteen letters!'", 'sixteen letters?', 'false'],
  ['x > 99999998', '99999999', 'true'],
  ['x < 5', '1:', MISFIT],
  ["split_part(x, '', 2)", 'aéb', 'é'],
  ["split_part(x, '/', length(x) - 3)", 'a/b', MISFIT],
  ["regexp_like(x, '(?i)^ÉT[ée]$')", 'étÉ', 'true'],
  ["regexp_extract(x, '\\d+')", 'a12b3', '12'],
  ["regexp_extract(x, '(a)|(b)', 1)", 'b', null],
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is how a replacement names a group
  ["regexp_replace(x, '(?P<n>\\d)(x)?', '<${n}$2$10\\$>')", '1x2', '<1x10$><220$>'],
  ["regexp_replace(x, 'b*', '-')", 'abc', '-a--c-'],
  ["regexp_replace(x, '\\s')", 'a b c', 'abc'],
  ['url_extract_host(x)', URL, 'Shop.example.com'],
  ['url_extract_host(x)', 'http://[::1]:80/', '[::1]'],
  ['url_extract_host(x)', '/go?to=http://a.com/', null],
  ['url_extract_path(x)', URL, '/a b/c+d'],
  ['url_extract_path(x)', '/a|b c?d', '/a|b c'],
  ['url_extract_path(x)', '/100%/%ff', '/100%/%ff'],
  ['url_extract_path(x)', 'https://a.com?b=/c', null],
  ['url_extract_path(x)', 'mailto:a@b.c', null],
  ["url_extract_parameter(x, 'q')", URL, 'red é'],
  ["url_extract_parameter(x, 'b')", '/a?ab=1&bb=2&b=c=d', 'c=d'],
  ...['flag', 'e', 'z'].map((name) => [`url_extract_parameter(x, '${name}')`, URL, null]),
  ['url_decode(x)', 'a+b%2Bc%e2%82%ac', 'a b+c€'],
  ...['%', '%4', '%zz', '%ff'].map((text) => ['url_decode(x)', text, MISFIT]),
  ["json_extract_scalar(x, '$.a.b[0]')", JSON_TEXT, '1.50'],
  ["json_extract_scalar(x, '$.a.b[1]')", JSON_TEXT, 'x\né😀'],
  [`json_extract_scalar(x, '$["a"].b[3]["c d"]')`, JSON_TEXT, 'true'],
  [String.raw`json_extract_scalar(x, '$["a\"\\"]')`, String.raw`{"a\"\\": 1}`, '1'],
  ["json_extract_scalar(x, '$.az')", JSON_TEXT, 'z'],
  ...['$.a', '$.a.b[2]', '$.a.b[9]', '$.b', '$[0]'].map((path) => [
    `json_extract_scalar(x, '${path}')`,
    JSON_TEXT,
    null,
  ]),
  ["json_extract_scalar(x, '$')", ' -1e3 ', '-1e3'],
  ...['{"a": 1', '{"a": 1,}', '{"a": 1} x', 'a', '['.repeat(100_000)].map((x) => [
    "json_extract_scalar(x, '$.a')",
    x,
    MISFIT,
  ]),
  ['x + 0.2', '0.1', '0.3'],
  ['x+1', '9223372036854775807', '9223372036854775808'],
  ['2-x*-3 % 4', '3', '3'],
  ['-x', '0.50', '-0.5'],
  ['x / 2', '7', '3.5'],
  ['x / 3', '-2', '-0.666666666667'],
  ['x / 0', '1', MISFIT],
  ['x % 0.0', '1', MISFIT],
  ['x * 100', '$1,200.50', '120050'],
  ['x * 1', 'free', MISFIT],
  ['x * 1', 'N/A', null],
  ['x * x', '1e20', MISFIT],
  ['abs(x)', '-1.10', '1.1'],
  ['floor(x)', '-0.001', '-1'],
  ['round(x * 100)', '1.005', '101'],
  ['round(x)', '-0.4', '0'],
  ['round(x, -2)', '-950', '-1000'],
  ['hour(x)', '2026-03-01T23:30:00-02:00', '1'],
  ['hour(x)', '2026-03-01 17:05:00', '17'],
  ['hour(x)', 'March 1, 2026 5:05 PM', '17'],
  ['hour(x)', '1772384400000', '17'],
  ['hour(x)', '2026-03-01', '0'],
  ['hour(x)', 'soon', MISFIT],
  ['hour(1772384400)', null, '17'],
  ['hour(x / 1000)', '1772384400500', '17'],
  ['hour(coalesce(y, x + 3600))', '1772384400', '18'],
  ["hour(json_extract_scalar(x, '$.at'))", '{"at": 1772384400}', '17'],
  ['hour(x + 0)', null, null],
  ['day_of_week(x * 1000)', '1772384400', '7'],
  ['day_of_week(x)', '2026-03-01', '7'],
  ['day_of_week(x)', '2026-03-01T23:30:00-02:00', '1'],
];

test.each(CASES)('%s, case %#', (text, x, expected) => {
  expect(evaluate(text, x)).toBe(expected);
});

test.each(FUNCTION_NAMES)('%s has a case, and is in the manual', (name) => {
  expect(CASES.some(([text]) => text.includes(`${name}(`))).toBe(true);
  expect(readFileSync('docs/expressions.md', 'utf8')).toContain(`\`${name}(`);
});

test('each row with a misfit counts once, whether or not its value was remembered', () => {
  const rows = Array.from({ length: 300 }, (_, row) => ({ x: ['{"a": 1}', '{', '{"a": "b"}'][row % 3], y: 'y' }));
  const { values, misfits } = evaluateRows("coalesce(y + 1, 0) + json_extract_scalar(x, '$.a')", rows.slice(0, 30));
  expect([values.slice(0, 3), misfits]).toEqual([['1', null, null], 30]);
  expect(evaluateRows("json_extract_scalar(x, '$.a') + 1", rows).misfits).toBe(200);
});

test('a derived number is read as a time, by a function as by time.column', async () => {
  const derive = { at: 'ts / 1000', weekday: 'day_of_week(at)', hour: 'hour(at)' };
  const fields = { derive, time: { column: 'at', format: 'epoch-seconds' }, dimensions: ['weekday', 'hour'] };
  const job = jobOver({ 'a.csv': 'user,ts\na,1772384400000\n' }, fields);
  await runHere(job);
  expect(await storedRows(job)).toMatchObject([[{ day: '2026-03-01', weekday: '7', hour: '17' }]]);
});

test('a column may have the name of a keyword or a function', () => {
  const text =
    "case = 'a' and end in (case, lower) and lower(lower) is not null and case when case = when then then else else end = 'c'";
  const filter = parseFilter(text, '--where');
  const names = filterColumns(filter);
  expect(names).toEqual(['case', 'end', 'lower', 'when', 'then', 'else']);
  expect(compileFilter(filter, names)(['a', 'b', 'b', 'a', 'c', 'd'])).toBe(true);
  expect(compileFilter(filter, names)(['a', 'b', 'b', 'z', 'c', 'd'])).toBe(false);
});

describe('a wrong expression', () => {
  test.each([
    ['x || lowr(x)', 'character 6: there is no function "lowr". Did you mean "lower"?'],
    ['substr(x)', 'character 1: substr takes 2 or 3 arguments, not 1'],
    ['coalesce()', 'coalesce takes at least 1 argument'],
    ["x + 'abc'", 'character 5: "abc" is not a number'],
    ["hour(x) = 'noon'", 'character 11: "noon" is not a number'],
    ['1 + (x = 1)', 'character 6: this is a condition, where a number is needed'],
    ['lower(x = 1)', 'character 7: this is a condition, where lower needs text'],
    ['if(lower(x), 1, 2)', 'character 4: this is text, where a condition is needed'],
    ["if(x, x = 1, 'no')", 'character 14: this is text, where a condition is needed'],
    ['case when x = 1 then 2', 'expected "end", found the end'],
    ["split_part(x, '/', 0)", 'character 20: parts are counted from 1'],
    ['normalize(x, NFX)', 'the form must be one of NFC'],
    ['regexp_like(x, y)', 'character 16: regexp_like needs text in single quotes'],
    ["regexp_like(x, '(a')", "character 16: the pattern is not in RE2's syntax: missing closing )"],
    ["regexp_like(x, '(a)\\1')", "not in RE2's syntax"],
    ["regexp_extract(x, '(a)', 2)", 'character 26: the pattern has 1 group, so no group 2'],
    ["regexp_replace(x, '(a)', '\\1')", 'write a group as $1'],
    ["json_extract_scalar(x, 'a.b')", 'character 24: a path starts with $'],
    ["json_extract_scalar(x, '$.a[*]')", 'only keys and indices'],
    [String.raw`json_extract_scalar(x, '$["a\nb"]')`, 'only keys and indices'],
    ['x = 2026-03', '"2026-03" is not a number'],
    ['x = 01/03/2026', 'is not a number'],
  ])('%s is refused with its place and cause', (text, cause) => {
    expect(() => parseExpression(text, 'derive.a')).toThrow(UsageError);
    expect(() => parseExpression(text, 'derive.a')).toThrow(cause);
  });

  test.each([
    ['x + 1', 'this is a number, where a condition is needed'],
    ['x', 'expected =, !='],
  ])('%s is no filter', (text, cause) => {
    expect(() => parseFilter(text, '--where')).toThrow(cause);
  });
});
