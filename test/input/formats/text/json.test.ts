import { describe, expect, test } from 'vitest';
import { faultsOf, readContent, rowsOf } from './reading.js';

const RECORDS = [{ id: 'é', geo: { city: 'Köln' } }, { geo: { city: '}{"id":1}' }, id: 7 }, {}];
const ROWS = [
  ['é', 'Köln'],
  ['7', '}{"id":1}'],
  [null, null],
];
const compact = RECORDS.map((record) => JSON.stringify(record));

const SAVED_AS = {
  lines: `${compact.join('\n')}\n`,
  'lines with CRLF and blank ones': `\r\n${compact.join('\r\n  \r\n')}`,
  'objects end to end': compact.join(''),
  'objects spread over lines': RECORDS.map((record) => JSON.stringify(record, null, 2)).join('\n'),
  'an array': JSON.stringify(RECORDS),
  'an indented array': JSON.stringify(RECORDS, null, '\t'),
  'joined files with byte-order marks': compact.map((line) => `\ufeff${line}\n`).join(''),
  'UTF-16': Buffer.from(`\ufeff${compact.join('\r\n')}`, 'utf16le'),
  'Windows-1252': Buffer.from(compact.join('\n'), 'latin1'),
  'escapes for every letter beyond ASCII': compact.join('\n').replace('é', '\\u00e9').replace('ö', '\\u00F6'),
  'names in another case': compact.join('\n').replaceAll('"geo"', '"Geo"'),
  'dots in its keys': '{"id":"é","geo.city":"Köln"}\n{"id":7,"geo.city":"}{\\"id\\":1}"}\n{}',
};

describe('JSON', () => {
  test.each(Object.entries(SAVED_AS))('gives the same rows as %s', async (_, content) => {
    for (const splitBytes of [Infinity, 1, 9]) {
      expect(await rowsOf(content, ['id', 'geo.city'], { splitBytes })).toEqual(ROWS);
    }
  });

  test('keeps bare numbers as they were written', async () => {
    const ids = ['9007199254740992', '9007199254740993', '12345678901234567890', '12345678901234567891', '1.50', '1E3'];
    expect((await rowsOf(ids.map((id) => `{"id":${id}}`).join('\n'), ['id'])).flat()).toEqual(ids);
  });

  test('reads the NaN that Python writes as null', async () => {
    expect((await rowsOf('{"n":NaN}\n{"n":-Infinity}', ['n'])).flat()).toEqual([null, '-Infinity']);
  });

  test('takes the later of two equal keys', async () => {
    expect(await rowsOf('{"a":1,"b":[1],"a":2,"b":[2]}', ['a', 'b'])).toEqual([['2', ['2']]]);
  });

  test('takes the fields of both objects under two equal keys', async () => {
    expect(await rowsOf('{"u":{"a":1,"b":1},"u":{"b":2}}', ['u.a', 'u.b'])).toEqual([['1', '2']]);
  });

  test('takes a column from a folder where a record lacks it', async () => {
    const read = await readContent('{"a":1}\n{"site":"own"}', ['site', 'dt'], { name: 'dt=1/site=folder/x' });
    expect([read.rows, read.absent]).toEqual([
      [
        ['folder', '1'],
        ['own', '1'],
      ],
      [],
    ]);
  });

  test('reports the columns that no record has, and those that some do', async () => {
    const read = await readContent(`${'{"a":{"b":1}}\n'.repeat(99)}{"late":null}`, ['late', 'a.c']);
    expect([read.absent, read.others]).toEqual([['a.c'], ['a.b']]);
  });
});

describe('a bad JSON record', () => {
  test('is reported at its real line, for any split size, and costs no other row', async () => {
    const lines = [
      '{"id":1}',
      '{"id":',
      '{"id":2}',
      '',
      '[3]',
      '{"id":{"n":4}}',
      '{"id":"\\ud83d"}',
      '{"id":5}',
      '{"id":"cut',
    ];
    for (const splitBytes of [Infinity, 1, 4, 11]) {
      const read = await readContent(lines.join('\r\n'), ['id'], { splitBytes });
      expect([read.rows.flat(), read.lines]).toEqual([
        ['1', '2', '5'],
        [1, 3, 8],
      ]);
      expect(faultsOf(read)).toEqual([
        [2, 'invalid JSON'],
        [5, 'not a JSON object'],
        [6, 'object in place of a value'],
        [7, 'invalid Unicode escape'],
        [9, 'invalid JSON'],
      ]);
    }
  });

  test('costs no other row among objects end to end, or spread over lines', async () => {
    const spread = '{\n "id": 1\n}\n{\n "x": oops,\n "y": [\n  {"id": 9}\n ]\n}\n{\n "id": 2\n}\n';
    for (const content of ['{"id":1}{"id":oops}{"id":2}', spread]) {
      const { rows, bad } = await readContent(content, ['id']);
      expect([rows.flat(), bad.length]).toEqual([['1', '2'], 1]);
    }
  });

  test('ends the reading of an array, as does a missing bracket', async () => {
    await expect(readContent('[{"id":1},\n{"id":2} {"id":3}]', ['id'])).rejects.toThrow('line 2: invalid JSON');
    for (const cut of ['[{"id":1}', '[{"id":1},\n']) {
      await expect(readContent(cut, ['id'])).rejects.toThrow('ends before its JSON array is closed');
    }
  });

  test('is skipped in an array when it is well formed but no object', async () => {
    const read = await readContent('[{"id":1},\nnull,\n{"id":2}]', ['id']);
    expect([read.rows.flat(), faultsOf(read)]).toEqual([['1', '2'], [[2, 'not a JSON object']]]);
  });
});

describe('another spelling of a key', () => {
  const lead = '{"userId":"first"}\n'.repeat(40);

  test.each(['userID', 'UserId', 'user_id', 'USER-ID', 'user\\u005fid', 'userid'])('is read: %s', async (key) => {
    for (const before of ['', lead]) {
      for (const splitBytes of [Infinity, 50]) {
        const rows = await rowsOf(`${before}{"userId":"a"}\n{"${key}":"b"}\n{"${key}":"c"}`, ['userId'], {
          splitBytes,
        });
        expect(rows.flat().slice(-3)).toEqual(['a', 'b', 'c']);
      }
    }
  });

  test.each([
    ['user_id', 'userid'],
    ['userid', 'user_id'],
    ['user_id', 'USERID'],
    ['app.first_seen_at', 'app.firstseenat'],
  ])('may have its words run together: %s finds %s', async (name, key) => {
    for (const count of [0, 1, 40]) {
      const content = `${`{"${name}":"a"}\n`.repeat(count)}{"${key}":"b"}`;
      expect((await rowsOf(content, [name])).flat()).toEqual([...Array(count).fill('a'), 'b']);
    }
  });

  test('is read although a record at the start has both, if they agree', async () => {
    const records = ['{"userId":"7","user_id":7}', '{"user_id":"b"}', '{"userId":"c"}'];
    for (const name of ['userId', 'user_id', 'userid']) {
      expect((await rowsOf(records.join('\n'), [name])).flat()).toEqual(['7', 'b', 'c']);
      const items = await rowsOf(`{"all":[${records}]}`, [`all.${name}`], { unnest: 'all' });
      expect(items.flat()).toEqual(['7', 'b', 'c']);
    }
  });

  test('is read once for each item of a list', async () => {
    expect(await rowsOf('{"items":[{"n":1},{"N":2}]}', ['items.n'])).toEqual([[['1', '2']]]);
    expect(await rowsOf('{"items":[{"n":1,"N":1},{"n":2,"N":2}]}', ['items.n'])).toEqual([[['1', '2']]]);
  });

  test('is read at each step of a path, and among the items of a list', async () => {
    const content = `${lead}{"Geo":{"cityName":"x"},"items":[{"sku":1},{"SKU":2}]}`;
    expect((await rowsOf(content, ['geo.city_name', 'items.sku'])).at(-1)).toEqual(['x', ['1', '2']]);
  });

  test("leads to all of an object's fields, whichever of them the first records have", async () => {
    const first = '{"User":{"id":0}}\n'.repeat(40);
    const content = first + ['User', 'user', 'USER'].map((key) => `{"${key}":{"id":1,"plan":"a"}}\n`).join('');
    for (const plan of ['user.plan', 'USER.plan']) {
      expect((await rowsOf(content, ['user.id', plan])).slice(40)).toEqual(Array(3).fill(['1', 'a']));
    }
  });

  test('leads to the list of input.unnest, and keeps the fields of a list paired', async () => {
    const content = `${'{"Cart":{"id":0,"Items":[{"k":0}]}}\n'.repeat(40)}{"Cart":{"id":1,"Items":[{"k":1},{"k":2,"t":3}]}}`;
    const names = ['cart.items.k', 'cart.items.t'];
    const unnest = 'cart.items';
    expect((await rowsOf(content, names, { aligned: names })).at(-1)).toEqual([
      ['1', '2'],
      [null, '3'],
    ]);
    expect((await rowsOf(content, names, { unnest })).at(-1)).toEqual(['2', '3']);
    expect((await rowsOf(content, ['cart.id'], { unnest })).slice(40)).toEqual([['1'], ['1']]);
  });

  test('of an object is another object if the job asks for one field of both', async () => {
    expect(await rowsOf('{"user":{"id":1},"User":{"id":2}}', ['user.id', 'User.id'])).toEqual([['1', '2']]);
    expect(await rowsOf('{"user":{"id":1},"User":{"id":2,"n":3}}', ['user.id', 'user.n'])).toEqual([['1', '3']]);
  });

  test('never displaces the name itself, and is no other name', async () => {
    const records = [
      '{"userId":"a","user_id":"x"}',
      '{"user_id":"x","userId":"b"}',
      '{"user_id":{"n":1}}',
      '{"_userId":"x","userIds":"x","use_rId":"x","user__id":"x","user":"x"}',
    ];
    expect((await rowsOf(lead + records.join('\n'), ['userId'])).flat().slice(40)).toEqual(['a', 'b', null, null]);
  });

  test('is a field of its own if a record at the start gives it another value, or the job asks for both', async () => {
    const names = '{"user_name":"Ann","username":"ann7"}\n{"username":"bo"}';
    expect((await rowsOf(names, ['user_name'])).flat()).toEqual(['Ann', null]);
    expect((await rowsOf('{"userId":"a","user_id":1}\n{"user_id":2}', ['userId'])).flat()).toEqual(['a', null]);
    expect(await rowsOf('{"userId":"a"}\n{"user_id":2}', ['userId', 'user_id'])).toEqual([
      ['a', null],
      [null, '2'],
    ]);
  });
});

test.each([
  ['a JSON line', `{"pad":"${'é'.repeat(300)}","id":oops}`, {}, /é+\\",\\"id\\":oops}/],
  ['an indented record', '{\n "id": 1,\n "x": oops\n}\n', {}, /x\\": oops/],
  ['a row with a field too many', `id,pad\n1,2\n1,${'x'.repeat(300)},extra\n`, {}, /x,extra"$/],
  [
    'a row that is not UTF-8',
    Buffer.from(`a,id,b\n${'x'.repeat(300)},caf\xe9,${'y'.repeat(300)}\n`, 'latin1'),
    { encoding: 'utf-8' },
    /x,café,y/,
  ],
])('the message about %s shows the text at the fault', async (_, content, options, shown) => {
  expect((await readContent(content, ['id'], options)).bad[0].detail).toMatch(shown);
});
