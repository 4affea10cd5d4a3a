import { grouped, marginText } from '../../common/numbers.js';
import { sketchText } from '../../common/sketch-text.js';
import type { Cell, Column, Row, Table } from '../../common/table.js';
import { paint, printable, type Style } from '../terminal.js';

const GAP = '  ';
const NULL_TEXT = '(null)';
const NUMERIC_KINDS: readonly Column['kind'][] = ['integer', 'number', 'ratio', 'estimate'];
/** One very long value overflows its column, so that it does not push every other row off the screen. */
const MAX_PADDED_WIDTH = 80;

/** One printed column: its heading, then its cells. An estimate's margins make a column of their own. */
interface Strip {
  texts: string[];
  alignRight: boolean;
  gap: string;
  style?: Style;
}

function cellText(cell: Cell, column: Column): string {
  if (cell === null) return column.kind === 'text' ? NULL_TEXT : '-';
  if (cell instanceof Uint8Array) return sketchText(cell, column);
  if (Array.isArray(cell)) return printable(cell.join(', '));
  if (column.kind === 'estimate') return grouped(Math.round(Number(cell)));
  if (column.kind === 'ratio') return `${(Number(cell) * 100).toFixed(1)}%`;
  return NUMERIC_KINDS.includes(column.kind) ? grouped(cell) : printable(String(cell));
}

function marginIn(row: Row, name: string): string {
  const [estimate, lower, upper] = [Number(row[name]), Number(row[`${name}_lower`]), Number(row[`${name}_upper`])];
  return marginText({ estimate, lower, upper });
}

/** Pads fractions with zeros, so that decimal points line up. */
function alignDecimals(texts: string[]): string[] {
  const places = texts.reduce((most, text) => Math.max(most, /\.(\d+)$/.exec(text)?.[1]?.length ?? 0), 0);
  if (places === 0) return texts;
  return texts.map((text) => {
    const [, whole, fraction = ''] = /^(-?[\d,]+)(?:\.(\d+))?$/.exec(text) ?? [];
    return whole ? `${whole}.${fraction.padEnd(places, '0')}` : text;
  });
}

function stripsOf(column: Column, rows: Row[]): Strip[] {
  if (column.kind === 'bound') return [];
  const cells = rows.map((row) => cellText(row[column.name] ?? null, column));
  const texts = [printable(column.name), ...(column.kind === 'number' ? alignDecimals(cells) : cells)];
  const values: Strip = { texts, alignRight: NUMERIC_KINDS.includes(column.kind), gap: GAP };
  const margins = column.kind === 'estimate' ? rows.map((row) => marginIn(row, column.name)) : [];
  if (!margins.some(Boolean)) return [values];
  return [values, { texts: ['', ...margins], alignRight: false, gap: ' ', style: 'dim' }];
}

/** Latin text takes a cell per character; measuring anything else needs tables that are slow to load. */
async function widthMeasure(strips: Strip[]): Promise<(text: string) => number> {
  const isLatin = (text: string): boolean => !/[^\x20-\xac\xae-\u02ff]/.test(text);
  if (strips.every(({ texts }) => texts.every(isLatin))) return (text) => text.length;
  const { default: stringWidth } = await import('string-width');
  return (text) => (isLatin(text) ? text.length : stringWidth(text));
}

/** An aligned table for people, coloured if `stream` is a terminal. */
export async function textLines({ columns, rows }: Table, stream: { isTTY?: boolean }): Promise<string[]> {
  const strips = columns.flatMap((column) => stripsOf(column, rows));
  const widthOf = await widthMeasure(strips);
  const printed = strips.map(({ texts, alignRight, gap, style }, index) => {
    const widest = texts.reduce((most, text) => Math.max(most, widthOf(text)), 0);
    return texts.map((text, line) => {
      const padding = ' '.repeat(Math.max(0, Math.min(widest, MAX_PADDED_WIDTH) - widthOf(text)));
      const chosen = line === 0 ? 'bold' : style;
      const painted = chosen && text ? paint(stream, chosen, text) : text;
      return (index === 0 ? '' : gap) + (alignRight ? padding + painted : painted + padding);
    });
  });
  return Array.from({ length: rows.length + 1 }, (_, line) =>
    printed
      .map((texts) => texts[line])
      .join('')
      .trimEnd(),
  );
}
