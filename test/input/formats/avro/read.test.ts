import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { query } from '../../../../lib/index.js';
import { jobOver, runHere } from '../../../pipeline/support.js';
import { tempFolder } from '../../../support/folders.js';
import { avroFile } from '../../../support/tables/avro.js';
import { rowsOf, totalsOf } from '../../sources/support.js';

const record = (name, fields) => ({
  type: 'record',
  name,
  fields: Object.entries(fields).map(([key, type]) => ({ name: key, type })),
});
const folderOf = (bytes, name = 'events+0+0000000000.avro') => ({ folder: tempFolder({ [name]: bytes }) });
const EVENT = record('event', { note: 'string', id: 'long' });
const events = (count) => Array.from({ length: count }, (_, id) => ({ note: `note ${id % 7}`, id }));

test.each([
  ['long', -(2n ** 63n), '-9223372036854775808'],
  [['null', { type: 'long', 'connect.name': 'id' }], 9007199254740993n, '9007199254740993'],
  [['null', 'string'], null, ''],
  [['null', 'int', 'string'], 'Köln', 'Köln'],
  [{ type: 'array', items: { type: 'int', logicalType: 'date' } }, [20513], '2026-03-01'],
  ['boolean', false, 'false'],
  ['float', 0.1, '0.1'],
  ['double', 17850, '17850.0'],
  ['bytes', Buffer.from('é'), 'é'],
  [{ type: 'enum', name: 'kind', symbols: ['A', 'B'] }, 'B', 'B'],
  [{ type: 'bytes', logicalType: 'decimal', precision: 9, scale: 2 }, Buffer.from([0xff, 0x6a]), '-1.50'],
  [
    { type: 'fixed', name: 'u', size: 16, logicalType: 'uuid' },
    Buffer.alloc(16, 0xab),
    'abababab-abab-abab-abab-abababababab',
  ],
  [{ type: 'int', logicalType: 'date' }, 20513, '2026-03-01'],
  [{ type: 'int', logicalType: 'time-millis' }, 30_600_250, '08:30:00.25'],
  [{ type: 'long', logicalType: 'timestamp-nanos' }, 1772353800000000001n, '2026-03-01 08:30:00.000000001+00'],
  [{ type: 'long', logicalType: 'local-timestamp-millis' }, -1, '1969-12-31 23:59:59.999'],
])('a value of type %j has the text that it has in Parquet', async (type, v, text) => {
  expect(await rowsOf(folderOf(avroFile(record('row', { v: type }), [{ v }])), ['v'])).toEqual([text]);
});

test.each(['my-topic.public', '.nested', 'größe'])(
  'names that only a writer allows are read, under %s',
  async (namespace) => {
    const schemaOf = (space, agent, place, symbol) => ({
      ...record('row', {
        [agent]: { type: 'enum', name: 'kind', symbols: ['A', symbol] },
        first: record(place, { [agent]: 'string' }),
        second: ['null', `${space}.${place}`],
        _hex_41: 'string',
      }),
      namespace: space,
    });
    const row = { agent: 'B', first: { agent: 'x' }, second: { agent: 'y' }, _hex_41: 'z' };
    const metadata = { 'avro.schema': JSON.stringify(schemaOf(namespace, 'user-agent', 'o");rt', 'sign-up')) };
    const file = avroFile(schemaOf('plain', 'agent', 'place', 'B'), [row], { metadata });
    expect(await rowsOf(folderOf(file), ['user-agent', 'second.user-agent', '_hex_41'])).toEqual(['sign-up|y|z']);
  },
);

test('paths reach into records, lists, maps and folders, past a default that does not fit', async () => {
  const schema = record('row', {
    skipped: record('place', { city: 'string' }),
    home: ['null', 'place'],
    items: { type: 'array', items: record('item', { sku: ['null', 'string'] }) },
    tags: { type: 'map', values: 'long' },
    next: ['null', 'row'],
  });
  schema.fields[1].default = 'wrong';
  const row = {
    skipped: { city: 'no' },
    home: { city: 'Köln' },
    items: [{ sku: 'hat' }, { sku: 'cap' }],
    tags: { 'a.b': 5 },
    next: null,
  };
  const table = folderOf(avroFile(schema, [row, { ...row, home: null, items: [], tags: {} }]), 'topic=t/part');
  expect(await rowsOf(table, ['Home.City', 'items.sku', 'tags.a.b', 'topic'])).toEqual([
    'Köln|cap|5|t',
    'Köln|hat|5|t',
    '|||t',
  ]);
  await expect(rowsOf(table, ['home.cty'])).rejects.toThrow('Did you mean "home.city"?');
});

test("input.unnest makes each item a row, beside the record's other fields", async () => {
  const schema = record('row', {
    shop: 'string',
    items: ['null', { type: 'array', items: record('item', { id: 'long', sku: 'string' }) }],
  });
  const many = Array.from({ length: 9000 }, (_, id) => ({ id, sku: id === 8500 ? 'hat' : 'cap' }));
  const table = folderOf(
    avroFile(schema, [
      { shop: 'a', items: null },
      { shop: 'b', items: many },
      { shop: 'c', items: [{ id: 1, sku: 'hat' }] },
    ]),
  );
  const input = { unnest: 'items', where: "items.sku = 'hat'" };
  expect(await rowsOf(table, ['shop', 'items.id'], { input })).toEqual(['b|8500', 'c|1']);
  await expect(rowsOf(table, [], { input: { unnest: 'shop' } })).rejects.toThrow('has no list "shop"');
});

test.each([
  ['timestamp-micros', '2026-02-28'],
  ['local-timestamp-micros', '2026-03-01'],
])('a %s falls on %s in Chicago', async (logicalType, day) => {
  const file = avroFile(record('row', { ts: { type: 'long', logicalType } }), [
    { ts: Date.parse('2026-03-01T02:00Z') * 1000 },
  ]);
  const job = jobOver(
    { a: file },
    { time: { column: 'ts', zone: 'America/Chicago' }, metrics: { n: { type: 'count' } } },
  );
  await runHere(job);
  expect((await query(job, { by: ['day'] })).rows).toMatchObject([{ day }]);
});

describe('with a decimal comma', () => {
  const type = { type: 'bytes', logicalType: 'decimal', precision: 9, scale: 3 };
  const file = avroFile(record('row', { typed: type, text: 'string' }), [{ typed: Buffer.of(3, 0xe8), text: '1.000' }]);
  const sum = (column) => ({ type: 'sum', column });
  const answer = async (metrics) => {
    const job = jobOver({ a: file, b: 'typed,text\n1,0\n' }, { input: { decimal: ',' }, metrics });
    await runHere(job);
    return (await query(job, {})).rows[0];
  };

  test('a typed 1.000 is one, as an id and as an amount, and the text is a thousand', async () => {
    expect(await answer({ ids: { type: 'theta', column: 'typed', idType: 'long' } })).toMatchObject({ ids: 1 });
    expect(await answer({ total: sum('typed') })).toEqual({ total: 2 });
    expect(await answer({ total: sum('text') })).toEqual({ total: 1000 });
  });

  test('numbers of both kinds are refused', async () => {
    await expect(answer({ a: sum('typed'), b: sum('text') })).rejects.toThrow('input.decimal cannot be ","');
  });
});

describe('every record is read once', () => {
  const TOTALS = { rows: 20_000, total: (19_999 * 20_000) / 2 };
  test.each([
    ['null', 37, 9001],
    ['deflate', 5000, 3000],
    ['snappy', 1000, 50_000],
  ])('with the codec %s, in blocks of %i, by tasks of %i bytes', async (codec, blockRecords, splitBytes) => {
    const { summary, ...totals } = await totalsOf(folderOf(avroFile(EVENT, events(20_000), { codec, blockRecords })), {
      tuning: { splitBytes },
    });
    expect(totals).toEqual(TOTALS);
    expect(summary.mapTasks).toBeGreaterThan(3);
  });

  test('wherever a task starts, in the header and in a marker too', async () => {
    const table = folderOf(avroFile(EVENT, events(6), { blockRecords: 2 }));
    expect(await totalsOf(table, { tuning: { splitBytes: 7 } })).toMatchObject({ rows: 6, total: 15 });
  });

  test('inside a gzipped file', async () => {
    const table = folderOf(gzipSync(avroFile(EVENT, events(20_000))), 'a.avro.gz');
    expect(await totalsOf(table, { tuning: { splitBytes: 1000 } })).toMatchObject(TOTALS);
  });

  test('in a file that has none', async () => {
    expect(await totalsOf(folderOf(avroFile(EVENT, [])), { input: { allowEmpty: true } })).toMatchObject({ rows: 0 });
  });
});

test.each([
  ['is cut short', avroFile(EVENT, events(9)).subarray(0, -20)],
  ['is cut short', avroFile(EVENT, []).subarray(0, 16)],
  ['a block does not end as it should', Buffer.concat([avroFile(EVENT, events(9)).subarray(0, -1), Buffer.of(0)])],
  [
    'it fails its checksum',
    Buffer.from(
      avroFile(EVENT, events(9), { codec: 'snappy' }).toString('latin1').replace('note 3', 'note 4'),
      'latin1',
    ),
  ],
  [
    'a list runs past its block',
    // The long is read as the length of a list.
    Buffer.from(
      avroFile(record('row', { id: { type: 'long', doc: '123456789' } }), [{ id: 2 ** 31 }])
        .toString('latin1')
        .replace('"long","doc":"123456789"', '"array","items":"double"'),
      'latin1',
    ),
  ],
  ['uses the Avro codec "lzo"', avroFile(EVENT, events(9), { codec: 'lzo' })],
  [
    'a record does not fit the schema',
    Buffer.from(
      avroFile(EVENT, events(9)).toString('latin1').replace('"long"}', '"bytes"}').replace('"event"', '"evnt"'),
      'latin1',
    ),
  ],
  [
    'has an Avro schema that cannot be read',
    Buffer.from(avroFile(EVENT, []).toString('latin1').replace('long', 'lung'), 'latin1'),
  ],
])('a file is refused with "%s"', async (message, bytes) => {
  await expect(totalsOf(folderOf(bytes))).rejects.toMatchObject({
    name: 'DataError',
    message: expect.stringContaining(message),
  });
});
