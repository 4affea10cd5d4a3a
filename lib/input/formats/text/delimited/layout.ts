import type { InputOptions } from '../../../../job/input-options.js';
import { FieldPart, Quotes } from '../../../../kernel/abi/scan.js';
import { findColumn } from '../../column-names.js';
import { mayGroupWithPoints } from '../../decimal-mark.js';
import type { Head } from '../open.js';
import { type KernelSetup, type Scanner, type TextLayout, writePicks } from '../scanner.js';
import { type Dialect, detectDialect } from './dialect.js';
import { HIVE_NULL, HIVE_SEPARATOR, quotesOf } from './quotes.js';
import { watchForHeader } from './repeated-header.js';

const QUOTE = 0x22;

/** CSV and its relatives. */
export function delimitedLayout(head: Head, options: InputOptions, wanted: string[]): TextLayout {
  const dialect = detectDialect(head, options, wanted);
  const quotes = quotesOf(head, dialect.separator, options);
  return {
    format: dialect.separator === '\t' ? 'tsv' : 'csv',
    names: dialect.names,
    isOpenEnded: dialect.names.length === 0,
    dataStart: dialect.dataStart,
    isSplittable: true,
    nulls: dialect.separator === HIVE_SEPARATOR ? [HIVE_NULL] : undefined,
    missingColumnAdvice: adviceOnNames(dialect, head),
    localNumbers: (columns) => numbersOf(dialect, columns, head),
    start: (setup, columns) => startScanner(setup, dialect, quotes, columns, head),
  };
}

function adviceOnNames({ header }: Dialect, head: Head): string | undefined {
  if (head.text.includes('\0')) return 'It holds zero bytes, so it may not be text, or may need input.encoding.';
  const mayBeRow = header && (header.fields.length === 1 || header.fields.some((field) => /\d/.test(field)));
  return mayBeRow ? 'If the file has no header, name its columns in input.columns.' : undefined;
}

function numbersOf(
  { names, rows, separator }: Dialect,
  columns: string[],
  head: Head,
): { values: string[]; isPointLikely: boolean } {
  const fields = columns.flatMap((column) => findColumn(column, names, head.location) ?? []);
  const values = rows.flatMap((row) => fields.flatMap((field) => row.fields[field] ?? []));
  const cells = fields.length === 0 ? [] : rows.flatMap((row) => row.fields);
  return { values, isPointLikely: separator !== ';' && !mayGroupWithPoints(values, cells) };
}

function startScanner(setup: KernelSetup, dialect: Dialect, quotes: Quotes, columns: string[], head: Head): Scanner {
  const { separator, names, fieldCount, isPadded, header } = dialect;
  const { engine, allocations } = setup;
  const picks = columns.flatMap((name, column) => {
    const field = findColumn(name, names.slice(0, fieldCount), head.location);
    return field === undefined ? [] : [{ field, column, part: FieldPart.Whole }];
  });
  engine.exports.configureDelimited(
    separator.charCodeAt(0),
    Math.max(1, fieldCount),
    isPadded,
    quotes,
    writePicks(allocations, picks),
  );
  watchForHeader(setup, dialect, head);
  return {
    scan: engine.exports.scanDelimited,
    seek: engine.exports.seekLine,
    // The last line of a quoted field can pass for a record, but for its unpaired quote.
    looksWhole: (from, end) =>
      quotes === Quotes.Text || engine.span(from, end - from).filter((byte) => byte === QUOTE).length % 2 === 0,
    expectedFields: `${fieldCount}, as in ${header ? 'the header' : 'input.columns'}`,
  };
}
