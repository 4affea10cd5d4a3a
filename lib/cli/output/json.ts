import { base64 } from '../../common/sketch-text.js';
import type { Cell, Column, Table } from '../../common/table.js';

function jsonValue(cell: Cell, { kind }: Column): string {
  // An amount too long for a double comes as its digits, and JSON's numbers can hold them all.
  if (typeof cell === 'string' && kind === 'number') return cell;
  return JSON.stringify(cell instanceof Uint8Array ? base64(cell) : cell);
}

/** An array with a row on each line. */
export function* jsonLines({ columns, rows }: Table): Iterable<string> {
  if (rows.length === 0) return yield '[]';
  const labels = columns.map(({ name }) => JSON.stringify(name));
  yield '[';
  for (const [index, row] of rows.entries()) {
    const fields = columns.map((column, at) => `${labels[at]}:${jsonValue(row[column.name] ?? null, column)}`);
    yield `  {${fields.join(',')}}${index + 1 < rows.length ? ',' : ''}`;
  }
  yield ']';
}
