/** The placeholders by which a path names one date's files. */
import type { Day } from '../common/days.js';
import type { Location } from '../storage/storage.js';

const PLACEHOLDER = /\{(date|yyyy|MM|dd|M|d|epochMillis)\}/g;
/** Whatever is in braces, and so a placeholder too. */
const WILDCARD = /([*?]+|\[[^\]]*\]|\{[^}]*\})/;
const UNPADDED = /\{[Md]\}/;
const WHOLE_DATE = /\{yyyy\}[-/_.]?\{MM?\}[-/_.]?\{dd?\}/g;
const DATE_SEPARATORS = ['-', '', '/', '_', '.'];

/** Globs for a month and a day with or without a leading zero. */
export const EITHER_PADDING = { month: '{{MM},{M}}', day: '{{dd},{d}}' };

export function hasDatePlaceholder(pattern: Location): boolean {
  return pattern.search(PLACEHOLDER) >= 0;
}

/** Whether the pattern tells one day of a month from another. */
export function hasDayPlaceholder(pattern: Location): boolean {
  return /\{(date|dd|d|epochMillis)\}/.test(pattern);
}

/** `{M}{d}` gives 111 for both January 11 and November 1. */
export function runsNumbersTogether(pattern: Location): boolean {
  return eachPadding(pattern).some((own) => /\{M\}\{d\}|\{d\}\{M\}/.test(own));
}

export function fillDate(pattern: Location, date: Day): Location {
  const [yyyy, MM, dd] = date.split('-');
  const values = { date, yyyy, MM, dd, M: Number(MM), d: Number(dd), epochMillis: Date.parse(date) };
  return pattern.replace(PLACEHOLDER, (_, name: keyof typeof values) => String(values[name]));
}

/** The patterns that one with EITHER_PADDING stands for. As a glob, it would list a whole year to find a day. */
export function eachPadding(pattern: Location): Location[] {
  const patterns = ['{MM}', '{M}'].flatMap((month) =>
    ['{dd}', '{d}'].map((day) => pattern.replaceAll(EITHER_PADDING.month, month).replaceAll(EITHER_PADDING.day, day)),
  );
  return [...new Set(patterns)];
}

/** As a prefix or beside a wildcard, the 1 of `{d}` would also match 10 to 19. This test keeps the number whole. */
export function wholeNumberTest(pattern: Location, date: Day): (location: Location) => boolean {
  if (!UNPADDED.test(pattern)) return () => true;
  const parts = pattern.split(WILDCARD).filter(Boolean);
  const isOpen = (part = '*'): boolean => !hasDatePlaceholder(part) && WILDCARD.test(part);
  const sources = parts.map((part, index) => {
    if (isOpen(part)) return '.*';
    const text = fillDate(part, date).replace(/[^\w/]/g, '\\$&');
    if (!UNPADDED.test(part)) return text;
    return `${isOpen(parts[index - 1]) ? '(?<!\\d)' : ''}${text}${isOpen(parts[index + 1]) ? '(?!\\d)' : ''}`;
  });
  // `**/` may stand for no folder at all.
  const whole = new RegExp(`^${sources.join('').replaceAll('/.*/', '/(?:.*/)?')}`, 's');
  return (location) => whole.test(location);
}

/** The pattern with other padding or separators. Only placeholders change, so each keeps the pattern's fixed prefix. */
export function otherSpellings(pattern: Location): Location[] {
  const [plain = pattern] = eachPadding(pattern);
  const spelledOut = plain.replaceAll('{date}', '{yyyy}-{MM}-{dd}');
  const padded = [plain, spelledOut].flatMap((own) =>
    eachPadding(own.replace(/\{MM?\}/g, EITHER_PADDING.month).replace(/\{dd?\}/g, EITHER_PADDING.day)),
  );
  const separated = DATE_SEPARATORS.map((mark) => spelledOut.replace(WHOLE_DATE, `{yyyy}${mark}{MM}${mark}{dd}`));
  return [...padded, ...separated]
    .filter((own) => !/\{[Md]\}\{|\}\{[Md]\}/.test(own))
    .map((own) => own.replaceAll('{yyyy}-{MM}-{dd}', '{date}'));
}
