import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { UsageError } from '../../lib/common/errors.js';
import { compareText, compileFilter, compilePruner, filterColumns, parseFilter } from '../../lib/expressions/index.js';
import { openDuckDb, sqlText } from '../support/duckdb.js';
import { randomFilter } from '../support/filters.js';
import { seededRandom } from '../support/random.js';

const passes = (text, value) => compileFilter(parseFilter(text, '--where'), ['x'])([value]);
const VALUES = [
  'a',
  'A',
  'ab',
  'b',
  "it's",
  'x\ny',
  '50%',
  'a_b',
  'É',
  'é',
  '😀',
  'ｚ',
  '9',
  '10',
  '-1.5',
  '1e1',
  '010',
];
const COLUMNS = { x: VALUES, 'odd "name"': VALUES };
const ROWS = [...VALUES, null].flatMap((x) => [...VALUES, null].map((y) => [x, y]));

describe('a filter', async () => {
  const db = await openDuckDb();
  beforeAll(async () => {
    const rows = ROWS.map(
      (row, index) => `(${index}, ${row.map((value) => (value === null ? 'null' : sqlText(value)))})`,
    );
    await db.all(`create table t as from (values ${rows}) v(n, x, "odd ""name""")`);
  });
  afterAll(() => db.close());

  it('keeps the rows that DuckDB keeps, nulls included', async () => {
    const random = seededRandom(1);
    for (let trial = 0; trial < 300; trial++) {
      const { text, sql } = randomFilter(random, COLUMNS);
      const test = compileFilter(parseFilter(text, '--where'), Object.keys(COLUMNS));
      const expected = await db.all(`select n from t where ${sql} order by n`);
      expect(
        ROWS.flatMap((row, n) => (test(row) ? [{ n }] : [])),
        text,
      ).toEqual(expected);
    }
  });

  it('compares numbers exactly, beyond what a double holds', () => {
    expect(passes('x = 9007199254740993', '9007199254740992')).toBe(false);
    expect(passes('x < -9007199254740992', '-9007199254740993')).toBe(true);
    expect(passes('x < 10000000000000000000', '9999999999999999999')).toBe(true);
    expect(passes('x = 1.50', '+015e-1')).toBe(true);
  });

  it('takes text that is no number as unknown beside a number', () => {
    for (const value of ['85123A', '0x10', ' ', '.']) expect(passes('x = 16 or x != 16', value)).toBe(false);
  });

  it('takes true and false in the spellings that DuckDB casts', async () => {
    for (const value of ['true', 'True', 'TRUE', 't', '1', 'yes', 'False', 'F', '0', 'no', 'maybe', '2']) {
      const [{ truth }] = await db.all(`select try_cast(${sqlText(value)} as boolean) as truth`);
      const found = ['x = true', 'x != true', 'x in (false)'].map((text) => passes(text, value));
      expect(found, value).toEqual([truth === true, truth === false, truth === false]);
    }
    expect(passes("x = 'true'", 'True')).toBe(false);
  });

  it('reads escapes, date literals, booleans, dotted names and any case of keyword', () => {
    expect(passes("x LIKE '%0!%' ESCAPE '!'", '50%')).toBe(true);
    expect(passes("x like '%0!%' escape '!'", '500')).toBe(false);
    expect(passes("x >= date '2026-03-01'", '2026-03-02')).toBe(true);
    expect(passes('x = TRUE', 'true')).toBe(true);
    expect(filterColumns(parseFilter('geo.city = `a b` or geo.city is null', 'where'))).toEqual(['geo.city', 'a b']);
  });

  it('answers a like pattern that would make a backtracking matcher run for ever', () => {
    const pattern = `${'%a'.repeat(400)}%b`;
    expect(passes(`x like '${pattern}'`, 'a'.repeat(50_000))).toBe(false);
    expect(passes(`x ilike '${pattern}'`, `${'A'.repeat(50_000)}B`)).toBe(true);
  });

  it.each([
    ["x ilike 'istanbul'", 'İstanbul', true],
    ["x ilike 'İSTANBUL'", 'istanbul', true],
    ["x ilike '%zmir'", 'İZMİR', true],
    ["x ilike '_zm_r'", 'İZMİR', true],
    ["x ilike 'İ%' escape 'i'", 'Izmir', true],
    ["x ilike 'isparta'", 'ısparta', false],
    ["x like 'istanbul'", 'İstanbul', false],
  ])('takes the dotted capital I as SQL does: %s of %s', (filter, value, expected) => {
    expect(passes(filter, value)).toBe(expected);
  });

  it('answers a chain of 20,000 alternatives', () => {
    expect(passes(Array.from({ length: 20_000 }, (_, n) => `x = '${n}'`).join(' or '), '19999')).toBe(true);
  });
});

describe('a wrong filter', () => {
  it('is shown with a mark under the place, and the near name', () => {
    expect(() => parseFilter("day > '1' and contry = 'FR'", '--where', { knownNames: ['day', 'country'] })).toThrow(
      `--where, at character 15: there is nothing named "contry". Did you mean "country"?
  day > '1' and contry = 'FR'
                ^`,
    );
  });

  it.each([
    ['', 'character 1: expected a name, found the end'],
    ['x = FR', 'character 5: there is nothing named "FR". Put text in single quotes'],
    ['x = 2026-03-01', '"2026-03-01" is not a number'],
    ["x = 'a", "character 5: this ' is never closed"],
    ['x = null', 'Write "is null"'],
    ['x in ()', 'character 7: expected a value'],
    ["(x = 'a'", 'expected ")", found the end'],
    ["x = 'a' x", 'expected "and", "or" or the end'],
    ['x ~ 1', '"~" has no meaning here'],
    ["x like 'a!' escape '!'", 'ends with its escape character'],
  ])('%j is refused with its cause', (text, cause) => {
    expect(() => parseFilter(text, '--where', { knownNames: ['x'] })).toThrow(UsageError);
    expect(() => parseFilter(text, '--where', { knownNames: ['x'] })).toThrow(cause);
  });

  it('is refused when nested 10,000 deep or given a huge pattern', () => {
    expect(() => passes(`${'('.repeat(10_000)}x = 1${')'.repeat(10_000)}`, '1')).toThrow('nested more than 200 deep');
    expect(() => passes(`${'not '.repeat(10_000)}x = 1`, '1')).toThrow('nested more than 200 deep');
    expect(() => passes(`x like '${'%_'.repeat(10_000)}'`, '1')).toThrow('at most 1000 characters');
  });
});

describe('pruning', () => {
  it('never rules out a block that holds a matching row, and rules out many that do not', () => {
    const random = seededRandom(2);
    const names = Object.keys(COLUMNS);
    let pruned = 0;
    for (let trial = 0; trial < 3000; trial++) {
      const { text } = randomFilter(random, COLUMNS);
      const filter = parseFilter(text, '--where');
      const block = Array.from({ length: 1 + random.below(3) }, () => random.pick(ROWS));
      const ranges = names.map((name, column) => {
        const values = block.flatMap((row) => row[column] ?? []).sort(compareText);
        const bounds = values.length > 0 ? { min: values[0], max: values.at(-1) } : undefined;
        return [name, { bounds, hasNull: values.length < block.length }];
      });
      if (compilePruner(filter)(new Map(ranges))) continue;
      pruned++;
      expect(block.filter(compileFilter(filter, names)), text).toEqual([]);
    }
    expect(pruned).toBeGreaterThan(600);
  });
});
