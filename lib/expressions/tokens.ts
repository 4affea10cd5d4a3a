import { quote, UsageError } from '../common/errors.js';

export interface Token {
  /** A `word` is a keyword or a bare name; a `name` was quoted. */
  kind: 'word' | 'name' | 'text' | 'number' | 'symbol' | 'end';
  value: string;
  at: number;
}

/** Parsers recurse on brackets, so this bounds their stack and that of whatever walks their trees. */
const MAX_DEPTH = 200;
const EXCERPT_RADIUS = 36;
const QUOTES = new Map<string, Token['kind']>([
  ["'", 'text'],
  ['"', 'name'],
  ['`', 'name'],
]);

/** A fault at one character of an expression. */
export class MarkedError extends UsageError {
  constructor(
    message: string,
    /** An index into the expression's text. */
    readonly at: number,
    /** The cause alone, for a caller that shows the place by itself. */
    readonly reason: string,
  ) {
    super(message);
  }
}

/** An error that shows the text around `at`, with a mark under the place. */
export function errorAt(text: string, place: string, at: number, cause: string): MarkedError {
  const printable = (part: string) => part.replace(/\p{Cc}/gu, ' ');
  const start = Math.max(0, at - EXCERPT_RADIUS);
  const before = (start > 0 ? '…' : '') + printable(text.slice(start, at));
  const after = printable(text.slice(at, at + EXCERPT_RADIUS)) + (at + EXCERPT_RADIUS < text.length ? '…' : '');
  const mark = `${' '.repeat([...before].length)}^`;
  return new MarkedError(`${place}, at character ${at + 1}: ${cause}\n  ${before}${after}\n  ${mark}`, at, cause);
}

/** A language's unquoted tokens: sticky patterns, tried in order. */
export type Lexicon = readonly (readonly [Token['kind'], RegExp])[];

/** Reads tokens one at a time, so that a refusal costs no more than the text before it. */
export class Tokens {
  current: Token;
  readonly #text: string;
  readonly #place: string;
  readonly #lexicon: Lexicon;
  #offset = 0;
  #depth = 0;

  constructor(text: string, place: string, lexicon: Lexicon) {
    this.#text = text;
    this.#place = place;
    this.#lexicon = lexicon;
    this.current = this.#scan();
  }

  next(): Token {
    const token = this.current;
    this.current = this.#scan();
    return token;
  }

  /** Takes the current token if it is this symbol or keyword. */
  accept(wanted: string): boolean {
    const { kind, value } = this.current;
    const found = (kind === 'symbol' || kind === 'word') && value.toLowerCase() === wanted;
    if (found) this.next();
    return found;
  }

  expect(wanted: string): void {
    if (!this.accept(wanted)) throw this.unexpected(quote(wanted));
  }

  nested<Result>(parse: () => Result): Result {
    this.checkDepth(1);
    this.#depth++;
    const result = parse();
    this.#depth--;
    return result;
  }

  /** Refuses `levels` more than are open, if that is too many. */
  checkDepth(levels: number): void {
    if (this.#depth + levels > MAX_DEPTH) throw this.error(`it is nested more than ${MAX_DEPTH} deep.`);
  }

  unexpected(expected: string): UsageError {
    const found = this.current.kind === 'end' ? 'the end' : quote(this.current.value);
    return this.error(`expected ${expected}, found ${found}.`);
  }

  error(cause: string, at = this.current.at): UsageError {
    return errorAt(this.#text, this.#place, at, cause);
  }

  #scan(): Token {
    const text = this.#text;
    while (/\s/.test(text.charAt(this.#offset))) this.#offset++;
    const at = this.#offset;
    if (at === text.length) return { kind: 'end', value: '', at };
    const quoted = QUOTES.get(text.charAt(at));
    if (quoted) return { kind: quoted, value: this.#scanQuoted(), at };
    for (const [kind, pattern] of this.#lexicon) {
      pattern.lastIndex = at;
      const value = pattern.exec(text)?.[0];
      if (value === undefined) continue;
      this.#offset += value.length;
      return { kind, value, at };
    }
    throw this.error(`${quote(String.fromCodePoint(text.codePointAt(at) ?? 0))} has no meaning here.`, at);
  }

  /** A doubled quote stands for itself. */
  #scanQuoted(): string {
    const at = this.#offset;
    const mark = this.#text.charAt(at);
    let end = this.#text.indexOf(mark, at + 1);
    while (end >= 0 && this.#text[end + 1] === mark) end = this.#text.indexOf(mark, end + 2);
    if (end < 0) throw this.error(`this ${mark} is never closed. Inside quotes, write it twice: ${mark}${mark}.`, at);
    this.#offset = end + 1;
    return this.#text.slice(at + 1, end).replaceAll(mark + mark, mark);
  }
}
