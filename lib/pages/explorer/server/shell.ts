/** The page before it knows the job. page/form.ts fills in its choices. */
import { BOUNDS_NOTE } from '../../cards.js';
import { html, type Markup } from '../../markup.js';
import { type Field, type FilterField, RANGES, VIEWS } from '../question.js';

export const ICON =
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path fill="#2f6fde" d="M1 9h4v6H1zM6 1h4v14H6zM11 5h4v10h-4z"/></svg>';

function control(field: Field, label: string, input: Markup, kind = ''): Markup {
  return html`<div class="control ${kind}" data-field="${field}"><label for="${field}">${label}</label>${input}</div>`;
}

function select(field: Field, label: string, choices: [value: string, text: string][] = []): Markup {
  const options = choices.map(([value, text]) => html`<option value="${value}">${text}</option>`);
  return control(field, label, html`<select id="${field}">${options}</select>`);
}

/** The mirror lies behind the text, and carries the mark of an error. */
function filterBox(field: FilterField, label: string, hint = ''): Markup {
  const box = html`
    <div class="box">
      <div class="mirror" aria-hidden="true"></div>
      <textarea id="${field}" rows="1" placeholder="${hint}" spellcheck="false" autocapitalize="off" autocomplete="off"
        role="combobox" aria-autocomplete="list" aria-expanded="false" aria-controls="${field}-options"
        aria-describedby="${field}-fault"></textarea>
      <ul id="${field}-options" role="listbox" aria-label="Completions" hidden></ul>
    </div>
    <p id="${field}-fault" class="fault" role="alert"></p>`;
  return control(field, label, box, 'filter');
}

const RANGE_CHOICES = Object.entries(RANGES).map(([value, { title }]): [string, string] => [value, title]);

export const SHELL = html`<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>sketchtree</title>
  <link rel="icon" href="/icon.svg">
  <link rel="stylesheet" href="/page.css">
  <script src="/page.js" defer></script>
</head>
<body>
  <header class="masthead"><h1>sketchtree</h1><p id="stored"></p></header>
  <form hidden novalidate>
    <div class="controls">
      ${filterBox('where', 'Filter')}
      ${select('range', 'Days', [['', 'All days'], ...RANGE_CHOICES, ['custom', 'Custom']])}
      ${control('from', 'From', html`<input id="from" type="date" max="9999-12-31">`)}
      ${control('to', 'To', html`<input id="to" type="date" max="9999-12-31">`)}
    </div>
    <nav aria-label="Views">${Object.entries(VIEWS).map(([name, { title }]) => html`<a data-view="${name}">${title}</a>`)}</nav>
    <div class="controls">
      ${select('metric', 'Metric')}${select('period', 'Period')}${select('by', 'Group by')}
      ${select('top', 'Show')}${select('window', 'Each point covers')}
      ${select('cohort', 'Cohorts', [
        ['', 'All ids'],
        ['new', 'First-time ids'],
      ])}
      ${control('atLeast', 'At least', html`<input id="atLeast" placeholder="1, 2, 5, 10" size="14" autocomplete="off">`)}
      ${filterBox('a', 'Set A', 'A filter')}${filterBox('b', 'Set B', 'Another filter')}${filterBox('c', 'Set C', 'Optional')}
      ${filterBox('start', 'Starts with', 'Any event')}${filterBox('return', 'Returns with', 'Any event')}
    </div>
  </form>
  <p id="status" role="status"></p>
  <main tabindex="-1"><noscript>The explorer needs JavaScript.</noscript></main>
  <footer>${BOUNDS_NOTE}</footer>
</body>
</html>
`;
