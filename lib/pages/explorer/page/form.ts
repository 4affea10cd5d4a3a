/** Shows a question in the controls, and tells of each change to it. */
import type { Fault } from '../calls.js';
import {
  FILTER_FIELDS,
  type Field,
  fieldsOf,
  keywordFilter,
  metricsFor,
  type Outline,
  type Question,
  viewOf,
} from '../question.js';
import { addressOf } from './address.js';
import { DateBox } from './date-box.js';
import { find } from './dom.js';
import { FilterBox } from './filter-box.js';

type Choice = [value: string, text: string];

const TOP_COUNTS = ['10', '25', '100', '1000'];
const WINDOWS: Record<string, string[]> = { day: ['7', '28', '30'], week: ['4', '13'], month: ['3', '12'] };
const DAY_FIELDS: Field[] = ['range', 'from', 'to', 'period', 'window'];
const CUSTOM = 'custom';

const plain = (text: string): Choice => [text, text];
const controlOf = (field: Field): HTMLElement => find(`[data-field=${field}]`);

/** A number that only the address asks for is offered too. */
function withOwn(numbers: string[], own: string): string[] {
  return /^\d+$/.test(own) ? [...new Set([...numbers, own])] : numbers;
}

function choicesFor(question: Question, outline: Outline): Partial<Record<Field, Choice[]>> {
  const { period, top, window } = question;
  const noDimension: Choice[] = viewOf(question).needsDimension ? [] : [['', 'Nothing']];
  return {
    metric: metricsFor(question, outline).map(plain),
    period: outline.periods.map(plain),
    by: [...noDimension, ...outline.dimensions.map(plain)],
    top: withOwn(TOP_COUNTS, top).map((count) => [count, `Top ${count}`]),
    window: [
      ['', `Its ${period}`],
      ...withOwn(WINDOWS[period] ?? [], window).map((count): Choice => [count, `The last ${count} ${period}s`]),
      ['cumulative', 'All so far'],
    ],
  };
}

export class Form {
  readonly #form = find<HTMLFormElement>('form');
  readonly #boxes = new Map<Field, FilterBox>();
  readonly #dates = {
    from: new DateBox(find('#from'), () => this.#askDates()),
    to: new DateBox(find('#to'), () => this.#askDates()),
  };
  readonly #change: (changes: Partial<Question>) => void;
  #outline: Outline | undefined;

  constructor(change: (changes: Partial<Question>) => void) {
    this.#change = change;
    for (const field of FILTER_FIELDS) {
      const apply = (text: string) => change({ [field]: this.#outline ? keywordFilter(text, this.#outline) : text });
      this.#boxes.set(field, new FilterBox(controlOf(field), apply));
    }
    this.#form.addEventListener('submit', (event) => event.preventDefault());
    this.#form.addEventListener('change', ({ target }) => {
      if (target instanceof HTMLInputElement || target instanceof HTMLSelectElement) this.#changed(target);
    });
  }

  /** `asked` is the question of the address, and `question` is that with its defaults. */
  show(asked: Question, question: Question, outline: Outline): void {
    this.#outline = outline;
    const { span, keywordsIn, dimensions } = outline;
    const used = fieldsOf(question).filter((field) => span || !DAY_FIELDS.includes(field));
    for (const box of this.#boxes.values()) box.span = span;
    const choices = choicesFor(question, outline);
    // An end with no limit stays blank: the answer also counts events outside the span.
    const shown: Question = {
      ...question,
      range: question.range || (question.from || question.to ? CUSTOM : ''),
    };
    for (const control of this.#form.querySelectorAll<HTMLElement>('[data-field]')) {
      const field = control.dataset.field as Field;
      const input = find<HTMLInputElement>(`#${field}`);
      const offered = choices[field];
      control.hidden = !used.includes(field) || offered?.every(([value]) => !value) === true;
      if (offered) input.replaceChildren(...offered.map(([value, text]) => new Option(text, value)));
      const box = field === 'from' || field === 'to' ? this.#dates[field] : this.#boxes.get(field);
      if (box) box.set(shown[field]);
      else if (input.value !== shown[field]) input.value = shown[field];
    }
    const hint = keywordsIn ? 'A keyword, or a condition' : `A condition, such as ${dimensions[0] ?? 'day'} = '…'`;
    find<HTMLTextAreaElement>('#where').placeholder = hint;
    for (const link of this.#form.querySelectorAll<HTMLAnchorElement>('nav a')) {
      const { view = '' } = link.dataset;
      link.href = addressOf({ ...asked, view });
      link.ariaCurrent = view === question.view ? 'page' : null;
    }
    this.#form.hidden = false;
  }

  mark({ message, place }: Fault): void {
    if (place) this.#boxes.get(place.field)?.mark(place.at, message);
  }

  #askDates(blanks?: Outline['span']): void {
    const { from, to } = this.#dates;
    this.#change({ range: '', from: from.value || (blanks?.first ?? ''), to: to.value || (blanks?.last ?? '') });
  }

  #changed({ id, value }: HTMLInputElement | HTMLSelectElement): void {
    if (id === 'range' && value === CUSTOM) this.#askDates(this.#outline?.span);
    else if (id === 'range') this.#change({ range: value, from: '', to: '' });
    else if (id === 'period') this.#change({ period: value, window: '' });
    else if (!Object.hasOwn(this.#dates, id)) this.#change({ [id]: value });
  }
}
