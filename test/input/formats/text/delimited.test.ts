import { describe, expect, test } from 'vitest';
import { faultsOf, readContent, rowsOf } from './reading.js';

const NAMES = ['user_id', 'city'];
const ROWS = [
  ['007', 'Köln'],
  ['7', 'Besançon “€”'],
  ['u3', null],
];
const CLEAN = 'user_id,city,n\n007,Köln,1\n7,Besançon “€”,2\nu3,,3\n';
const BODY = CLEAN.slice(CLEAN.indexOf('\n') + 1);

const WINDOWS_1252 = { '€': '\x80', '“': '\x93', '”': '\x94' };
const windows1252 = (text) =>
  Buffer.from(
    text.replace(/[€“”]/g, (letter) => WINDOWS_1252[letter]),
    'latin1',
  );
const utf16 = (text) => Buffer.from(text, 'utf16le');

const SAVED_AS = {
  'clean text': CLEAN,
  'a byte-order mark': `\ufeff${CLEAN}`,
  'the mark of an empty file, and then its own': `\ufeff\ufeff${CLEAN}`,
  'parts with no header, each with a mark': `\ufeff${CLEAN.replaceAll('\n', '\n\ufeff')}`,
  'UTF-16': utf16(`\ufeff${CLEAN}`),
  'big-endian UTF-16': utf16(`\ufeff${CLEAN}`).swap16(),
  'UTF-16 with no mark': utf16(CLEAN),
  'Windows-1252': windows1252(CLEAN),
  CRLF: CLEAN.replaceAll('\n', '\r\n'),
  CR: CLEAN.replaceAll('\n', '\r'),
  'CR CR LF': CLEAN.replaceAll('\n', '\r\r\n'),
  'mixed line ends': CLEAN.replace('\n', '\r\n').replace('2\n', '2\r'),
  'no last line end': CLEAN.trimEnd(),
  semicolons: CLEAN.replaceAll(',', ';'),
  tabs: CLEAN.replaceAll(',', '\t'),
  bars: CLEAN.replaceAll(',', '|'),
  'a sep= line': `sep=^\r\n${CLEAN.replaceAll(',', '^')}`,
  'quotes round every field': CLEAN.replace(/(?<=^|,)[^,\n]*(?=[,\n])/gm, '"$&"'),
  'a space after each separator': CLEAN.replaceAll(',', ', ').replace('Köln', '"Köln"'),
  'blank rows': `\n${CLEAN.replace('1\n', '1\n\n  \n,,\n')},,\n\n`,
  'a title': `Visits, by "city\n\n${CLEAN}`,
  'a title padded to the width of the table': `Visits,,\n,,\n${CLEAN}`,
  'export details as wide as the table': `Made,on,Monday\nBy,the,shop\n\n${CLEAN}`,
  'comments above the header': `# made on Monday, by the shop, for you\n${CLEAN}`,
  'a row of group names': `Who,Where,Where\n${CLEAN}`,
  'a rule under the header': `user_id,city,n\n-------,----,-\n${BODY}`,
  'bars at both ends, and a Markdown rule': CLEAN.replace('\n', '\n:---,---,--:\n')
    .replaceAll(',', '|')
    .replace(/.+/g, '|$&|'),
  'a header that starts with #': `# ${CLEAN}`,
  'names in another case, with spaces': ` User ID ,CITY ,n\n${BODY}`,
  'a separator after every line': CLEAN.replaceAll('\n', ',\n'),
  'a separator after every row': `user_id,city,n\n${BODY.replaceAll('\n', ',\n')}`,
  'a separator after the header': `user_id,city,n,\n${BODY}`,
  'the header repeated, as in joined files': CLEAN.replace('1\n', '1\nuser_id,city,n\n').replace(
    '2\n',
    '2\n\ufeffuser_id,city,n\n',
  ),
};

describe('a table, however it was saved', () => {
  test.each(Object.entries(SAVED_AS))('gives the same rows with %s', async (_, content) => {
    for (const splitBytes of [Infinity, 1, 7]) expect(await rowsOf(content, NAMES, { splitBytes })).toEqual(ROWS);
  });

  test.each([
    ['bare fields', (id) => `${id},x\n`],
    ['CRLF', (id) => `${id},x\r\n`],
    ['quoted fields', (id) => `"${id}","x,\ny"\n`],
  ])('drops the byte-order marks of headerless files with %s that were joined', async (_, record) => {
    const ids = Array.from({ length: 3000 }, (_, row) => `u${row}`);
    const text = ids.map((id, row) => '\ufeff'.repeat(row % 500 < 3 ? 1 + (row % 2) : 0) + record(id)).join('');
    for (const content of [text, utf16(text)]) {
      for (const cuts of [{}, { splitBytes: 1001 }, { pieceBytes: 64 }]) {
        expect((await rowsOf(content, ['id'], { columns: ['id', 'note'], ...cuts })).flat()).toEqual(ids);
      }
    }
  });

  test('takes its names from input.columns, and passes over a header that spells them', async () => {
    const columns = ['user_id', 'city', 'n'];
    for (const content of [BODY, BODY.replaceAll(',', ';'), CLEAN]) {
      expect(await rowsOf(content, NAMES, { columns, splitBytes: 5 })).toEqual(ROWS);
    }
  });

  test('follows a header that has the names of input.columns in another order', async () => {
    expect(await rowsOf(CLEAN, NAMES, { columns: ['City', 'n', 'user_id'] })).toEqual(ROWS);
  });

  test('keeps a first row of single dashes', async () => {
    expect(await rowsOf('id,n\n-,-\n', ['id'])).toEqual([['-']]);
  });

  test('is not cut at a comma inside a name or an amount when semicolons separate it', async () => {
    expect(await rowsOf('id;price, net\na;1,5\nb;2,25\n', ['id'])).toEqual([['a'], ['b']]);
  });

  test('has no rows when it has only a header, or only blank lines', async () => {
    for (const content of ['id,n', 'id,n\r\n', '\ufeff', '\n\n']) expect(await rowsOf(content, ['id'])).toEqual([]);
  });
});

test('a workbook is refused as one, though it is a zip file', async () => {
  await expect(rowsOf('PK\x03\x04', ['id'], { name: 'a.xlsx' })).rejects.toThrow('Save its sheet as CSV');
});

describe('delimited values', () => {
  test('keep every digit, leading zero and space', async () => {
    const ids = [
      '9007199254740992',
      '9007199254740993',
      '12345678901234567890',
      '12345678901234567891',
      '007',
      ' 7 ',
      'id',
    ];
    expect((await rowsOf(`id\n${ids.join('\n')}`, ['id'])).flat()).toEqual(ids);
  });

  test('may hold a quote when they do not start with one', async () => {
    expect(await rowsOf('item,n\n5" disk,1\n3" disk,2\n', ['item', 'n'])).toEqual([
      ['5" disk', '1'],
      ['3" disk', '2'],
    ]);
  });

  test('may start with a quote in a tab-separated file that quotes nothing', async () => {
    const rows = await rowsOf('q\tn\n"to be" or not\t1\n"open\t2\nshut\t3\n', ['q']);
    expect(rows.flat()).toEqual(['"to be" or not', '"open', 'shut']);
  });

  test('may be quoted between spaces, when the job names the space as separator', async () => {
    expect(await rowsOf('a b\n"x y" 1\n"z" 2', ['a', 'b'], { separator: ' ' })).toEqual([
      ['x y', '1'],
      ['z', '2'],
    ]);
  });

  test('may escape their quotes with a backslash, as Spark does, where RFC 4180 cannot read them', async () => {
    const values = String.raw`"say \"hi\""|"5\""|"a\",b\\ \n"|"C:\"|"\\"`.split('|');
    for (const separator of [',', '\t']) {
      const content = `text${separator}n\n${values.map((value) => `${value}${separator}1\n`).join('')}`;
      const rows = await rowsOf(content, ['text'], { splitBytes: 3 });
      expect(rows.flat()).toEqual(['say "hi"', '5"', 'a",b\\ \\n', 'C:\\', '\\\\']);
    }
  });

  test('can go to two columns at once', async () => {
    expect(await rowsOf('id,n\n"a""b",1\n', ['id', 'ID'])).toEqual([['a"b', 'a"b']]);
  });

  test('come from a name=value folder when the file lacks the column', async () => {
    const name = 'dt=2026-03-01/id=folder/site=a%2Fb/part.csv';
    expect(await rowsOf('id\nfile\n', ['id', 'dt', 'site'], { name })).toEqual([['file', '2026-03-01', 'a/b']]);
  });
});

describe('a header', () => {
  test('that lacks a column is refused, with the near miss', async () => {
    await expect(rowsOf(CLEAN, ['userid'])).rejects.toThrow(
      '/data/events has no column "userid". Did you mean "user_id"?',
    );
  });

  test('is not sought among the rows, even if one of them spells the missing name', async () => {
    await expect(rowsOf('key,value\nage,3\ncity,Köln\nage,4\n', ['city'])).rejects.toThrow('has no column "city"');
  });

  test('that is really a row leads to advice on input.columns', async () => {
    await expect(rowsOf(BODY, ['user_id'])).rejects.toThrow('input.columns');
  });

  test('gives an exact name before a loose one, and refuses two that fit equally', async () => {
    expect(await rowsOf('ID,id\n1,2\n', ['id'])).toEqual([['2']]);
    await expect(rowsOf('id,n,id\n1,2,3\n', ['id'])).rejects.toThrow(
      'columns 1 ("id") and 3 ("id") could both be "id"',
    );
  });
});

describe('a bad delimited row', () => {
  test('is reported at its real line, for any split size, and costs no other row', async () => {
    const content =
      'Title\r\n\r\nid,note\r\n1,"two\r\nlines"\r\n2\r\n3,a,b\r\n4,"open\r\n5,ok\r\n6,"x"y\r\n7,"ok"\r\n8,"cut';
    for (const splitBytes of [Infinity, 1, 2, 3, 5, 8, 13, 21]) {
      const read = await readContent(content, ['id'], { splitBytes });
      expect([read.rows.flat(), read.lines]).toEqual([
        ['1', '5', '7'],
        [4, 9, 11],
      ]);
      expect(faultsOf(read)).toEqual([
        [6, 'wrong number of fields'],
        [7, 'wrong number of fields'],
        [8, 'misplaced quote'],
        [10, 'misplaced quote'],
        [12, 'unclosed quote'],
      ]);
    }
  });

  test('is shown with what was expected of it', async () => {
    const { bad } = await readContent('id,n\n1,2\n1,2,3\n', ['id']);
    expect(bad[0].detail).toBe('found 3 and expected 2, as in the header: "1,2,3"');
  });
});

describe("Hive's text files", () => {
  const columns = ['id', 'q'];
  const hive = (rows) => rows.map((row) => `${row.join('\x01')}\n`).join('');

  test('are detected, and their quotes are text', async () => {
    const values = ['"open', 'a,b', 'tv 55"', '"red" shoes', '"red"', '"é"', 'x'];
    const rows = Array.from({ length: 3000 }, (_, row) => [`u${row}`, values[row % values.length]]);
    for (const options of [{}, { separator: '\x01' }, { splitBytes: 999, pieceBytes: 100 }]) {
      expect(await rowsOf(hive(rows), columns, { columns, ...options })).toEqual(rows);
    }
  });

  test('write null as \\N, and may have a comma in every row', async () => {
    expect(await rowsOf('\\N\x01a,b\n', columns, { columns })).toEqual([[null, 'a,b']]);
  });

  test.each([
    ['a header', 'id\x01q\n1\x01"a"\n', undefined, ['a']],
    ['quotes round every field', '"1"\x01"a"\n', columns, ['a']],
    ['quotes round a whole column', '1\x01"a"\n2\x01"b"\n', columns, ['a', 'b']],
    ['an empty value in quotes', '1\x01a\n2\x01""\n', columns, ['a', null]],
    ['an escaped quote', '1\x01a\n2\x01"5\\""\n', columns, ['a', '5"']],
  ])('are told from CSV with their separator by %s', async (_, content, given, values) => {
    expect((await rowsOf(content, ['q'], { columns: given })).flat()).toEqual(values);
  });
});

describe('two stray quotes in TSV', () => {
  const STRAY = 'u1\t"open\nu2\tx\nu3\ttv 55"\nu4\tx\n';

  test('cost one bad row, and not the rows between them', async () => {
    for (const before of [0, 3000]) {
      for (const splitBytes of [Infinity, 7 + before]) {
        const read = await readContent(`id\tq\n${'u0\tx\n'.repeat(before)}${STRAY}`, ['id'], { splitBytes });
        expect(read.rows.flat().slice(before)).toEqual(['u2', 'u3', 'u4']);
        expect(faultsOf(read)).toEqual([[before + 2, 'quote that may join rows']]);
      }
    }
  });

  test('are text if what they enclose makes no row', async () => {
    const rows = await rowsOf('id\tq\tr\nu1\t"open\tx\nu2\tx\t55"\nu3\tx\tx\n', ['q']);
    expect(rows.flat()).toEqual(['"open', 'x', 'x']);
  });

  test('enclose a value whose lines are no rows, or any value if the header is quoted or the format is csv', async () => {
    const rows = await rowsOf('id\tq\nu1\t"two\nlines"\nu2\t"Error\n\tat main"\n', ['q']);
    expect(rows.flat()).toEqual(['two\nlines', 'Error\n\tat main']);
    expect((await rowsOf(`id\tq\n${STRAY}`, ['id'], { format: 'csv' })).flat()).toEqual(['u1', 'u4']);
    expect((await rowsOf(`"id"\t"q"\n${STRAY}`, ['id'])).flat()).toEqual(['u1', 'u4']);
  });
});
