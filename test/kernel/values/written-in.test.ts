import { expect, test } from 'vitest';
import { CellKind } from '../../../lib/kernel/abi/cells.js';
import { seededRandom } from '../../support/random.js';
import { valueReaders } from './readers.js';

const clockIn = (timeZone) => new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'medium' });

test.each([
  ['UTC', 'America/Chicago'],
  ['America/New_York', 'UTC'],
  ['Australia/Lord_Howe', 'Asia/Kathmandu'],
])('a time written in %s falls on the day that its instant has in %s', (writtenIn, zone) => {
  const [written, counted] = [clockIn(writtenIn), clockIn(zone)];
  const { day } = valueReaders({ zone, writtenIn });
  const byPattern = valueReaders({ zone, writtenIn, format: '%F|%T' }).day;
  const random = seededRandom(5);
  for (let trial = 0; trial < 400; trial++) {
    const instant = Date.parse('2024-01-01') + 1000 * random.below(3 * 365 * 86_400);
    const text = written.format(instant);
    const wall = { kind: CellKind.WallClock, count: BigInt(Date.parse(`${text}Z`) / 1000) };
    const days = [
      day(text),
      day(`${text}.250`),
      day(text.replaceAll('-', '/')),
      day(wall),
      byPattern(text.replace(' ', '|')),
    ];
    expect(days, text).toEqual(days.map(() => counted.format(instant).slice(0, 10)));
  }
});

test('a date alone, and a time that names its zone, are not moved', () => {
  const { day } = valueReaders({ zone: 'America/Chicago', writtenIn: 'UTC' });
  const date = { kind: CellKind.Date, count: BigInt(Date.parse('2026-03-01') / 1000) };
  const values = ['2026-03-01', '1 March 2026', '20260301', date, '2026-03-01T01:00:00-06:00', '2026-03-01 00:00'];
  expect(values.map((value) => day(value))).toEqual([...Array(5).fill('2026-03-01'), '2026-02-28']);
});

test('a time that came twice is the earlier one', () => {
  // New York's 01:30 on 1 November was 05:30 and 06:30 UTC, either side of midnight in Regina.
  expect(valueReaders({ zone: 'America/Regina', writtenIn: 'America/New_York' }).day('2026-11-01 01:30:00')).toBe(
    '2026-10-31',
  );
});
