import { extname } from 'node:path';
import { csvLines } from '../../common/csv.js';
import { quote, UsageError } from '../../common/errors.js';
import type { Table } from '../../common/table.js';
import { warn } from '../terminal.js';
import { writeOutputFile } from './file.js';
import { jsonLines } from './json.js';
import { textLines } from './text.js';

export const OUTPUT_FORMATS = ['table', 'json', 'csv', 'parquet'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

export interface OutputOptions {
  format?: OutputFormat;
  out?: string;
  verbatim?: boolean;
}

const FORMATS_OF_EXTENSIONS: Record<string, OutputFormat> = {
  '': 'table',
  '.txt': 'table',
  '.json': 'json',
  '.csv': 'csv',
  '.parquet': 'parquet',
};

const PIECE_LENGTH = 1 << 16;

export function outputFormatOf({ format, out }: OutputOptions): OutputFormat {
  if (format === 'parquet' && !out) throw new UsageError('--format parquet needs --out FILE.');
  const extension = extname(out ?? '').toLowerCase();
  const chosen = format ?? FORMATS_OF_EXTENSIONS[extension];
  if (chosen) return chosen;
  throw new UsageError(
    `--out: no format goes by ${quote(extension)}. Use .csv, .json, .parquet or .txt, or add --format.`,
  );
}

/** Writes the rows to standard output or `out`, and the warnings to standard error. */
export async function printTable(table: Table, options: OutputOptions): Promise<void> {
  // Warnings come first: a closed pipe ends the process in the middle of the rows.
  for (const warning of table.warnings) warn(warning);
  const pieces = await encode(table, options);
  if (options.out) return writeOutputFile(options.out, [...pieces]);
  for (const piece of pieces) await new Promise((written) => process.stdout.write(piece, written));
}

async function encode(table: Table, options: OutputOptions): Promise<Iterable<Uint8Array>> {
  switch (outputFormatOf(options)) {
    case 'table':
      return inPieces(await textLines(table, options.out ? {} : process.stdout));
    case 'json':
      return inPieces(jsonLines(table));
    case 'csv':
      return inPieces(csvLines(table, options.verbatim ? undefined : warnOfFormulas));
    case 'parquet':
      return [(await import('./parquet.js')).parquetBytes(table)];
  }
}

function warnOfFormulas(): void {
  warn("Text that a spreadsheet would run as a formula has a ' put before it. --verbatim leaves it as it is.");
}

/** A large answer may not fit in one string. */
function* inPieces(lines: Iterable<string>): Iterable<Uint8Array> {
  let piece = '';
  for (const line of lines) {
    piece += `${line}\n`;
    if (piece.length < PIECE_LENGTH) continue;
    yield Buffer.from(piece);
    piece = '';
  }
  if (piece) yield Buffer.from(piece);
}
