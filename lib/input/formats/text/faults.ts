import { DataError, MAX_QUOTED_LENGTH, quote } from '../../../common/errors.js';
import { CellEncoding, MAX_JSON_DEPTH, MAX_RECORD_BYTES, ScanStop } from '../../../kernel/abi/scan.js';
import type { Location } from '../../../storage/storage.js';
import type { BadRow } from '../reader.js';
import { decodeText } from './encoding.js';

/** More than a message shows. */
const EXCERPT_BYTES = 400;
/** How much of a line to show before its fault, and at its end. */
const LEAD_BYTES = 48;
const FIRST_SEARCHED_BYTES = 1 << 8;
const SEARCHED_BYTES = 1 << 16;
const MAX_CHARACTER_BYTES = 4;
export const RECORD_LIMIT = `${MAX_RECORD_BYTES >> 20} MiB`;

/** The cause of a bad row that must not be skipped, since the rows below it would be misread. */
export const CHANGED_HEADER = 'a second header lists the columns differently';

/** A record that a scanner refused. */
export interface Fault {
  stop: ScanStop;
  /** From the record's start to the end of the bytes at hand. */
  text: Uint8Array;
  /** Where in `text` the fault lies. */
  at: number;
  /** A count of fields or the index of a column, as the cause requires. */
  detail: number;
}

export function describeFault(
  { stop, text, at, detail }: Fault,
  columns: string[],
  expectedFields: string | undefined,
): Pick<BadRow, 'cause' | 'detail'> {
  const record = recordExcerpt(text, stop === ScanStop.Encoding && at === 0 ? firstInvalidByte(text) : at);
  const here = excerpt(text.subarray(at));
  const column = `column ${quote(columns[detail] ?? '')}`;
  const found = at >= text.length ? 'the end of the file' : here === '""' ? 'the end of the line' : here;
  switch (stop) {
    case ScanStop.FieldCount:
      return { cause: 'wrong number of fields', detail: `found ${detail} and expected ${expectedFields}: ${record}` };
    case ScanStop.UnclosedQuote: {
      const reach =
        text.length >= MAX_RECORD_BYTES - 1 ? `within ${RECORD_LIMIT}, the limit for a record` : 'before the file ends';
      return {
        cause: 'unclosed quote',
        detail: `the quote that opens field ${detail + 1} is not closed ${reach}: ${here}`,
      };
    }
    case ScanStop.TextAfterQuote:
      return {
        cause: 'misplaced quote',
        detail: `field ${detail + 1} opens with a quote, but is unclosed or has an inner quote that is not doubled: ${here}`,
      };
    case ScanStop.QuoteOverRows:
      return {
        cause: 'quote that may join rows',
        detail: `a quoted value runs over ${detail} lines, each of which has the fields of a row: ${record}. If it is one value, set input.format to "csv"`,
      };
    case ScanStop.Encoding:
      return {
        cause: 'invalid UTF-8',
        detail: `${column} is not UTF-8 in ${record}. If the file is in another encoding, set input.encoding, such as "windows-1250", "windows-1252", "macintosh" or "shift_jis"`,
      };
    case ScanStop.JsonSyntax:
      return {
        cause: 'invalid JSON',
        detail: `did not expect ${found}${at > 0 ? `, ${at} bytes into ${record}` : ''}`,
      };
    case ScanStop.JsonDepth:
      return { cause: 'JSON nested too deeply', detail: `the limit is ${MAX_JSON_DEPTH} levels: ${record}` };
    case ScanStop.NotAnObject:
      return { cause: 'not a JSON object', detail: `each record must be an object, in braces: ${record}` };
    case ScanStop.ObjectAsValue:
      return {
        cause: 'object in place of a value',
        detail: `${column} holds ${here}. Name one of its fields with a dotted path`,
      };
    case ScanStop.LoneSurrogate:
      return { cause: 'invalid Unicode escape', detail: `${column} holds half of a surrogate pair: ${here}` };
    case ScanStop.NotAList:
      return { cause: 'no list to unnest', detail: `input.unnest names something else in ${record}` };
    case ScanStop.NotOneList:
      return {
        cause: 'more than one list to unnest',
        detail: `the list of input.unnest comes twice, or lies inside another list, in ${record}`,
      };
    case ScanStop.LogSyntax:
      return { cause: 'malformed log line', detail: `expected ${expectedFields}: ${record}` };
    case ScanStop.ChangedHeader:
      return {
        cause: CHANGED_HEADER,
        detail: `${record}. If files were joined, keep them apart in one folder, where each may have its own order`,
      };
    default:
      return { cause: 'record too long', detail: `the limit is ${RECORD_LIMIT}: ${record}` };
  }
}

/** For a bad row that ends the read. */
export function badRowError(location: Location, { line, cause, detail }: BadRow, reason?: string): DataError {
  return new DataError(`${location}, line ${line}: ${cause}: ${detail}.${reason ? ` ${reason}` : ''}`);
}

function isLineEnd(byte: number): boolean {
  return byte === 0x0a || byte === 0x0d;
}

/** A record's start and, if that stops short of it, the text round the fault; or the line's end, if it has no place. */
function recordExcerpt(text: Uint8Array, at: number): string {
  const start = excerpt(text);
  const lineEnd = text.findIndex(isLineEnd);
  const firstEnd = lineEnd < 0 ? text.length : lineEnd;
  const place = at > 0 ? Math.min(at, text.length) : firstEnd;
  if (place <= firstEnd && (firstEnd <= MAX_QUOTED_LENGTH || place <= LEAD_BYTES)) return start;
  let from = Math.max(0, place - LEAD_BYTES);
  from += text.subarray(from, place).findLastIndex(isLineEnd) + 1;
  while (from < place && isContinuation(text[from] ?? 0)) from++;
  const near = excerpt(text.subarray(from));
  return near === '""' ? start : `${start} … ${near}`;
}

/** `text` runs on past the record, and most faults lie near its start. */
function firstInvalidByte(text: Uint8Array): number {
  for (let length = FIRST_SEARCHED_BYTES; ; length *= 4) {
    const [valid = ''] = Buffer.from(text.subarray(0, length)).toString().split('\ufffd', 1);
    const at = Buffer.byteLength(valid);
    if (at + MAX_CHARACTER_BYTES <= length || length >= SEARCHED_BYTES) return at;
  }
}

function isContinuation(byte: number): boolean {
  return byte >> 6 === 0b10;
}

/** The first line of `text`, quoted. */
function excerpt(text: Uint8Array): string {
  const start = text.subarray(0, EXCERPT_BYTES);
  let end = start.findIndex(isLineEnd);
  // Cut before an ASCII byte, so as not to cut a character in two.
  if (end < 0) end = start.length < EXCERPT_BYTES ? start.length : start.findLastIndex((byte) => byte < 0x80);
  return quote(decodeText(start.subarray(0, end), CellEncoding.Utf8OrWindows1252));
}
