import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { sampleObject } from '../../lib/input/sample.js';
import { sourceOf } from './formats/text/reading.js';

function sample(content) {
  const { source, object } = sourceOf(content, []);
  return sampleObject(source.storage, object, {});
}

test('a sample of a table finds its header below a title, and stops early', async () => {
  const { format, names, rows } = await sample(`Visits\n\n\tid \tcity\n${'0\t1\tKöln\n'.repeat(5000)}`);
  expect([format, names, rows[0], rows.length]).toEqual(['tsv', ['id', 'city'], ['1', 'Köln'], 2000]);
});

test('a sample of JSON has dotted paths and lists', async () => {
  expect(await sample('{"user":{"id":1},"tags":["a",null]}\n{"late":true}')).toEqual({
    format: 'jsonl',
    names: ['user.id', 'tags', 'late'],
    rows: [
      ['1', ['a'], null],
      [null, null, 'true'],
    ],
  });
});

test('a binary format that is not supported is refused by name, and a header that starts like one is not', async () => {
  await expect(sample('ORC\x11\x00\x00\n\x06')).rejects.toThrow('/data/events is an ORC file');
  for (const name of ['ORC', 'Objét', 'PAR1é']) expect((await sample(`${name}\n1\n`)).names).toEqual([name]);
});

test('Parquet is known by its first bytes, whatever the object is called', async () => {
  const file = Buffer.from(parquetWriteBuffer({ columnData: [{ name: 'id', data: [7n, null], type: 'INT64' }] }));
  expect(await sample(file)).toEqual({ format: 'parquet', names: ['id'], rows: [['7'], [null]] });
  await expect(sample(gzipSync(file))).rejects.toThrow('Parquet inside a compressed file');
});

test('a sample stops at a header in another order, as a run would', async () => {
  await expect(sample('user,city\na,Bonn\ncity,user\nBonn,b\n')).rejects.toThrow('line 3: a second header');
});
