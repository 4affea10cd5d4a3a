/** A view's answer as HTML. Every value goes through `html`, and so stays text. */
import { grouped, marginText, plural } from '../../common/numbers.js';
import type { Cell, Column, Row, Table } from '../../common/table.js';
import { tiles, warningList } from '../cards.js';
import { estimateText } from '../charts/figure-text.js';
import type { Figure } from '../charts/model.js';
import { figureOf, filterFor, valueText } from '../figures.js';
import { html, type Markup } from '../markup.js';

const MAX_SHOWN_ROWS = 500;

export interface Result {
  lead: string;
  headlines?: Figure[];
  cards: Markup[];
  table: Omit<Table, 'warnings'>;
  /** The dimension whose values a column holds, by the column's name. */
  dimensions?: Map<string, string>;
  /** What it means if there are no rows. */
  nothing?: string;
}

/** A value that a click adds to the filter. The condition is JSON, since HTML cannot carry every character. */
export function valueButton(dimension: string, value: Cell | undefined): Markup {
  const filter = JSON.stringify(filterFor(dimension, [value]));
  return html`<button type="button" class="value" data-filter="${filter}" title="Filter by this value">${valueText(value)}</button>`;
}

export function commandBlock(line: string): Markup {
  return html`<div class="command"><code>${line}</code><button type="button" data-copy="${JSON.stringify(line)}">Copy</button></div>`;
}

export function messageCard(message: string): Markup {
  return html`<div class="card wide message"><p>${message}</p></div>`;
}

/** In place of a chart whose every number was withheld. */
export function noValueCard(metric: string): Markup {
  return messageCard(`${metric} has no value to draw. The warnings above say why.`);
}

function cellContent(row: Row, { name, kind }: Column, dimension: string | undefined): Markup | string {
  const cell = row[name] ?? null;
  if (kind === 'text') return dimension === undefined ? valueText(cell) : valueButton(dimension, cell);
  if (cell === null) return '-';
  if (kind === 'ratio') return `${(Number(cell) * 100).toFixed(1)}%`;
  if (kind !== 'estimate') return grouped(String(cell));
  const figure = figureOf(name, row, name);
  return html`${estimateText({ ...figure, estimate: Math.round(figure.estimate) })} <small>${marginText(figure)}</small>`;
}

function rowsCard({ table: { columns, rows }, dimensions }: Result): Markup {
  const shown = columns.filter(({ kind }) => kind !== 'bound');
  const cellsOf = (row: Row): Markup[] =>
    shown.map(
      (column) => html`<td class="${column.kind}">${cellContent(row, column, dimensions?.get(column.name))}</td>`,
    );
  const count = plural(rows.length, 'row');
  return html`
    <section class="card wide rows">
      <header>
        <h3>${rows.length > MAX_SHOWN_ROWS ? `The first ${MAX_SHOWN_ROWS} of ${count}` : count}</h3>
        <button type="button" data-download>Download CSV</button>
      </header>
      <div tabindex="0" role="region" aria-label="Rows"><table>
        <thead><tr>${shown.map(({ name, kind }) => html`<th class="${kind}">${name}</th>`)}</tr></thead>
        <tbody>${rows.slice(0, MAX_SHOWN_ROWS).map((row) => html`<tr>${cellsOf(row)}</tr>`)}</tbody>
      </table></div>
    </section>`;
}

/** `commands` are those of the rows, and then those of any other figure. */
export function resultMarkup(result: Result, warnings: readonly string[], commands: readonly string[]): Markup {
  const { lead, headlines = [], cards, table, nothing = 'Nothing matches this filter and these days.' } = result;
  return html`
    ${warningList(warnings)}
    <p class="lead">${lead}</p>
    ${headlines.length > 0 && tiles(headlines)}
    <div class="cards">
      ${table.rows.length === 0 ? messageCard(nothing) : [...cards, rowsCard(result)]}
      <section class="card wide"><h3>The same from a terminal</h3>${commands.map(commandBlock)}</section>
    </div>`;
}
