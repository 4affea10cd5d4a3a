import { quote, suggest, UsageError } from '../common/errors.js';
import { DateOrder, PatternField, TimeUnit } from '../kernel/abi/values.js';

/** A `time.format`, in the kernel's terms. What is absent is detected. */
export interface TimeFormat {
  unit?: TimeUnit;
  order?: DateOrder;
  pattern?: Uint8Array;
}

const NAMED_FORMATS = new Map<string, TimeFormat>([
  ['day-first', { order: DateOrder.DayFirst }],
  ['month-first', { order: DateOrder.MonthFirst }],
  ['year-first', { order: DateOrder.YearFirst }],
  ['epoch-seconds', { unit: TimeUnit.Seconds }],
  ['epoch-milliseconds', { unit: TimeUnit.Milliseconds }],
  ['epoch-microseconds', { unit: TimeUnit.Microseconds }],
  ['epoch-nanoseconds', { unit: TimeUnit.Nanoseconds }],
  ['epoch-days', { unit: TimeUnit.Days }],
  ['excel', { unit: TimeUnit.SpreadsheetDays }],
]);

/** Each field as strftime spells it, then as Java and its kin do. */
const SPELLINGS: [PatternField, string][] = [
  [PatternField.Year, '%Y yyyy YYYY uuuu y'],
  [PatternField.ShortYear, '%y yy YY'],
  [PatternField.Month, '%m %b %B %h M MM MMM MMMM'],
  [PatternField.Day, '%d %e d dd D DD'],
  [PatternField.DayOfYear, '%j DDD'],
  [PatternField.Hour, '%H %k %I %l H HH h hh'],
  [PatternField.Minute, '%M m mm'],
  [PatternField.Second, '%S s ss'],
  [PatternField.Fraction, '%f %L %N S SS SSS SSSSSS SSSSSSS SSSSSSSSS'],
  [PatternField.Word, '%a %A %p %P E EEE EEEE ddd dddd a A'],
  [PatternField.Zone, '%z %:z %Z X XX XXX x xx xxx Z ZZ z zzz'],
];
const FIELDS = new Map(SPELLINGS.flatMap(([field, names]) => names.split(' ').map((name) => [name, field] as const)));
const SHORTHANDS: Record<string, string> = { '%F': '%Y-%m-%d', '%D': '%m/%d/%y', '%T': '%H:%M:%S', '%R': '%H:%M' };
const UTC_MARK = /(?<![A-Za-z])(Z|UTC|GMT)$/;
/** With the label that may follow it, as in `+0000 UTC`, since the kernel passes over that too. */
const ZONE =
  /(?:(?<![A-Za-z])(?:Z|(?:UTC|GMT)(?:[+-]\d\d?(?::?\d\d)?)?)|[+-]\d\d(?::?\d\d)?)(?: ?(?:\(.*?\)|\[.*?\])| [A-Za-z]{3,})?(?![\w+.:-])/;

type Piece = PatternField | string;

function refuse(format: string, reason: string): never {
  throw new UsageError(`time.format ${quote(format)} ${reason}`);
}

function fieldOf(token: string, format: string): PatternField {
  const field = FIELDS.get(token);
  if (field !== undefined) return field;
  if (!/^[\w-]+$/.test(format) || /yy|%/i.test(format)) refuse(format, `has the unknown field ${quote(token)}.`);
  const names = [...NAMED_FORMATS.keys()];
  return refuse(format, `is neither a pattern, such as "%d/%m/%Y", nor a known name. ${suggest(format, names)}`);
}

function strftimePieces(format: string): Piece[] {
  const expanded = format.replace(/%./g, (token) => SHORTHANDS[token] ?? token).replace(/%-(?=\w)/g, '%');
  return (expanded.match(/%:?.?|[^%]+/gsu) ?? []).map((token) => {
    if (token === '%%') return '%';
    return token.startsWith('%') ? fieldOf(token, format) : token;
  });
}

function letterPieces(format: string): Piece[] {
  // As people and spreadsheets write patterns, an m among the parts of a date is the month.
  const dated = format.includes('M') ? format : format.replace(/(?<![hH][:.]?|m)m+/, (run) => run.toUpperCase());
  return (dated.match(/'[^']*'|([A-Za-z])\1*|./gsu) ?? []).map((token) => {
    if (/^'.*'$/s.test(token)) return token.slice(1, -1) || "'";
    return /^[A-Za-z]/.test(token) && token !== 'T' ? fieldOf(token, format) : token;
  });
}

function checkFields(pieces: readonly Piece[], format: string): void {
  const count = (...fields: Piece[]): number => pieces.filter((piece) => fields.includes(piece)).length;
  const hasDay =
    count(PatternField.DayOfYear) === 0
      ? count(PatternField.Month) === 1 && count(PatternField.Day) === 1
      : count(PatternField.DayOfYear, PatternField.Month, PatternField.Day) === 1;
  if (count(PatternField.Year, PatternField.ShortYear) !== 1 || !hasDay) {
    refuse(format, 'must have the year, the month and the day once each, as "%d/%m/%Y" and "dd/MM/yyyy" do.');
  }
}

/** In `yyyy-mm-dd HH:MM` each stands in the other's place, and five past the hour would be read as May. */
function checkMinute(pieces: readonly Piece[], format: string): void {
  const fields = pieces.filter((piece) => typeof piece !== 'string');
  if (!fields.includes(PatternField.Minute)) return;
  if (fields[fields.indexOf(PatternField.Month) - 1] === PatternField.Hour) {
    refuse(format, 'has the month and the minute swapped. Write them as "%Y-%m-%d %H:%M" or "yyyy-MM-dd HH:mm" does.');
  }
}

function withTextsJoined(pieces: readonly Piece[]): Piece[] {
  const joined: Piece[] = [];
  for (const piece of pieces) {
    if (typeof piece === 'string' && typeof joined.at(-1) === 'string') joined.push(`${joined.pop()}${piece}`);
    else joined.push(piece);
  }
  return joined;
}

/** A `Z` or `+00:00` that a pattern spells out is still a zone, and must not turn an instant into a wall-clock time. */
function withSpelledZone(pieces: Piece[]): Piece[] {
  if (pieces.includes(PatternField.Zone)) return pieces;
  const hour = pieces.indexOf(PatternField.Hour);
  const [first, spelling] = hour < 0 ? [pieces.length - 1, UTC_MARK] : [hour, ZONE];
  for (const [index, text] of pieces.entries()) {
    if (index < first || typeof text !== 'string') continue;
    const zone = spelling.exec(text);
    // In a clock without colons, as in `%H-%M-00`, that is a part of the clock.
    if (!zone || (/^-\d\d$/.test(zone[0]) && !pieces.includes(':'))) continue;
    const after = text.slice(zone.index + zone[0].length);
    return pieces.toSpliced(index, 1, text.slice(0, zone.index), PatternField.Zone, after);
  }
  return pieces;
}

/** Compiles a name or a pattern, or throws a UsageError. */
export function parseTimeFormat(format: string): TimeFormat {
  const named = NAMED_FORMATS.get(format === '%s' ? 'epoch-seconds' : format);
  if (named) return named;
  const tidy = format.trim().replace(/[\s\0]+/g, ' ');
  const pieces = withSpelledZone(withTextsJoined(tidy.includes('%') ? strftimePieces(tidy) : letterPieces(tidy)));
  checkFields(pieces, format);
  checkMinute(pieces, format);
  const encoder = new TextEncoder();
  const bytes = pieces.flatMap((piece) => (typeof piece === 'string' ? [...encoder.encode(piece)] : [piece]));
  return { pattern: Uint8Array.from([...bytes, 0]) };
}
