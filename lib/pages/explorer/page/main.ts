/** The explorer's script. The address is the only state: a control changes it, and the page then answers it. */
import { drawAll } from '../../charts/draw.js';
import type { Asked, Fault } from '../calls.js';
import { narrowed, type Outline, type Question, settle, viewOf } from '../question.js';
import { addressedQuestion, addressOf } from './address.js';
import { call } from './client.js';
import { element, find } from './dom.js';
import { Form } from './form.js';

const FLASH_MILLISECONDS = 1500;
const SAVING_MILLISECONDS = 60_000;

const main = find('main');
const status = find('#status');
const form = new Form(change);
let known: Outline | undefined;
let asking = new AbortController();
let shown: Asked | undefined;

function change(changes: Partial<Question>): void {
  const address = addressOf({ ...addressedQuestion(), ...changes });
  if (address !== location.hash) history.pushState(null, '', address);
  void answerAddress();
}

/** The HTML is the server's own, in which every value is text already. */
function finish(content: { html: string } | { fault: Fault }): void {
  const hadFocus = main.contains(document.activeElement);
  if ('html' in content) {
    main.innerHTML = content.html;
  } else {
    const { message, place } = content.fault;
    const text = place ? 'Mend the filter that is marked above, and press Enter.' : message;
    main.replaceChildren(
      element(
        'div',
        { className: place ? 'card message' : 'card message failed', role: 'alert' },
        element('p', {}, text),
      ),
    );
    form.mark(content.fault);
  }
  drawAll();
  main.ariaBusy = 'false';
  status.textContent = 'html' in content ? 'Answered.' : '';
  if (hadFocus) main.focus({ preventScroll: true });
}

function showQuestion(outline: Outline): void {
  const { name, span, empty } = outline;
  const asked = addressedQuestion();
  const question = settle(asked, outline);
  document.title = [viewOf(question).title, question.where, name].filter(Boolean).join(' · ');
  find('h1').textContent = name;
  find('#stored').textContent = span ? `Stored from ${span.first} to ${span.last}` : '';
  if (!empty) form.show(asked, question, outline);
}

async function answerAddress(): Promise<void> {
  asking.abort();
  asking = new AbortController();
  const { signal } = asking;
  main.ariaBusy = 'true';
  status.textContent = '';
  // The controls follow at once, since a later change to them could undo what is typed meanwhile.
  if (known) showQuestion(known);
  // Read for every question: a run may have added days, which presets and charts must take in.
  const outline = await call('outline', {}, signal);
  if (signal.aborted) return;
  if ('fault' in outline) return finish(outline);
  if (JSON.stringify(outline) !== JSON.stringify(known)) showQuestion(outline);
  known = outline;
  const { span, empty } = outline;
  if (empty) return finish({ html: empty });
  const question = settle(addressedQuestion(), outline);
  const reply = await call('answer', { question, span }, signal);
  if (signal.aborted) return;
  shown = { question, span };
  finish(reply);
}

/** Shows on a button how its work went. */
async function report(button: HTMLElement, work: () => Promise<string>): Promise<void> {
  if (button.ariaDisabled) return;
  const label = button.textContent;
  button.ariaDisabled = 'true';
  button.textContent = await work().catch(() => 'The browser refused');
  status.textContent = button.textContent;
  setTimeout(() => Object.assign(button, { textContent: label, ariaDisabled: null }), FLASH_MILLISECONDS);
}

async function download(asked: Asked): Promise<string> {
  const reply = await call('csv', asked);
  if ('fault' in reply) {
    finish(reply);
    return 'Failed';
  }
  const href = URL.createObjectURL(new Blob([reply.csv], { type: 'text/csv' }));
  element('a', { href, download: `${known?.name}-${asked.question.view}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), SAVING_MILLISECONDS);
  return 'Downloaded';
}

main.addEventListener('click', ({ target }) => {
  const clicked = (target as Element).closest<HTMLElement>('[data-filter], [data-copy], [data-download]');
  const asked = shown;
  if (!clicked) return;
  const { filter, copy } = clicked.dataset;
  if (filter) change({ where: narrowed(addressedQuestion().where, JSON.parse(filter)) });
  else if (copy) void report(clicked, () => navigator.clipboard.writeText(JSON.parse(copy)).then(() => 'Copied'));
  else if (asked) void report(clicked, () => download(asked));
});

document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || (event.target as Element).matches('input, textarea, select')) return;
  event.preventDefault();
  find('#where').focus();
});

// Through the address as it is at the click: leaving a filter box has just changed it.
find('nav').addEventListener('click', (event) => {
  const view = (event.target as HTMLElement).dataset.view;
  if (!view || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  change({ view });
});

window.addEventListener('popstate', answerAddress);
window.addEventListener('resize', drawAll);
void answerAddress();
