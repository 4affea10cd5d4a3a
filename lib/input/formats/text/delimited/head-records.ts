import { decodeText } from '../encoding.js';
import { type Head, UTF8_MARK } from '../open.js';

export const MAX_COLUMNS = 100_000;

export interface HeadRecord {
  /** Unquoted. One more than MAX_COLUMNS at most. */
  fields: string[];
  start: number;
  /** The offset of the line end. */
  end: number;
  /** The offset of the next line. */
  next: number;
  /** Whether a blank row stands before it. */
  followsBlank: boolean;
  /** Whether a space follows every separator. */
  isPadded: boolean;
}

/**
 * The first `count` records from `from` that are not blank. They serve only to work out the dialect, so nothing is
 * refused here: a title may hold any quotes at all.
 */
export function readHeadRecords(
  head: Head,
  from: number,
  separator: string,
  hasQuotes: boolean,
  count: number,
): HeadRecord[] {
  const fieldEnd = new RegExp(`[\\x${separator.charCodeAt(0).toString(16).padStart(2, '0')}\\r\\n]|$`, 'g');
  const records: HeadRecord[] = [];
  let followsBlank = false;
  for (let start = from; start < head.text.length && records.length < count; ) {
    while (head.text.startsWith(UTF8_MARK, start)) start += UTF8_MARK.length;
    const { fields, end, isPadded } = readFields(head, start, separator, hasQuotes, fieldEnd);
    const next = Math.min(end + (head.text.startsWith('\r\n', end) ? 2 : 1), head.text.length);
    if (next === head.text.length && !head.isWhole && fields.length <= MAX_COLUMNS) break;
    const isBlank = fields.every((field) => field.trim() === '');
    if (!isBlank) records.push({ fields, start, end, next, followsBlank, isPadded });
    if (fields.length > MAX_COLUMNS) break;
    followsBlank = isBlank;
    start = next;
  }
  return records;
}

function readFields(
  head: Head,
  start: number,
  separator: string,
  hasQuotes: boolean,
  fieldEnd: RegExp,
): Pick<HeadRecord, 'fields' | 'end' | 'isPadded'> {
  const { text } = head;
  const fields: string[] = [];
  let isPadded = true;
  let end = start - 1;
  do {
    const from = end + 1;
    if (fields.length > 0 && text[from] !== ' ') isPadded = false;
    const quoted = hasQuotes ? readQuoted(text, from, separator) : undefined;
    fieldEnd.lastIndex = quoted?.end ?? from;
    end = fieldEnd.exec(text)?.index ?? text.length;
    const field = quoted?.value ?? text.slice(from, end);
    fields.push(/[\x80-\xff]/.test(field) ? decodeText(Buffer.from(field, 'latin1'), head.encoding) : field);
  } while (text[end] === separator && fields.length <= MAX_COLUMNS);
  return { fields, end, isPadded: isPadded && fields.length > 1 };
}

function readQuoted(text: string, from: number, separator: string): { value: string; end: number } | undefined {
  const skipSpaces = (at: number): number => {
    while (text[at] === ' ' && separator !== ' ') at++;
    return at;
  };
  const opening = skipSpaces(from);
  if (text[opening] !== '"') return undefined;
  let closing = text.indexOf('"', opening + 1);
  while (closing >= 0 && text[closing + 1] === '"') closing = text.indexOf('"', closing + 2);
  if (closing < 0) return undefined;
  const end = skipSpaces(closing + 1);
  if (!`${separator}\r\n`.includes(text[end] ?? '\n')) return undefined;
  return { value: text.slice(opening + 1, closing).replaceAll('""', '"'), end };
}
