import { describe, expect, test } from 'vitest';
import { isDay } from '../../../lib/common/days.js';
import { CellKind } from '../../../lib/kernel/abi/cells.js';
import { DateOrder, ValueFault } from '../../../lib/kernel/abi/values.js';
import { openDuckDb } from '../../support/duckdb.js';
import { seededRandom } from '../../support/random.js';
import { mutate, valueReaders } from './readers.js';

const pad = (number, width = 2) => String(number).padStart(width, '0');
const seconds = (iso) => Date.parse(iso) / 1000;

function calendarIn(timeZone) {
  const format = new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short' });
  return (instant) => format.format(instant * 1000);
}

function isoAtOffset(instant, minutes) {
  const offset = `${minutes < 0 ? '-' : '+'}${pad(Math.floor(Math.abs(minutes) / 60))}:${pad(Math.abs(minutes) % 60)}`;
  return new Date((instant + minutes * 60) * 1000).toISOString().slice(0, 19) + offset;
}

describe('an instant falls on the day that Intl shows in the zone', () => {
  const zones = ['UTC', 'America/New_York', 'Asia/Kathmandu', 'Australia/Lord_Howe', 'Africa/Casablanca'];
  test.each(zones)('in every spelling, in %s', (zone) => {
    const { day } = valueReaders({ zone });
    const expected = calendarIn(zone);
    const random = seededRandom(1);
    for (let trial = 0; trial < 600; trial++) {
      const instant = seconds('1974-01-01') + random.below(seconds('2100-01-01') - seconds('1974-01-01'));
      const date = new Date(instant * 1000);
      const shifted = isoAtOffset(instant, 15 * random.below(105) - 720);
      const [, dd, month, yyyy, clock] = date.toUTCString().split(' ');
      const spellings = [
        date.toISOString(),
        date.toISOString().replace('.000', '.999999999').toLowerCase(),
        date.toISOString().replace(/[-:]|\.000/g, ''),
        date.toUTCString(),
        date.toString(),
        shifted,
        shifted.replace('T', ' ').replace(/:(\d\d)$/, '$1'),
        ` ${shifted} `,
        `[${dd}/${month}/${yyyy}:${clock} +0000]`,
        ...['', '.999', '999', '999999', '999999999', '999.0'].map((tail) => `${instant}${tail}`),
        instant.toExponential(),
        ...[1n, 10n ** 3n, 10n ** 6n, 10n ** 9n].map((unit) => BigInt(instant) * unit + unit - 1n),
        { kind: CellKind.Instant, count: BigInt(instant) },
      ];
      const wrong = spellings.filter((spelling) => day(spelling) !== expected(instant));
      expect(wrong).toEqual([]);
    }
  });

  test.each([
    ['America/Sao_Paulo', '2018-02-16', 'clocks go back across midnight'],
    ['America/Sao_Paulo', '2018-11-02', 'midnight is skipped'],
    ['America/St_Johns', '2006-10-27', 'the day starts, and goes back to the one before'],
    ['Pacific/Apia', '2011-12-28', 'a whole day is skipped'],
    ['Africa/Monrovia', '1972-01-05', 'the offset has seconds'],
    ['Europe/Berlin', '2400-03-24', 'the rules are extrapolated'],
  ])('on both sides of each half minute in %s from %s, where %s', (zone, from) => {
    const { day } = valueReaders({ zone });
    const expected = calendarIn(zone);
    const wrong = [];
    for (let step = 0; step < 4 * 2880; step++) {
      for (const instant of [seconds(from) + step * 30 - 1, seconds(from) + step * 30]) {
        if (day({ kind: CellKind.Instant, count: BigInt(instant) }) !== expected(instant)) wrong.push(instant);
      }
    }
    expect(wrong).toEqual([]);
  });

  test('with a few questions to Intl for a day of rows, and none in UTC', () => {
    const questions = ['UTC', 'Europe/Paris'].map((zone) => {
      const { day, engine } = valueReaders({ zone });
      let asked = 0;
      engine.zoneOffset = () => 0 * asked++;
      for (let minute = 0; minute < 1440; minute++) day(String(seconds('2026-03-01') + minute * 60));
      return asked;
    });
    expect(questions[0]).toBe(0);
    expect(questions[1]).toBeGreaterThan(0);
    expect(questions[1]).toBeLessThanOrEqual(6);
  });
});

test('a time with no offset stays on its written day in any zone', () => {
  for (const zone of ['Pacific/Kiritimati', 'America/Los_Angeles']) {
    const { day } = valueReaders({ zone });
    const wallClock = { kind: CellKind.WallClock, count: BigInt(seconds('2026-03-08T00:00:01Z')) };
    for (const time of ['2026-03-08', '2026-03-08 02:30:00', '2026-03-08T23:59:59.9', '8 Mar 2026 0:01', wallClock]) {
      expect(day(time)).toBe('2026-03-08');
    }
  }
});

test('exactly the dates of the Gregorian calendar are read', () => {
  const { day } = valueReaders();
  for (const year of [1, 4, 100, 1582, 1900, 1969, 1970, 2000, 2023, 2024, 2100, 9999]) {
    for (let month = 0; month <= 13; month++) {
      for (let date = 0; date <= 32; date++) {
        const text = `${pad(year, 4)}-${pad(month)}-${pad(date)}`;
        const expected = isDay(text) ? text : 'ImpossibleTime';
        expect([day(text), day(`${pad(year, 4)}/${month}/${date}`)], text).toEqual([expected, expected]);
      }
    }
  }
});

describe('spellings', () => {
  const { day } = valueReaders();

  test.each([
    '2026-03-18T10',
    '2026-03-18T10:20',
    '2026-03-18 10:20:30,123',
    '2026-03-18 10:20:30.123 UTC',
    '2026-03-18 10:20:30.5 +0000 UTC',
    '2026-03-19 00:20:30+01',
    '2026-03-19T00:20+01:00',
    '2026-03-19T00:20:30+01:00[Europe/Paris]',
    '2026-03-17 23:20:30 GMT-1',
    '2026-03-17T24:00:00',
    '2026-03-18T23:59:60Z',
    '2026-03-18-10-20-30',
    '2026-03-18_10-20-30',
    '2026-03-18\t10:20:30',
    '2026-3-18 9:05',
    '2026/03/18 10:20:30',
    '2026.03.18',
    '2026-Mar-18',
    '20260318',
    '20260318102030',
    '20260318102030123',
    '20260318-102030',
    20260318n,
    20260318102030n,
    '18/03/2026 18:03:44',
    '18.03.2026, 18.03',
    '18. 3. 2026',
    '18-3-26',
    '3/18/2026 12:00:00 AM',
    '3/18/26 11:59\u202fp.m.',
    '3/17/2026 11:00 PM -02:00',
    '3/18/2026 12:30 AM +00:00',
    '18-MAR-2026 10.20.30.000000 AM',
    '18-Mar-26',
    '18MAR2026:10:20:30',
    '18th March 2026',
    '18/Mar/2026:10:20:30 -0700',
    'March 18, 2026 at 3:04 PM',
    'Mar. 18th 2026',
    'Wednesday, March 18, 2026',
    'Wed Mar 18 10:20:30 2026',
    'Wed Mar 18 10:20:30.123456 2026',
    'Tue Mar 17 20:20:30 PDT 2026',
    'Wed Mar 18 10:20:30 +0000 2026',
    '1.7738064E9',
    '1.7738064e+18',
  ])('%s is 18 March 2026', (time) => expect(day(time)).toBe('2026-03-18'));

  test.each([
    ['2026-02-29T10:00:00Z', 'ImpossibleTime'],
    ['2026-03-18T24:00:01', 'ImpossibleTime'],
    ['2026-03-18T25:00:00', 'ImpossibleTime'],
    ['2026-03-18T10:60:00', 'ImpossibleTime'],
    ['2026-03-18T10:00:61', 'ImpossibleTime'],
    ['3/18/2026 13:00 PM', 'ImpossibleTime'],
    ['0000-00-00 00:00:00', 'ImpossibleTime'],
    ['0001-01-01T00:00:00+01:00', 'ImpossibleTime'],
    ['9999-12-31T23:30:00-01:00', 'ImpossibleTime'],
    ['31/02/2026', 'ImpossibleTime'],
    ['Mon, 18 Mar 2026 10:20:30 GMT', 'ImpossibleTime'],
    [{ kind: CellKind.Instant, count: 2n ** 63n - 1n }, 'ImpossibleTime'],
    ['2026-03-18T10:00:00+24:00', 'NotATime'],
    ['2026-03-18T10:00:00+1:0', 'NotATime'],
    ['2026-03-18T10:00:00Z junk here', 'NotATime'],
    ['2026-03-18T', 'NotATime'],
    ['2026-03-18-05:00', 'NotATime'],
    ['2026-03-181', 'NotATime'],
    ['2026-03', 'NotATime'],
    ['10:20:30', 'NotATime'],
    ['Mar 18 10:20:30', 'NotATime'],
    ['March 2026', 'NotATime'],
    ['yesterday', 'NotATime'],
    [' ', 'NotATime'],
    ['2026-03-18 10:20:30 CST', 'UnknownZone'],
    ['2026-03-18 10:20:30 Europe/Paris', 'UnknownZone'],
    ['0', 'UnknownEpoch'],
    ['46099.5', 'UnknownEpoch'],
    ['-1773806400', 'UnknownEpoch'],
    [17738064001n, 'UnknownEpoch'],
    ['1.77381E+12', 'DigitsLost'],
    ['01/02/2026', 'AmbiguousDate'],
    ['01.02.2026', 'AmbiguousDate'],
    ['26-03-18', 'AmbiguousDate'],
  ])('%s is refused as %s', (time, fault) => expect(day(time)).toBe(fault));

  test('a date that reads the same in every order needs none', () => expect(day('02/02/2026')).toBe('2026-02-02'));
});

test('a damaged timestamp that is still read falls on the day that DuckDB gives it', async () => {
  const { day } = valueReaders();
  const random = seededRandom(2);
  const read = new Map();
  for (let trial = 0; trial < 12_000; trial++) {
    const whole = isoAtOffset(random.below(2e9), 30 * random.below(48) - 720);
    const time = mutate(
      random.pick([whole, `${whole.slice(0, 19)}.25Z`, whole.slice(0, 19)]),
      '0123456789:-+. TZx/',
      random,
    );
    if (isDay(day(time)) && /^\d{4}/.test(time)) read.set(time, day(time));
  }
  const duckdb = await openDuckDb();
  const rows = await duckdb.all(
    `SELECT time, try_cast(time AS TIMESTAMPTZ)::VARCHAR IS NULL AS refused,
            strftime(make_timestamp(epoch_us(try_cast(time AS TIMESTAMPTZ))), '%Y-%m-%d') AS day
     FROM (SELECT unnest(string_split($1, '|')) AS time)`,
    [[...read.keys()].map((time) => (/:\d\d(\.\d+)?$/.test(time) && time.length < 22 ? `${time}Z` : time)).join('|')],
  );
  duckdb.close();
  const days = [...read.values()];
  const compared = rows.map((row, index) => ({ ...row, ours: days[index] })).filter(({ refused }) => !refused);
  expect(compared.length).toBeGreaterThan(2000);
  expect(compared.filter((row) => row.day !== row.ours)).toEqual([]);
});

test('a time reads the same whatever row came before it', () => {
  const [warm, cold] = [0, 1].map(() => valueReaders({ zone: 'America/Chicago' }));
  const random = seededRandom(4);
  const dates = ['2026-03-18T', '2026-03-18 ', '18/Mar/2026:', '3/18/26 ', '2026-03-18-', 'Mar 18 2026 ', '20260318'];
  const tails = ['', '.5', 'Z', '.123456Z', '+09:00', ' -0700', '-03', ' UTC', ' PM', '+00:00 junk'];
  for (let trial = 0; trial < 20_000; trial++) {
    const before = `${random.pick(dates)}${random.pick(['00', '04', '11', '23'])}:59:30${random.pick(tails)}`;
    const time = random.chance(0.1) ? before : mutate(before, '0123456789:-+. TZx/', random);
    warm.day(before);
    // A leading space keeps a value off the path for ISO dates, and a new order forgets the last date.
    cold.engine.exports.setDateOrder(DateOrder.Unsettled, true);
    if (warm.day(time) !== cold.day(` ${time}`)) expect.fail(`${time} is misread after ${before}`);
  }
});

test('any bytes give a day or a named fault', () => {
  const random = seededRandom(3);
  const starts = [
    'Wed Mar 18 10:20:30 GMT+0100 (CET) 2026',
    '[18/Mar/2026:10:20:30 -0700]',
    '3/18/26 1:02 PM',
    '1.7e9',
  ];
  for (const format of [undefined, 'day-first', 'excel', 'epoch-nanoseconds', '%a %b %d %T %z %Y']) {
    const { day } = valueReaders({ format, zone: 'Asia/Tokyo' });
    for (let trial = 0; trial < 3000; trial++) {
      let time = random.pick(starts);
      for (let edits = random.below(6); edits > 0; edits--) time = mutate(time, '0199:-+.,/ e([\0\xff\xe2', random);
      const answer = day(Buffer.from(time, 'latin1'));
      expect(answer in ValueFault || isDay(answer), time).toBe(true);
    }
  }
});
