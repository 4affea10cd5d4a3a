import { quote, suggest } from '../common/errors.js';
import { isNumber } from './compare.js';
import { MAX_PATTERN_LENGTH } from './like.js';
import type { Comparison, Filter, Operand } from './syntax.js';
import { type Lexicon, Tokens } from './tokens.js';

/** A number takes in whatever is stuck to it, so that `85123A` and `2026-03-01` are each refused whole. */
const LEXICON: Lexicon = [
  ['number', /[+-]?\.?\d[\w.:+-]*/y],
  ['word', /[\p{L}_@$][\p{L}\p{M}\p{N}_@$.]*/uy],
  ['symbol', /<=|>=|<>|!=|==|[=<>(),]/y],
];

const COMPARISONS = new Map<string, Comparison>([
  ...(['=', '!=', '<', '<=', '>', '>='] as const).map((symbol) => [symbol, symbol] as const),
  ['<>', '!='],
  ['==', '='],
]);

const RESERVED = new Set(['and', 'or', 'not', 'in', 'is', 'between', 'like', 'ilike']);

/** `place` names the option or field in errors. With `knownNames`, any other name is an error. */
export function parseFilter(text: string, place: string, knownNames?: readonly string[]): Filter {
  return new FilterParser(new Tokens(text, place, LEXICON), knownNames).parse();
}

class FilterParser {
  readonly #tokens: Tokens;
  readonly #knownNames: readonly string[] | undefined;

  constructor(tokens: Tokens, knownNames: readonly string[] | undefined) {
    this.#tokens = tokens;
    this.#knownNames = knownNames;
  }

  parse(): Filter {
    const filter = this.#either();
    if (this.#tokens.current.kind !== 'end') throw this.#tokens.unexpected('"and", "or" or the end');
    return filter;
  }

  #either(): Filter {
    return this.#chain('or', () => this.#chain('and', () => this.#term()));
  }

  #chain(kind: 'and' | 'or', parsePart: () => Filter): Filter {
    const first = parsePart();
    const parts = [first];
    while (this.#tokens.accept(kind)) parts.push(parsePart());
    return parts.length === 1 ? first : { kind, parts };
  }

  #term(): Filter {
    const tokens = this.#tokens;
    if (tokens.accept('not')) return { kind: 'not', part: tokens.nested(() => this.#term()) };
    if (!tokens.accept('(')) return this.#predicate();
    const filter = tokens.nested(() => this.#either());
    tokens.expect(')');
    return filter;
  }

  #predicate(): Filter {
    const tokens = this.#tokens;
    const left = this.#operand('left');
    const comparison = tokens.current.kind === 'symbol' && COMPARISONS.get(tokens.current.value);
    if (comparison) {
      tokens.next();
      return { kind: 'compare', left, comparison, right: this.#operand('right') };
    }
    const isNullTest = tokens.accept('is');
    const negated = tokens.accept('not');
    if (isNullTest) tokens.expect('null');
    const part: Filter = isNullTest ? { kind: 'null', left } : this.#test(left);
    return negated ? { kind: 'not', part } : part;
  }

  #test(left: Operand): Filter {
    const tokens = this.#tokens;
    if (tokens.accept('in')) return this.#list(left);
    if (tokens.accept('between')) return this.#range(left);
    if (tokens.accept('like')) return this.#pattern(left, false);
    if (tokens.accept('ilike')) return this.#pattern(left, true);
    throw tokens.unexpected('=, !=, <, <=, >, >=, in, between, like, ilike or is null');
  }

  #list(left: Operand): Filter {
    const list: Operand[] = [];
    this.#tokens.expect('(');
    do list.push(this.#operand('right'));
    while (this.#tokens.accept(','));
    this.#tokens.expect(')');
    return { kind: 'in', left, list };
  }

  #range(left: Operand): Filter {
    const low: Filter = { kind: 'compare', left, comparison: '>=', right: this.#operand('right') };
    this.#tokens.expect('and');
    return { kind: 'and', parts: [low, { kind: 'compare', left, comparison: '<=', right: this.#operand('right') }] };
  }

  #pattern(left: Operand, ignoreCase: boolean): Filter {
    const tokens = this.#tokens;
    if (tokens.current.kind !== 'text') throw tokens.unexpected('a pattern in single quotes');
    const { value: pattern, at } = tokens.next();
    if (pattern.length > MAX_PATTERN_LENGTH) {
      throw tokens.error(`a pattern can have at most ${MAX_PATTERN_LENGTH} characters.`, at);
    }
    return { kind: 'like', left, pattern, ignoreCase, escapeMark: this.#escapeMark(pattern, at) };
  }

  #escapeMark(pattern: string, patternAt: number): string | undefined {
    const tokens = this.#tokens;
    if (!tokens.accept('escape')) return undefined;
    const { kind, value } = tokens.current;
    if (kind !== 'text' || [...value].length !== 1) throw tokens.unexpected('one character in single quotes');
    if (pattern.replaceAll(value + value, '').endsWith(value)) {
      throw tokens.error('the pattern ends with its escape character.', patternAt);
    }
    return tokens.next().value;
  }

  #operand(side: 'left' | 'right'): Operand {
    const tokens = this.#tokens;
    const { kind, value, at } = tokens.current;
    const keyword = kind === 'word' ? value.toLowerCase() : '';
    if (kind === 'end' || kind === 'symbol' || RESERVED.has(keyword)) {
      throw tokens.unexpected(side === 'left' ? 'a name' : 'a value');
    }
    if (keyword === 'null') throw tokens.error('nothing equals null. Write "is null" or "is not null".');
    if (kind === 'number' && !isNumber(value)) {
      throw tokens.error(`${quote(value)} is not a number. Put text and dates in single quotes.`);
    }
    tokens.next();
    if (kind === 'text' || kind === 'number') return { kind, value, at };
    if (keyword === 'true' || keyword === 'false') return { kind: 'boolean', value: keyword, at };
    if (keyword === 'date' && tokens.current.kind === 'text') return this.#operand(side);
    if (this.#knownNames && !this.#knownNames.includes(value)) {
      const advice = side === 'right' ? 'Put text in single quotes.' : suggest(value, this.#knownNames);
      throw tokens.error(`there is nothing named ${quote(value)}. ${advice}`, at);
    }
    return { kind: 'name', value, at };
  }
}
