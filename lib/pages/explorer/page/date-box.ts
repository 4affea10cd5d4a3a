/** A year passes through 0002, 0020 and 0202 while it is typed. */
const hasShortYear = (value: string): boolean => value.startsWith('0');

/**
 * A date input that tells only of finished dates. The browser tells of every key, and `01/15` passes through nothing
 * and `01/01`. So typing makes a draft, which ends with the year's last digit, with Enter, or on leaving the box.
 */
export class DateBox {
  readonly #input: HTMLInputElement;
  readonly #apply: () => void;
  #value = '';
  #lastSeen = '';
  #isTyping = false;

  constructor(input: HTMLInputElement, apply: () => void) {
    this.#input = input;
    this.#apply = apply;
    input.addEventListener('keydown', ({ key }) => {
      this.#isTyping = /^(\p{Nd}|Backspace|Delete)$/u.test(key);
      if (this.#isTyping) input.classList.add('draft');
      else if (key === 'Enter') this.#finish();
    });
    input.addEventListener('pointerdown', () => {
      this.#isTyping = false;
    });
    input.addEventListener('change', () => {
      const endsYear = hasShortYear(this.#lastSeen);
      this.#lastSeen = input.value;
      if (this.#isWhole && (!this.#isTyping || endsYear)) this.#finish();
      else input.classList.add('draft');
    });
    input.addEventListener('blur', () => this.#finish());
  }

  /** The date of the question, and never a draft. */
  get value(): string {
    return this.#value;
  }

  /** A draft stays, unless the question's date has changed under it. */
  set(value: string): void {
    if (value !== this.#value) this.#reset(value);
  }

  get #isWhole(): boolean {
    return !this.#input.validity.badInput && !hasShortYear(this.#input.value);
  }

  #reset(value: string): void {
    this.#value = value;
    this.#lastSeen = value;
    this.#input.classList.remove('draft');
    // Setting a date restarts the part of it that is being typed.
    if (this.#input.value !== value || !this.#isWhole) this.#input.value = value;
  }

  #finish(): void {
    const before = this.#value;
    this.#reset(this.#isWhole ? this.#input.value : before);
    if (this.#value !== before) this.#apply();
  }
}
