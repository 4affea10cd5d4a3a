import { expect, test } from 'vitest';
import { UsageError } from '../../lib/common/errors.js';
import { parseTimeFormat } from '../../lib/job/time-format.js';
import { valueReaders } from '../kernel/values/readers.js';
import { openDuckDb } from '../support/duckdb.js';

test.each([
  ['%d/%m/%Y %H:%M:%S', 'dd/MM/yyyy HH:mm:ss'],
  ['%-m/%-d/%y %-I:%M %p', 'M/d/yy h:mm a'],
  ['%Y%m%d%H', 'yyyyMMddHH'],
  ['%A, %B %d, %Y', 'EEEE, MMMM dd, yyyy'],
  ['%Y年%m月%d日 %H時', 'YYYY年MM月DD日 HH時'],
  ['%Y-%jT%H:%M:%S.%f', "yyyy-DDD'T'HH:mm:ss.SSSSSS"],
  ['%H:%M on %d %b %Y', "HH:mm 'on' dd MMM yyyy"],
])('%s and %s read what DuckDB writes with that pattern', async (strftime, letters) => {
  const duckdb = await openDuckDb();
  const rows = await duckdb.all(
    `SELECT strftime(time, $1) AS text, time::DATE::VARCHAR AS day
     FROM (SELECT TIMESTAMP '1970-01-01' + to_seconds(range * 5000011) AS time FROM range(600))`,
    [strftime],
  );
  duckdb.close();
  for (const format of [strftime, letters]) {
    const { day } = valueReaders({ format, zone: 'Asia/Tokyo' });
    expect(rows.map(({ text }) => day(text))).toEqual(rows.map((row) => row.day));
  }
});

test.each([
  ['day-first', '01/02/2026 23:00', '2026-02-01'],
  ['day-first', '2026-01-02', '2026-01-02'],
  ['day-first', '01/13/2026', 'NotInFormat'],
  ['month-first', '01/02/26', '2026-01-02'],
  ['year-first', '26-01-02', '2026-01-02'],
  ['year-first', '26-Mar-18 10:00', '2026-03-18'],
  ['year-first', '18 March 2026', '2026-03-18'],
  ['day-first', '26-Mar-18', '2018-03-26'],
  ['epoch-seconds', '0', '1969-12-31'],
  ['epoch-seconds', '18000', '1970-01-01'],
  ['epoch-seconds', '1773806400000', 'ImpossibleTime'],
  ['epoch-seconds', '2026-03-18', 'NotInFormat'],
  ['%s', 2026031812n, '2034-03-15'],
  ['epoch-milliseconds', '-68400000', '1969-12-31'],
  ['epoch-milliseconds', '-68400001', '1969-12-30'],
  ['epoch-microseconds', 18_000_000_000n, '1970-01-01'],
  ['epoch-nanoseconds', -(2n ** 63n), '1677-09-20'],
  ['epoch-days', '20530', '2026-03-18'],
  ['epoch-days', '-1', '1969-12-31'],
  ['excel', '46099.999', '2026-03-18'],
  ['excel', '46099,5', '2026-03-18'],
  ['excel', '59', 'ImpossibleTime'],
  ['%Y%m%d%H', 2026031812n, '2026-03-18'],
  ['%d%m%Y', '1112026', 'NotInFormat'],
  ['%d/%m/%y', '01/02/2026', 'NotInFormat'],
  ['%d/%m/%Y', '1/2/2026 01:00:00Z', '2026-01-31'],
  ['%d/%m/%Y', '30/02/2026', 'ImpossibleTime'],
  ['%d/%m/%Y', '01/02/2026 x', 'NotInFormat'],
  ['%d/%m/%Y %H:%M', '01/02/2026 10:20:30', '2026-02-01'],
  ['%d/%m/%Y %H:%M', '01/02/2026', '2026-02-01'],
  ['%F %T', '2026-02-01 10:20:30.25', '2026-02-01'],
  ['%F %T', '2026-02-01 01:20:30+00:00', '2026-01-31'],
  ['%F %T %z', '2026-02-01 10:20:30 +0900', '2026-01-31'],
  ['%F %T %z', '2026-02-01 10:20:30', 'NotInFormat'],
  ['%F %T CST', '2026-02-01 00:20:30 CST', '2026-02-01'],
  ['%FT%TZ', '2026-02-01T01:20:30Z', '2026-01-31'],
  ["yyyy-MM-dd'T'HH:mm:ss'Z'", '2026-02-01T01:20:30Z', '2026-01-31'],
  ['%F %T+00:00', '2026-02-01 01:20:30+00:00', '2026-01-31'],
  ['yyyy-MM-dd HH:mm:ss -0800', '2026-02-01 22:20:30 -0800', '2026-02-02'],
  ['%F %T GMT+01', '2026-02-01 01:20:30 GMT+01', '2026-01-31'],
  ['%F %T UTC+8', '2026-02-01 09:20:30 UTC+8', '2026-01-31'],
  ['%F %T-08', '2026-02-01 22:20:30-08', '2026-02-02'],
  ['%F %T +0000 UTC', '2026-02-01 01:20:30 +0000 UTC', '2026-01-31'],
  ['%F %T (UTC)', '2026-02-01 01:20:30 (UTC)', '2026-01-31'],
  ['%FT%TZ[UTC]', '2026-02-01T01:20:30Z[UTC]', '2026-01-31'],
  ['[%d/%b/%Y:%T +0000]', '[01/Feb/2026:01:20:30 +0000]', '2026-01-31'],
  ['%a %b %d %T +0000 %Y', 'Sun Feb 01 01:20:30 +0000 2026', '2026-01-31'],
  ["EEE MMM dd HH:mm:ss 'UTC' yyyy", 'Sun Feb 01 01:20:30 UTC 2026', '2026-01-31'],
  ['%F %T UTC%z', '2026-02-01 10:20:30 UTC+0900', '2026-01-31'],
  ['%F-%H-%M-00', '2026-02-01-01-20-00', '2026-02-01'],
  ['%F-%H-0001.log', '2026-02-01-01-0001.log', '2026-02-01'],
  ['%F %H:%M Zeit', '2026-02-01 01:20 Zeit', '2026-02-01'],
  ['%F-0001', '2026-02-01-0001', '2026-02-01'],
  ['%Y-%j', '2026-366', 'ImpossibleTime'],
])('in New York, %s reads %s as %s', (format, time, expected) => {
  expect(valueReaders({ format, zone: 'America/New_York' }).day(time)).toBe(expected);
});

test.each([
  ['epoch-second', 'Did you mean "epoch-seconds"?'],
  ['dayfirst', 'Did you mean "day-first"?'],
  ['%d/%m/%Q', 'unknown field "%Q"'],
  ['yyyy-ww', 'unknown field "ww"'],
  ['%d/%m', 'the year, the month and the day once each'],
  ['yyyy-MM-dd HH:MM', 'the year, the month and the day once each'],
  ['%Y-%M-%d', 'the year, the month and the day once each'],
  ['yyyy-mm-dd HH:MM:SS', 'the month and the minute swapped'],
  ['%d/%M/%Y %H%m', 'the month and the minute swapped'],
  ['', 'the year, the month and the day once each'],
])('the format "%s" is refused', (format, message) => {
  expect(() => parseTimeFormat(format)).toThrow(UsageError);
  expect(() => parseTimeFormat(format)).toThrow(message);
});

test('dd/mm/yyyy, as people write it, has a month in the middle', () => {
  expect(valueReaders({ format: 'dd/mm/yyyy hh:mm' }).day('01/02/2026 23:10')).toBe('2026-02-01');
});
