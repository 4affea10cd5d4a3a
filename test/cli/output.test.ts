import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import stringWidth from 'string-width';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { printTable } from '../../lib/cli/output/print.js';
import { textLines } from '../../lib/cli/output/text.js';
import { openDuckDb, sqlText } from '../support/duckdb.js';
import { tempFolder } from '../support/folders.js';

function tableOf(kinds, rows) {
  const columns = kinds.map(([name, kind]) => ({ name, kind }));
  const named = rows.map((cells) => Object.fromEntries(cells.map((cell, index) => [columns[index].name, cell])));
  return { columns, rows: named, warnings: [] };
}
const textTable = (values) =>
  tableOf(
    [
      ['value', 'text'],
      ['n', 'integer'],
    ],
    values.map((value) => [value, 1]),
  );

/** Prints to a file, and returns its path, its text and the warnings. */
async function print(table, name, options = {}) {
  const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const out = join(tempFolder(), name);
  await printTable(table, { out, ...options });
  return { out, text: readFileSync(out, 'utf8'), warnings: stderr.mock.calls.join('') };
}

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

const answer = tableOf(
  [
    ['country', 'text'],
    ['users', 'estimate'],
    ['users_lower', 'bound'],
    ['users_upper', 'bound'],
    ['hits', 'integer'],
    ['spend', 'number'],
  ],
  [
    ['DE', 1234567.4, 1200000, 1270000.4, 9876543210, 1234.5],
    ['FR', 21, 21, 21, 30, -0.25],
    [null, 5000.5, 4900.5, 5050, null, 7],
  ],
);

describe('a table', () => {
  test('lines up, with thousands separators and a margin where the count is not exact', async () => {
    expect(await textLines(answer, {})).toEqual([
      'country      users                    hits     spend',
      'DE       1,234,567 ± 35,433  9,876,543,210  1,234.50',
      'FR              21                      30     -0.25',
      '(null)       5,001 ± 100                 -      7.00',
    ]);
  });

  test('lines up wide characters, emoji and combining marks', async () => {
    const lines = await textLines(textTable(['日本語', '👩‍👩‍👧', 'e\u0301', 'plain text']), {});
    expect(lines.map((line) => stringWidth(line))).toEqual([13, 13, 13, 13, 13]);
  });

  test('spells out what a terminal would obey', async () => {
    const [, line] = await textLines(textTable(['a\n\x1b[2J\x9b\u202e']), {});
    expect(line).toBe('a\\n\\u001b[2J\\u009b\\u202e  1');
  });

  test('has colour only on a terminal, and none under NO_COLOR', async () => {
    const hasColour = async (stream) => (await textLines(answer, stream)).join('').includes('\x1b[');
    vi.stubEnv('TERM', 'xterm');
    vi.stubEnv('NO_COLOR', '');
    expect([await hasColour({ isTTY: true }), await hasColour({})]).toEqual([true, false]);
    vi.stubEnv('NO_COLOR', '1');
    expect(await hasColour({ isTTY: true })).toBe(false);
  });
});

describe('JSON', () => {
  test('holds unrounded numbers, and is chosen by the extension of --out', async () => {
    expect(JSON.parse((await print(answer, 'a.json')).text)).toEqual(answer.rows);
  });

  test('is an empty array when there are no rows', async () => {
    expect(JSON.parse((await print(textTable([]), 'a.json')).text)).toEqual([]);
  });

  test('keeps a column named __proto__, every digit of a long sum, and sketches as base64', async () => {
    const kinds = [
      ['__proto__', 'text'],
      ['sum', 'number'],
      ['s', 'pg-hll'],
    ];
    const { text } = await print(tableOf(kinds, [['x', '12345678901234567890.12', Uint8Array.of(1, 2, 3)]]), 'a.json');
    expect(text).toContain('{"__proto__":"x","sum":12345678901234567890.12,"s":"AQID"}');
  });
});

describe('CSV', () => {
  const valuesOf = (text) => parse(text, { from: 2 }).map(([value]) => value);
  const formulas = ['=1+1', '+A1', '-2+3', '@SUM(A1)', '\t=1', ' =1', '\r=1', '＝1'];

  test('survives another parser, and leaves signed numbers alone', async () => {
    const values = ['a,b', 'say "hi"', 'two\nlines', 'a;b', '\\.', 'é', '-5', '+44', '-0.5', '-'];
    const { text, warnings } = await print(textTable(values), 'a.csv');
    expect(valuesOf(text)).toEqual(values);
    expect(warnings).toBe('');
  });

  test('disarms formulas, in names too, and says so once', async () => {
    const { text, warnings } = await print(textTable(formulas), 'a.csv');
    expect(valuesOf(text)).toEqual(formulas.map((formula) => `'${formula}`));
    expect(warnings.match(/--verbatim/g)).toHaveLength(1);
    expect((await print(tableOf([['=A1', 'text']], []), 'a.csv')).text).toBe("'=A1\n");
  });

  test('keeps formulas with --verbatim', async () => {
    expect(valuesOf((await print(textTable(formulas), 'a.csv', { verbatim: true })).text)).toEqual(formulas);
  });

  test("writes null as nothing, and a pg-hll sketch in PostgreSQL's hex", async () => {
    const kinds = [
      ['key', 'text'],
      ['pg', 'pg-hll'],
      ['theta', 'sketch'],
    ];
    const { text } = await print(tableOf(kinds, [[null, Uint8Array.of(0x11, 0x8b, 0x7f), Uint8Array.of(1)]]), 'a.csv');
    expect(text).toBe('key,pg,theta\n,\\x118b7f,AQ==\n');
  });
});

describe('Parquet', () => {
  async function readBack(table) {
    const { out } = await print(table, 'a.parquet');
    const duckdb = await openDuckDb();
    return duckdb.all(`from read_parquet(${sqlText(out)})`).finally(duckdb.close);
  }

  test('is read by DuckDB', async () => {
    const rows = answer.rows.map((row) => ({ ...row, hits: row.hits && BigInt(row.hits) }));
    expect(await readBack(answer)).toEqual(rows);
    expect(await readBack(textTable([]))).toEqual([]);
  });

  test('holds sketches as binary', async () => {
    const [{ sketch }] = await readBack(tableOf([['sketch', 'sketch']], [[Uint8Array.of(0, 255)]]));
    expect([...sketch]).toEqual([0, 255]);
  });

  test('keeps every digit of a long sum', async () => {
    const { out } = await print(
      tableOf([['sum', 'number']], [['-12345678901234567890.12'], [1e-7], [null]]),
      'a.parquet',
    );
    const duckdb = await openDuckDb();
    const rows = await duckdb
      .all(`select sum::varchar as sum from read_parquet(${sqlText(out)})`)
      .finally(duckdb.close);
    expect(rows.map(({ sum }) => sum)).toEqual(['-12345678901234567890.120000000000', '0.000000100000', null]);
  });
});
