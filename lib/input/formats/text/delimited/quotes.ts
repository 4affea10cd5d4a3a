/** Whether a file's writer quoted its values. */
import type { InputOptions } from '../../../../job/input-options.js';
import { Quotes } from '../../../../kernel/abi/scan.js';
import type { Head } from '../open.js';

/** That of Hive's and Athena's TEXTFILE, which has no header and no quoting, and writes null as `\N`. */
export const HIVE_SEPARATOR = '\x01';
export const HIVE_NULL = '\\N';

const SAMPLE_LINES = 64;
/** An empty value in quotes, or one whose inner quotes are escaped. */
const WRITERS_QUOTES = /^""$|^"[^"]*(""|\\")./;

export function firstLines({ text, start, isWhole }: Head): string[] {
  const lines = text.slice(start).split(/[\r\n]+/, SAMPLE_LINES + 1);
  return (isWhole ? lines : lines.slice(0, -1)).filter(Boolean);
}

export function quotesOf(head: Head, separator: string, { format, columns }: InputOptions): Quotes {
  if (format === 'csv' || (separator !== '\t' && separator !== HIVE_SEPARATOR)) return Quotes.Enclose;
  const rows = firstLines(head).map((line) => line.split(separator));
  if (quotesByRule(rows)) return Quotes.Enclose;
  // Spark and pandas can be given Hive's separator, and still quote where they must.
  const isEscaped = (field: string): boolean => isEnclosed(field) && WRITERS_QUOTES.test(field);
  const isHive = separator === HIVE_SEPARATOR && columns && !rows.some((row) => row.some(isEscaped));
  return isHive ? Quotes.Text : Quotes.Doubtful;
}

function isEnclosed(field = ''): boolean {
  return /^".*"$/.test(field);
}

/** Whether the whole first row, or a whole column, is in quotes. */
function quotesByRule(rows: string[][]): boolean {
  const [first = []] = rows;
  if (first.every((field) => isEnclosed(field))) return true;
  return rows.length > 1 && first.some((_, column) => rows.every((row) => isEnclosed(row[column])));
}
