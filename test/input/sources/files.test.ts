import { describe, expect, test } from 'vitest';
import { ServiceError, TransientError } from '../../../lib/common/errors.js';
import { fixedPrefix, listInput } from '../../../lib/input/sources/files.js';
import { fillDate, hasDatePlaceholder } from '../../../lib/job/date-patterns.js';
import { createStorage } from '../../../lib/storage/index.js';
import { tempFolder } from '../../support/folders.js';

async function list(names, pattern, date?) {
  const root = tempFolder(Object.fromEntries(names.map((name) => [name, name.includes('empty') ? '' : 'x'])));
  const objects = await listInput(createStorage(), `${root}/${pattern}`, date);
  return objects.map(({ location }) => location.slice(root.length + 1));
}

describe('a path names', () => {
  const names = ['ev/a.csv', 'ev/a.csv.gz', 'ev/b.json', 'ev/out.csv/part-0', 'ev/sub/c.csv', 'ev-old/d.csv'];
  test.each([
    ['ev/a.csv', ['ev/a.csv']],
    ['ev', names.slice(0, 5)],
    ['ev/', names.slice(0, 5)],
    ['ev/a', ['ev/a.csv', 'ev/a.csv.gz']],
    ['ev/*.csv', ['ev/a.csv', 'ev/out.csv/part-0']],
    ['ev/**/?.csv', ['ev/a.csv', 'ev/sub/c.csv']],
    ['ev/*/', ['ev/out.csv/part-0', 'ev/sub/c.csv']],
    ['ev/[ab].{csv,json}', ['ev/a.csv', 'ev/b.json']],
    ['ev/[!a].*', ['ev/b.json']],
    ['ev*/d.csv', ['ev-old/d.csv']],
    ['ev/a/', []],
    ['missing/*.csv', []],
  ])('%s', async (pattern, expected) => expect(await list(names, pattern)).toEqual(expected));
});

test('markers, hidden files, unfinished output and empty objects are passed over', async () => {
  const litter = [
    '_SUCCESS',
    '.part-0.crc',
    'part-0.crc',
    '.DS_Store',
    '_temporary/0/part-1',
    'a_$folder$',
    'Thumbs.db',
    '~$book.csv',
    'empty.csv',
  ];
  const names = [...litter, '_tenant=7/part-2', 'part-0'].map((name) => `ev/${name}`);
  for (const pattern of ['ev', 'ev/', 'ev/*', 'ev/**', 'e*']) {
    expect(await list(names, pattern), pattern).toEqual(['ev/_tenant=7/part-2', 'ev/part-0']);
  }
});

test('a hidden name that the path spells out is read', async () => {
  const names = ['.cache/_raw/a.csv', '.cache/_raw/_b.csv'];
  expect(await list(names, '.cache/_raw')).toEqual(['.cache/_raw/a.csv']);
  expect(await list(names, '.cache/_raw/_b.csv')).toEqual(['.cache/_raw/_b.csv']);
  expect(await list(names, '.c*/_raw/*.csv')).toEqual(['.cache/_raw/a.csv']);
});

test('a folder with no data does not fall back on neighbours that share its prefix', async () => {
  expect(await list(['day=1/_SUCCESS', 'day=10/a.csv'], 'day=1')).toEqual([]);
});

test('spaces, plus signs, brackets and other scripts in names are text', async () => {
  const names = ['a+b (2)/é 日本.csv', 'export [1].csv', 'export 1.csv', 'x [old]/$1^ (a|b).csv'];
  expect(await list(names, 'a+b (2)/*.csv')).toEqual([names[0]]);
  expect(await list(names, '*+b (2)/é *')).toEqual([names[0]]);
  expect(await list(names, 'export [1].csv')).toEqual([names[1]]);
  expect(await list(names, 'x [old]/$1^ (a|b)*')).toEqual([names[3]]);
});

describe('a Delta or Hudi table', () => {
  const part = 'lake/t/dt=2026-03-01/h=1/part-0.parquet';
  const names = [part, 'lake/t/part-1.parquet', 'lake/t/notes.csv', 'lake/plain/dt=2026-03-01/a.parquet'];

  test.each([
    'lake',
    'lake/t',
    'lake/t/**/*.parquet',
    'lake/*/*/*/*.parquet',
    'lake/t/part-',
    'lake/t/part-*.parquet',
    'lake/t/dt={date}',
    'lake/t/dt={date}/h=1/',
    'lake/t/dt=*/h=1/*.parquet',
  ])('is refused when reached by %s', async (pattern) => {
    for (const log of ['lake/t/_delta_log/0.json', 'lake/t/.hoodie/hoodie.properties']) {
      await expect(list([...names, log], pattern, '2026-03-01')).rejects.toThrow(
        `/lake/t/ is a ${log.includes('hoodie') ? 'Hudi' : 'Delta Lake'} table`,
      );
    }
  });

  test.each([
    [part, part],
    ['lake/t/*.csv', names[2]],
    ['lake/plain/dt={date}/', names[3]],
    ['lake/*/*/a.parquet', names[3]],
    ['lake/t/_delta_log/', 'lake/t/_delta_log/0.checkpoint.parquet'],
  ])('does not stand in the way of %s', async (pattern, expected) => {
    expect(await list([...names, 'lake/t/_delta_log/0.checkpoint.parquet'], pattern, '2026-03-01')).toEqual([expected]);
  });

  test('is not looked for where the role may not list, but a passing failure is no answer', async () => {
    const failingAbove = (Failure) => ({
      async *list(prefix) {
        if (!prefix.startsWith('s3://b/t/dt=')) throw new Failure('refused');
        yield { location: `${prefix}a.parquet`, size: 1, etag: '1' };
      },
    });
    expect(await listInput(failingAbove(ServiceError), 's3://b/t/dt=1/', undefined)).toHaveLength(1);
    await expect(listInput(failingAbove(TransientError), 's3://b/t/dt=1/', undefined)).rejects.toThrow('refused');
  });
});

test('date placeholders choose one day', async () => {
  const names = ['dt=2026-03-01/a', 'dt=2026-03-02/a', '2026/03/01/05/a.gz', 'log.2026-03-01-05.gz'];
  expect(await list(names, 'dt={date}/', '2026-03-01')).toEqual([names[0]]);
  expect(await list(names, '{yyyy}/{MM}/{dd}/*/*.gz', '2026-03-01')).toEqual([names[2]]);
  expect(await list(names, 'log.{date}', '2026-03-01')).toEqual([names[3]]);
  await expect(list(names, 'dt={date}/')).rejects.toThrow('needs a date');
  expect(fillDate('{yyyy}{MM}{dd}/{date}/{a,b}', '2026-03-01')).toBe('20260301/2026-03-01/{a,b}');
  expect(['a/{dd}', 'a/{dd}', 'a/{b,c}'].map(hasDatePlaceholder)).toEqual([true, true, false]);
});

test('the fixed prefix ends at the first placeholder or wildcard', () => {
  const patterns = ['s3://b/ev/dt={date}/', 's3://b/ev/*/{dd}', 's3://b/ev/a.csv'];
  expect(patterns.map(fixedPrefix)).toEqual(['s3://b/ev/dt=', 's3://b/ev/', 's3://b/ev/a.csv']);
});

test.each([
  ['m={M}/d={d}/', 'm=1/d=2/a', ['m=1/d=20/a', 'm=01/d=02/a']],
  ['m={M}/d={d}', 'm=1/d=2.csv', ['m=1/d=20.csv', 'm=1/d=21/a']],
  ['{yyyy}-{M}-{d}*', '2026-1-2-a.gz', ['2026-1-23-a.gz']],
  ['**/*{M}-{d}.csv', 'log1-2.csv', ['log11-2.csv']],
  ['a+b (1)/{d}/*.{csv,gz}', 'a+b (1)/2/a.gz', ['a+b (1)/2/a.txt']],
  ['{epochMillis}/', '1767312000000/a', ['1767398400000/a']],
])('%s takes the files of one date', async (pattern, wanted, others) => {
  expect(await list([wanted, ...others], pattern, '2026-01-02')).toEqual([wanted]);
  expect(await list(others, pattern, '2026-01-02')).toEqual([]);
});

test('either padding takes both, each file once', async () => {
  const names = ['01/02/a', '01/2/b', '1/2/c', '1/20/d', '11/12/e'];
  expect(await list(names, '{{MM},{M}}/{{dd},{d}}', '2026-01-02')).toEqual(names.slice(0, 3));
  expect(await list(names, '{{MM},{M}}/{{dd},{d}}', '2026-11-12')).toEqual(['11/12/e']);
});

describe('an Iceberg table', () => {
  const names = ['t/data/day=1/a.parquet', 't/data/0101/1100/b.parquet'];

  test.each(['t', 't/data', 't/data/', 't/data/day=1/', 't/data/0101/', '*/data/**/*.parquet'])(
    'is refused when reached by %s',
    async (pattern) => {
      for (const log of ['v1.metadata.json', '00001-5f2c.gz.metadata.json', 'snap-123-1-5f2c.avro']) {
        await expect(list([...names, `t/metadata/${log}`], pattern)).rejects.toThrow('/t/ is an Iceberg table');
      }
    },
  );

  test('is not any folder beside one called metadata', async () => {
    expect(await list([...names, 't/metadata/schema.json'], 't/data/')).toHaveLength(2);
  });
});
