import { type Day, dayNumber, dayOfNumber, isDay } from '../../common/days.js';
import { EITHER_PADDING } from '../../job/date-patterns.js';
import type { Location } from '../../storage/storage.js';

export interface DatedLayout {
  /** What follows the folder in `input.path`, with placeholders for the date. */
  pattern: string;
  firstDay: Day;
  lastDay: Day;
  /** Days between those two that have no files. */
  emptyDays: number;
}

/** What one path shows. In `pattern`, the month and the day have either padding, until all the paths are compared. */
interface DatedPath {
  day: Day;
  /** What stands before the date. */
  lead: string;
  pattern: string;
  /** The month and the day as they are written. */
  numbers: [string, string];
}

/** `dt=2026-03-01`, `2026/3/1`, `20260301` or `year=2026/month=03/day=01`, and what lies either side. */
const DATED_PATH =
  /^(.*?)(?<!\d)((?:19|20)\d\d)([-/_]|\/\w+=|(?=\d\d))(0\d|1[0-2]|\d(?!\d))([-/_]|\/\w+=|(?=\d\d))(\d\d?)(?!\d)([^/]*\/)?/s;
/** A folder named after the date's UTC midnight, as Segment writes. */
const EPOCH_FOLDER = /^((?:.*?[/=])?)(\d{8}00000)\//s;
const MONTH_FIRST_FOLDER = /^((?:.*?\/)?)(\d\d)-(\d\d)-(\d{4})\//s;
const DAY_MILLISECONDS = 86_400_000;
const GLOB_CHARACTER = /[*?[\]{}()!\\]/;
const COUNTER_WORD = '(?:h|hh|hr|hour|min|minute|time|t|p|part|partition|shard|chunk|split|worker|task|batch|run|seq)';
/** The value in `hour=00` or `shard=a`, and the number in `part0` or `T04`. */
const NAMED_COUNTER = new RegExp(
  `(?<=(?:^|[/_.-])${COUNTER_WORD}=)[^/{]+(?=/)|(?<=(?:^|[/_.-])${COUNTER_WORD}[-_]?)\\d+(?![\\da-z])`,
  'gi',
);
/** A number that is no part of a word, nor of a region's name. */
const LONE_NUMBER = /(?<![\da-z]|(?:east|west|north|south|central)-)\d+(?![\da-z])/gi;
/** In a vendor's path, a longer number is an account or a project. */
const LONGEST_VENDOR_COUNTER = 3;

/** An hour, a part or a shard that all of the sample shares will differ some day. */
function openCounters(text: string, longest = Number.POSITIVE_INFINITY): string {
  return text.replace(NAMED_COUNTER, '*').replace(LONE_NUMBER, (number) => (number.length > longest ? number : '*'));
}

/** The same for a vendor's folders. The name after them starts as the vendor has it. */
export function openVendorCounters(path: string): string {
  return path.replace(/^.*\//s, (folders) => openCounters(folders, LONGEST_VENDOR_COUNTER));
}

function epochPath(path: string): DatedPath | undefined {
  const [, lead = '', millis] = EPOCH_FOLDER.exec(path) ?? [];
  const days = Number(millis) / DAY_MILLISECONDS;
  if (!Number.isInteger(days) || GLOB_CHARACTER.test(lead)) return undefined;
  return { day: dayOfNumber(days), lead, pattern: '{epochMillis}/', numbers: ['', ''] };
}

function datedPath(path: string): DatedPath | undefined {
  const [, lead = '', year, afterYear, month = '', afterMonth, dayOfMonth = '', end] = DATED_PATH.exec(path) ?? [];
  const day = `${year}-${month.padStart(2, '0')}-${dayOfMonth.padStart(2, '0')}`;
  if (!isDay(day) || GLOB_CHARACTER.test(lead)) return undefined;
  // Numbers that touch can only be padded.
  const monthPart = afterYear && afterMonth ? EITHER_PADDING.month : '{MM}';
  const date = `{yyyy}${afterYear}${monthPart}${afterMonth}${afterMonth ? EITHER_PADDING.day : '{dd}'}`;
  // What follows the date in a name, such as the time of a run, will differ on other days.
  return { day, lead, pattern: date + (end === '/' ? end : '*'), numbers: [month, dayOfMonth] };
}

/** Only a number below 10 shows whether it is padded. */
function paddingOf(numbers: readonly string[]): 'padded' | 'bare' | 'both' | undefined {
  const isPadded = numbers.some((number) => number.startsWith('0'));
  const isBare = numbers.some((number) => number.length === 1);
  if (isPadded) return isBare ? 'both' : 'padded';
  return isBare ? 'bare' : undefined;
}

/** Settles the padding that the numbers show. A month and a day of one date are taken to be written alike. */
function withPadding(pattern: string, months: readonly string[], days: readonly string[]): string {
  const month = { padded: '{MM}', bare: '{M}', both: EITHER_PADDING.month };
  const day = { padded: '{dd}', bare: '{d}', both: EITHER_PADDING.day };
  // With hyphens and no sign to the contrary, a date is ISO 8601.
  const unshown = pattern.startsWith(`{yyyy}-${month.both}-`) ? 'padded' : 'both';
  return pattern
    .replaceAll(month.both, month[paddingOf(months) ?? paddingOf(days) ?? unshown])
    .replaceAll(day.both, day[paddingOf(days) ?? paddingOf(months) ?? unshown])
    .replace('{yyyy}-{MM}-{dd}', '{date}');
}

function sharedBy(texts: readonly string[]): string | undefined {
  return texts.every((text) => text === texts[0]) ? texts[0] : undefined;
}

/** The lead of `2018/11/2018-11-01.json` repeats the year and the month, and must move with them. */
function leadPattern(paths: readonly DatedPath[], open: (lead: string) => string): string | undefined {
  const months: string[] = [];
  const leads = paths.map(({ lead, day }) => {
    const [year, month] = day.split('-');
    const yearAndMonth = new RegExp(
      `(?<![\\da-zA-Z])${year}(?:([-/_]?|/\\w+=)(${month}|${Number(month)}))?(?!\\d)`,
      'g',
    );
    return lead.replace(yearAndMonth, (_, between?: string, written?: string) => {
      if (written === undefined) return '{yyyy}';
      months.push(written);
      return `{yyyy}${between}${between ? EITHER_PADDING.month : '{MM}'}`;
    });
  });
  const moving = sharedBy(leads.map((lead) => open(lead)));
  return moving === undefined ? sharedBy(paths.map(({ lead }) => open(lead))) : withPadding(moving, months, []);
}

function hasSecondDate(path: string): boolean {
  const [found = '', , , , , , , end = ''] = DATED_PATH.exec(path) ?? [];
  return datedPath(path.slice(found.length - end.length).replace(/\/.*/s, '')) !== undefined;
}

/** Finds the pattern that makes each date a batch, if it would take in every one of `locations` under `folder`. */
export function guessDatedLayout(folder: Location, locations: Location[]): DatedLayout | undefined {
  const names = locations.map((location) => location.slice(folder.length));
  const paths = names.flatMap((name) => epochPath(name) ?? datedPath(name) ?? []);
  const lead = leadPattern(paths, openCounters);
  const date = sharedBy(paths.map((path) => path.pattern));
  if (paths.length < names.length || lead === undefined || date === undefined) return undefined;
  // `part-*-{date}*` would take a file that is named for its first and last days on both of them.
  if (/\*[^/]*$/.test(lead) && names.some(hasSecondDate)) return undefined;
  return layoutOf(lead + paddedPattern(date, paths), paths);
}

function paddedPattern(pattern: string, paths: readonly DatedPath[]): string {
  const written = (part: 0 | 1): string[] => paths.map(({ numbers }) => numbers[part]);
  return withPadding(pattern, written(0), written(1));
}

function layoutOf(pattern: string, paths: readonly DatedPath[]): DatedLayout {
  const days = [...new Set(paths.map((path) => path.day))].sort();
  const [firstDay = '', lastDay = ''] = [days[0], days.at(-1)];
  return { pattern, firstDay, lastDay, emptyDays: dayNumber(lastDay) - dayNumber(firstDay) + 1 - days.length };
}

function monthFirstPath(path: string): DatedPath | undefined {
  const [, lead = '', month = '', dayOfMonth = '', year] = MONTH_FIRST_FOLDER.exec(path) ?? [];
  const day = `${year}-${month}-${dayOfMonth}`;
  return isDay(day) ? { day, lead, pattern: '{MM}-{dd}-{yyyy}/', numbers: [month, dayOfMonth] } : undefined;
}

/** A glob for leads that differ, as those of several accounts, regions or sources do. */
function leadGlob(paths: readonly DatedPath[]): string {
  const leads = [...new Set(paths.map(({ lead }) => openVendorCounters(lead)))].map((lead) => lead.split('/'));
  const depth = leads.reduce((least, { length }) => Math.min(least, length), Number.POSITIVE_INFINITY);
  const shared = (index: number): string | undefined => sharedBy(leads.map((names) => names.at(index) ?? ''));
  const fromEnd = Array.from({ length: depth }, (_, index) => shared(index - depth) ?? '*');
  if (leads.every(({ length }) => length === depth)) return fromEnd.join('/');
  const start: string[] = [];
  while (start.length < depth - 1 && shared(start.length) !== undefined) start.push(shared(start.length) ?? '');
  return [...start, '**', ...fromEnd.slice(start.length)].join('/');
}

/** As `guessDatedLayout`, for paths that are known to be all of one vendor, and so to belong in one job. */
export function guessVendorLayout(names: string[], mayStartWithMonth: boolean): DatedLayout | undefined {
  const paths = names.flatMap(
    (name) => (mayStartWithMonth ? monthFirstPath(name) : undefined) ?? epochPath(name) ?? datedPath(name) ?? [],
  );
  if (paths.length < names.length) return undefined;
  const shapes = new Set(paths.map(({ pattern }) => pattern));
  const dates = [...shapes].map((shape) => paddedPattern(shape, paths));
  if (dates.length > 1 && !dates.every((date) => /^[^/]*\/$/.test(date))) return undefined;
  const date = dates.length > 1 ? `{${dates.map((own) => own.slice(0, -1)).join(',')}}/` : dates.join('');
  const pattern = (leadPattern(paths, openVendorCounters) ?? leadGlob(paths)) + date;
  return layoutOf(pattern.replaceAll(EITHER_PADDING.month, '{MM}').replaceAll(EITHER_PADDING.day, '{dd}'), paths);
}

/** Whether the folder is that of one day, or of one of its hours. */
export function isOneDay(folder: Location): boolean {
  const names = folder.split('/');
  const isDated = (path: string): boolean => (monthFirstPath(path) ?? epochPath(path) ?? datedPath(path)) !== undefined;
  return /^[a-z_]*=?[\d-]+$/.test(names.at(-2) ?? '') && isDated(names.slice(-5).join('/'));
}
