import type { Completion, Completions, Typed } from '../calls.js';
import { call } from './client.js';
import { element, find } from './dom.js';

const PAUSE_MILLISECONDS = 90;
const NO_COMPLETIONS: Completions = { start: 0, end: 0, options: [] };
/** What an error's mark covers: a quoted text, a word, or one character. */
const MARKED = /^(?:'[^']*'?|"[^"]*"?|[\p{L}\p{M}\p{N}_.-]+|.|$)/su;

/** A combobox for one filter. It completes at the caret, and marks an error in place. */
export class FilterBox {
  readonly #input: HTMLTextAreaElement;
  readonly #mirror: HTMLElement;
  readonly #list: HTMLElement;
  readonly #fault: HTMLElement;
  readonly #apply: (text: string) => void;
  /** The store's days, once they are known. */
  span: Typed['span'];
  #completions = NO_COMPLETIONS;
  #active = -1;
  #given = '';
  #asking = new AbortController();
  /** The text has changed since it was last set or applied. */
  #isEdited = false;

  constructor(control: HTMLElement, apply: (text: string) => void) {
    this.#input = find('textarea', control);
    this.#mirror = find('.mirror', control);
    this.#list = find('ul', control);
    this.#fault = find('.fault', control);
    this.#apply = apply;
    this.#input.addEventListener('input', () => this.#edited());
    this.#input.addEventListener('click', () => this.#suggest());
    this.#input.addEventListener('keydown', (event) => this.#onKey(event));
    this.#input.addEventListener('blur', () => {
      this.#close();
      // Leaving for another window is no end to the editing.
      if (this.#isEdited && document.hasFocus()) this.#submit();
    });
    // The box keeps the focus while an option is clicked.
    this.#list.addEventListener('mousedown', (event) => event.preventDefault());
  }

  /** What is being typed stays, unless the question has another filter now. */
  set(text: string): void {
    if (this.#isEdited && text === this.#given) return;
    this.#given = text;
    if (this.#input.value !== text) this.#input.value = text;
    this.#isEdited = false;
    this.#clearMark();
  }

  mark(at: number, message: string): void {
    if (this.#isEdited) return;
    const text = this.#input.value;
    const marked = MARKED.exec(text.slice(at))?.[0] ?? '';
    this.#mirror.replaceChildren(
      text.slice(0, at),
      element('mark', {}, marked || ' '),
      `${text.slice(at + marked.length)} `,
    );
    this.#fault.textContent = message;
    this.#input.ariaInvalid = 'true';
  }

  #clearMark(): void {
    // The mirror also gives the box its height, and the space keeps a last, empty line.
    this.#mirror.textContent = `${this.#input.value} `;
    this.#fault.textContent = '';
    this.#input.ariaInvalid = null;
  }

  #edited(): void {
    this.#isEdited = true;
    this.#clearMark();
    this.#suggest();
  }

  #submit(): void {
    this.#close();
    this.#isEdited = false;
    this.#apply(this.#input.value);
  }

  async #suggest(): Promise<void> {
    this.#asking.abort();
    this.#asking = new AbortController();
    const { signal } = this.#asking;
    // The list stays up so as not to flicker, but it is for other text now, and none of it can be taken.
    this.#completions = NO_COMPLETIONS;
    this.#activate(-1);
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MILLISECONDS));
    if (signal.aborted) return;
    const reply = await call(
      'complete',
      { text: this.#input.value, caret: this.#input.selectionStart, span: this.span },
      signal,
    );
    if (!signal.aborted) this.#show('fault' in reply ? NO_COMPLETIONS : reply);
  }

  #close(): void {
    this.#asking.abort();
    this.#show(NO_COMPLETIONS);
  }

  #show(completions: Completions): void {
    this.#completions = completions;
    const items = completions.options.map((option, index) => {
      const onclick = (): void => this.#take(this.#completions.options[index]);
      const properties = { id: `${this.#list.id}-${index}`, role: 'option', onclick };
      return element('li', properties, element('span', {}, option.label), element('small', {}, option.detail));
    });
    this.#list.replaceChildren(...items);
    this.#list.hidden = items.length === 0;
    this.#input.ariaExpanded = String(items.length > 0);
    this.#activate(-1);
  }

  #activate(index: number): void {
    this.#active = index;
    for (const [at, item] of [...this.#list.children].entries()) item.ariaSelected = String(at === index);
    const item = this.#list.children[index];
    item?.scrollIntoView({ block: 'nearest' });
    if (item) this.#input.setAttribute('aria-activedescendant', item.id);
    else this.#input.removeAttribute('aria-activedescendant');
  }

  #take(option: Completion | undefined): void {
    if (!option) return;
    const { start, end } = this.#completions;
    const { value } = this.#input;
    this.#input.setRangeText(option.text, start, end, 'end');
    if (!option.isWhole) {
      this.#edited();
      return;
    }
    this.#close();
    this.#isEdited = false;
    // Not the box's own text, which cannot hold a carriage return.
    this.#apply(value.slice(0, start) + option.text + value.slice(end));
  }

  #onKey(event: KeyboardEvent): void {
    if (event.isComposing) return;
    const { options } = this.#completions;
    const chosen = options[this.#active];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && options.length > 0)
      this.#activate((Math.max(this.#active, -Math.max(step, 0)) + step + options.length) % options.length);
    else if (event.key === 'ArrowDown' && this.#input.selectionStart === this.#input.value.length) this.#suggest();
    else if (chosen && (event.key === 'Enter' || event.key === 'Tab')) this.#take(chosen);
    else if (event.key === 'Enter') this.#submit();
    else if (event.key === 'Escape') this.#close();
    else return;
    event.preventDefault();
  }
}
