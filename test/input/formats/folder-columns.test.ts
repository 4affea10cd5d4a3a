import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { folderColumns } from '../../../lib/input/formats/folder-columns.js';
import { tempFolder } from '../../support/folders.js';
import { avroFile } from '../../support/tables/avro.js';
import { rowsOf } from '../sources/support.js';

test.each([
  ['s3://b/ev/dt=2026-03-01/country=DE/a=b.csv', { dt: '2026-03-01', country: 'DE' }],
  ['/ev/city=S%C3%A3o Paulo/at=10%3A00/a', { city: 'São Paulo', at: '10:00' }],
  ['/ev/offer=50%+1/bad=%FF/query=a=b/a', { offer: '50%+1', bad: '%FF', query: 'a=b' }],
  ['/ev/a=__HIVE_DEFAULT_PARTITION__/b=/=c/f', { a: null, b: null }],
  ['/a=1/a=2/f', { a: '2' }],
])('the folders of %s are the columns %j', (location, columns) => {
  expect(Object.fromEntries(folderColumns(location))).toEqual(columns);
});

test.each([
  ['csv', 'id\na\n'],
  ['parquet', Buffer.from(parquetWriteBuffer({ columnData: [{ name: 'id', data: ['a'] }] }))],
  ['avro', avroFile({ type: 'record', name: 'row', fields: [{ name: 'id', type: 'string' }] }, [{ id: 'a' }])],
])(
  'of folders that differ only by case, a file of %s takes the exact name, or else the deepest',
  async (format, bytes) => {
    const folder = tempFolder({ [`DT=1/Dt=2/AT=3/At=4/AT=5/events.${format}`]: bytes });
    expect(await rowsOf({ folder }, ['id', 'dt', 'DT', 'at'])).toEqual(['a|2|1|5']);
  },
);
