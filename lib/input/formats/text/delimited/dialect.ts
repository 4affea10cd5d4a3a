import { DataError, quote, UsageError } from '../../../../common/errors.js';
import type { InputOptions } from '../../../../job/input-options.js';
import { Quotes } from '../../../../kernel/abi/scan.js';
import { looseName } from '../../column-names.js';
import { RECORD_LIMIT } from '../faults.js';
import type { Head } from '../open.js';
import { type HeadRecord, MAX_COLUMNS, readHeadRecords } from './head-records.js';
import { countMatches, findHeader, indexOfBest } from './header.js';
import { firstLines, HIVE_SEPARATOR, quotesOf } from './quotes.js';

/** In order of preference, when nothing else decides. */
const SEPARATORS = [',', '\t', ';', '|', HIVE_SEPARATOR];
/** How far down a header may stand, and so how many rows are looked at. */
const SAMPLE_RECORDS = 64;
/** Excel's way to name the separator. */
const SEPARATOR_LINE = /^"?sep=([^"\r\n])"?[ ,;\t]*(\r\n?|\n)/i;

export interface Dialect {
  separator: string;
  names: string[];
  /** Differs from the number of names by one when only the header, or only the rows, end with a separator. */
  fieldCount: number;
  isPadded: boolean;
  header: HeadRecord | undefined;
  /** The first few records after the header. */
  rows: HeadRecord[];
  dataStart: number;
}

/** Works out how a file writes its table, and where. `wanted` are names that the header is expected to hold. */
export function detectDialect(head: Head, options: InputOptions, wanted: string[]): Dialect {
  const declared = SEPARATOR_LINE.exec(head.text.slice(head.start));
  const from = head.start + (declared?.[0].length ?? 0);
  const looseWanted = new Set(wanted.map(looseName));
  const candidates = separatorsToTry(head, options, declared?.[1]).map((separator) => {
    const hasQuotes = quotesOf(head, separator, options) !== Quotes.Text;
    const records = readHeadRecords(head, from, separator, hasQuotes, SAMPLE_RECORDS);
    return options.columns
      ? withGivenNames(records, separator, options.columns, from)
      : withHeader(records, separator, looseWanted, head);
  });
  const ranks = candidates.map((candidate) => rankOf(candidate, looseWanted, options.columns !== undefined));
  const dialect = candidates[indexOfBest(ranks)] as Dialect;
  if (dialect.names.length > MAX_COLUMNS) {
    throw new DataError(`${head.location} has more than ${MAX_COLUMNS.toLocaleString('en')} columns, the limit.`);
  }
  if (dialect.names.length === 0 && !head.isWhole) {
    throw new DataError(`${head.location} does not start with a header line of at most ${RECORD_LIMIT}.`);
  }
  return dialect;
}

function separatorsToTry(head: Head, options: InputOptions, declared: string | undefined): string[] {
  const given = options.separator ?? declared;
  if (given !== undefined) {
    if (!/^[^\0"\r\n\x80-\uffff]$/.test(given)) {
      throw new UsageError(`input.separator must be one ASCII character other than a quote, not ${quote(given)}.`);
    }
    return [given];
  }
  if (options.format === 'tsv') return ['\t'];
  const isHive =
    head.text.includes(HIVE_SEPARATOR) &&
    options.columns?.length !== 1 &&
    firstLines(head).every((line) => line.includes(HIVE_SEPARATOR));
  const usual = isHive ? HIVE_SEPARATOR : /\.(tsv|tab)(\.\w+)?$/i.test(head.location) ? '\t' : ',';
  return [usual, ...SEPARATORS.filter((separator) => separator !== usual && head.text.includes(separator))];
}

/** A file that has a header after all may have its columns in another order than the job lists them. */
function withGivenNames(records: HeadRecord[], separator: string, given: string[], from: number): Dialect {
  const first = records[0];
  const spelling = (names: string[]): string => names.map(looseName).sort().join('\n');
  const header = first && spelling(first.fields) === spelling(given) ? first : undefined;
  const isInOrder = given.every((name, index) => looseName(name) === looseName(header?.fields[index] ?? name));
  const names = header && !isInOrder ? header.fields : given;
  const rows = records.slice(header ? 1 : 0);
  const isPadded = records.length > 0 && records.every((record) => record.isPadded);
  return {
    separator,
    names,
    fieldCount: fieldCountOf(names, rows),
    isPadded,
    header,
    rows,
    dataStart: header?.next ?? from,
  };
}

function withHeader(records: HeadRecord[], separator: string, wanted: Set<string>, head: Head): Dialect {
  const index = findHeader(records, wanted);
  const header = records[index];
  const names = header?.fields ?? [];
  const last = isRule(records[index + 1]) ? index + 1 : index;
  const rows = records.slice(last + 1);
  const isPadded = header?.isPadded ?? false;
  const dataStart = records[last]?.next ?? head.text.length;
  return { separator, names, fieldCount: fieldCountOf(names, rows), isPadded, header, rows, dataStart };
}

/** Database shells and Markdown underline the header. A row of single dashes is one of missing values. */
function isRule(record: HeadRecord | undefined): boolean {
  const fields = record?.fields ?? [];
  return fields.every((field) => /^[-+: ]*$/.test(field)) && fields.some((field) => field.includes('---'));
}

function fieldCountOf(names: string[], rows: HeadRecord[]): number {
  if (rows.length === 0) return names.length;
  if (rows.every(({ fields }) => fields.length === names.length + 1 && fields.at(-1)?.trim() === '')) {
    return names.length + 1;
  }
  const isShortOfLast = names.at(-1)?.trim() === '' && rows.every(({ fields }) => fields.length === names.length - 1);
  return isShortOfLast ? names.length - 1 : names.length;
}

/** The right separator finds the wanted names, and cuts the rows into as many fields as the header. */
function rankOf({ names, fieldCount, rows }: Dialect, wanted: Set<string>, areNamesGiven: boolean): number[] {
  const fitting = rows.filter(({ fields }) => fields.length === fieldCount).length;
  if (areNamesGiven) return [names.length > 1 ? fitting : 0];
  return [countMatches(names, wanted), Number(fieldCount > 1 && 2 * fitting >= rows.length), fieldCount];
}
