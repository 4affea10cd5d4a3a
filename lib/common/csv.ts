import { sketchText } from './sketch-text.js';
import type { Cell, Column, Table } from './table.js';

/** Spreadsheets also accept the full-width signs, and skip white space before them. */
const FORMULA = /^[\t\r]|^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]/;
const HARMLESS = /^[+-](\d+(\.\d*)?|\.\d+)?$/;
/** Other locales split at semicolons; to PostgreSQL, a bare empty field is null and a bare `\.` ends the data. */
const NEEDS_QUOTES = /[",;\t\r\n]|^$|^\\\.$/;

function quoted(text: string): string {
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** With `onFormula`, text that a spreadsheet would run gets an apostrophe, and the first such text is reported. */
export function* csvLines({ columns, rows }: Table, onFormula?: () => void): Iterable<string> {
  let reported = false;
  const textField = (text: string): string => {
    if (!onFormula || !FORMULA.test(text) || HARMLESS.test(text)) return quoted(text);
    if (!reported) onFormula();
    reported = true;
    return quoted(`'${text}`);
  };
  const field = (cell: Cell, column: Column): string => {
    if (cell === null) return '';
    if (cell instanceof Uint8Array) return sketchText(cell, column);
    if (Array.isArray(cell)) return textField(JSON.stringify(cell));
    return typeof cell === 'string' ? textField(cell) : String(cell);
  };
  yield columns.map(({ name }) => textField(name)).join(',');
  for (const row of rows) yield columns.map((column) => field(row[column.name] ?? null, column)).join(',');
}
