import { quote, suggest } from '../common/errors.js';
import { isNumber } from './compare.js';
import { MAX_PATTERN_LENGTH } from './functions/like.js';
import { FUNCTION_NAMES, functionNamed } from './functions/list.js';
import { type Comparison, conditionOf, type Filter, type Operand, type Refuse, type Type, typeOf } from './syntax.js';
import { type Lexicon, type Token, Tokens } from './tokens.js';
import { asFilter, checkComparison, checkSize, typedCall } from './types.js';

/** A number takes in whatever is stuck to it, so that `85123A` and `2026-03-01` are each refused whole. */
export const LEXICON: Lexicon = [
  ['number', /(?:\d{4}([-/])\d\d?\1\d|\d{4}-[01]\d\b|\d\d?([-/])\d\d?\2\d{4}\b)[\w.:+/-]*/y],
  ['number', /\.?\d(?:e[+-]\d|[\w.:])*/iy],
  ['word', /[\p{L}_@$][\p{L}\p{M}\p{N}_@$.]*/uy],
  ['symbol', /<=|>=|<>|!=|==|\|\||[=<>(),+*/%-]/y],
];

const COMPARISONS = new Map<string, Comparison>([
  ...(['=', '!=', '<', '<=', '>', '>='] as const).map((symbol) => [symbol, symbol] as const),
  ['<>', '!='],
  ['==', '='],
]);

/** Every other word, `case` and `end` among them, may name a column. */
export const RESERVED = new Set(['and', 'or', 'not', 'in', 'is', 'between', 'like', 'ilike']);
const TESTS = '=, !=, <, <=, >, >=, in, between, like, ilike or is null';

export interface Scope {
  /** If given, any other name is an error. */
  knownNames?: readonly string[];
  /** Of the names that are not plain columns. */
  types?: ReadonlyMap<string, Type>;
  /** The zone of `hour` and `day_of_week`, where no run sets it. */
  zone?: string;
}

/** `place` names the option or field in errors. */
export function parseExpression(text: string, place: string, scope: Scope = {}): Operand {
  return new Parser(text, place, scope).expression();
}

export function parseFilter(text: string, place: string, scope: Scope = {}): Filter {
  return new Parser(text, place, scope).filter();
}

function keywordOf({ kind, value }: Token): string {
  return kind === 'word' ? value.toLowerCase() : '';
}

/** A method for each level of precedence, from the loosest to the tightest. */
class Parser {
  readonly #tokens: Tokens;
  readonly #scope: Scope;
  /** Whether the next operand follows a comparison, where an unknown name is likely text without its quotes. */
  #expectsValue = false;

  constructor(text: string, place: string, scope: Scope) {
    this.#tokens = new Tokens(text, place, LEXICON);
    this.#scope = scope;
  }

  readonly #refuse: Refuse = (cause, { at }) => {
    throw this.#tokens.error(cause, at);
  };

  expression(): Operand {
    const operand = this.#either();
    if (this.#tokens.current.kind !== 'end') {
      throw this.#tokens.unexpected(typeOf(operand) === 'truth' ? '"and", "or" or the end' : 'an operator or the end');
    }
    checkSize(operand, this.#refuse);
    return operand;
  }

  /** A column alone is more likely a slip than a column of truths. */
  filter(): Filter {
    const operand = this.expression();
    if (operand.kind === 'name' && typeOf(operand) === 'any') throw this.#tokens.unexpected(TESTS);
    return asFilter(operand, this.#refuse);
  }

  #either(): Operand {
    return this.#chain('or', () => this.#chain('and', () => this.#negation()));
  }

  #chain(kind: 'and' | 'or', parsePart: () => Operand): Operand {
    const first = parsePart();
    const parts = [first];
    while (this.#tokens.accept(kind)) parts.push(parsePart());
    if (parts.length === 1) return first;
    return conditionOf({ kind, parts: parts.map((part) => asFilter(part, this.#refuse)) }, first.at);
  }

  #negation(): Operand {
    const tokens = this.#tokens;
    const { at } = tokens.current;
    if (!tokens.accept('not')) return this.#predicate();
    const part = tokens.nested(() => this.#negation());
    return conditionOf({ kind: 'not', part: asFilter(part, this.#refuse) }, at);
  }

  #predicate(): Operand {
    const tokens = this.#tokens;
    const left = this.#joined();
    const comparison = tokens.current.kind === 'symbol' && COMPARISONS.get(tokens.current.value);
    if (comparison) {
      tokens.next();
      return conditionOf({ kind: 'compare', left, comparison, right: this.#comparedWith(left) }, left.at);
    }
    const isNullTest = tokens.accept('is');
    const negated = tokens.accept('not');
    if (isNullTest) tokens.expect('null');
    const part: Filter | undefined = isNullTest ? { kind: 'null', left } : this.#test(left);
    if (!part && negated) throw tokens.unexpected('in, between, like or ilike');
    return part ? conditionOf(negated ? { kind: 'not', part } : part, left.at) : left;
  }

  #test(left: Operand): Filter | undefined {
    const tokens = this.#tokens;
    if (tokens.accept('like')) return this.#pattern(left, false);
    if (tokens.accept('ilike')) return this.#pattern(left, true);
    if (tokens.accept('between')) {
      const low: Filter = { kind: 'compare', left, comparison: '>=', right: this.#comparedWith(left) };
      tokens.expect('and');
      return {
        kind: 'and',
        parts: [low, { kind: 'compare', left, comparison: '<=', right: this.#comparedWith(left) }],
      };
    }
    if (!tokens.accept('in')) return undefined;
    tokens.expect('(');
    return { kind: 'in', left, list: this.#list(() => this.#comparedWith(left)) };
  }

  #list(parseItem: (index: number) => Operand): Operand[] {
    const items: Operand[] = [];
    do items.push(parseItem(items.length));
    while (this.#tokens.accept(','));
    this.#tokens.expect(')');
    return items;
  }

  #comparedWith(left: Operand): Operand {
    this.#expectsValue = true;
    const right = this.#joined();
    checkComparison(left, right, this.#refuse);
    return right;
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

  #joined(): Operand {
    const sum = () => this.#arithmetic(['+', '-'], () => this.#arithmetic(['*', '/', '%'], () => this.#signed()));
    const first = sum();
    const parts = [first];
    while (this.#tokens.accept('||')) parts.push(sum());
    return parts.length === 1 ? first : this.#call('||', parts, first.at);
  }

  #arithmetic(operators: string[], parsePart: () => Operand): Operand {
    let left = parsePart();
    for (let levels = 1; ; levels++) {
      const operator = operators.find((symbol) => this.#tokens.accept(symbol));
      if (!operator) return left;
      this.#tokens.checkDepth(levels);
      left = this.#call(operator, [left, parsePart()], left.at);
    }
  }

  #signed(): Operand {
    const tokens = this.#tokens;
    const { at } = tokens.current;
    const sign = ['-', '+'].find((symbol) => tokens.accept(symbol));
    if (!sign) return this.#primary();
    if (tokens.current.kind === 'number') return { kind: 'number', value: sign + this.#primary().value, at };
    return this.#call(sign, [{ kind: 'number', value: '0', at }, tokens.nested(() => this.#signed())], at);
  }

  #primary(): Operand {
    const tokens = this.#tokens;
    const expectsValue = this.#expectsValue;
    this.#expectsValue = false;
    const { kind, value, at } = tokens.current;
    const keyword = keywordOf(tokens.current);
    if (tokens.accept('(')) {
      const inner = tokens.nested(() => this.#either());
      tokens.expect(')');
      return inner;
    }
    if (kind === 'end' || kind === 'symbol' || RESERVED.has(keyword)) {
      throw tokens.unexpected(expectsValue ? 'a value' : 'a name');
    }
    if (kind === 'number' && !isNumber(value)) {
      throw tokens.error(`${quote(value)} is not a number. Put text and dates in single quotes.`);
    }
    tokens.next();
    if (kind === 'text' || kind === 'number') return { kind, value, at };
    if (keyword === 'null') return { kind: 'null', value: keyword, at };
    if (keyword === 'true' || keyword === 'false') return { kind: 'boolean', value: keyword, at };
    if (keyword === 'date' && tokens.current.kind === 'text') return this.#primary();
    if (keyword === 'case' && this.#startsCase()) return tokens.nested(() => this.#case(at));
    if (kind === 'word' && tokens.accept('(')) return tokens.nested(() => this.#function(keyword, at));
    const { knownNames, types } = this.#scope;
    if (knownNames && !knownNames.includes(value)) {
      const advice = expectsValue ? 'Put text in single quotes.' : suggest(value, knownNames);
      throw tokens.error(`there is nothing named ${quote(value)}. ${advice}`, at);
    }
    return { kind: 'name', value, at, type: types?.get(value) };
  }

  /** A column named `case` is never followed by an operand, or by `when`. */
  #startsCase(): boolean {
    const { kind, value } = this.#tokens.current;
    const keyword = keywordOf(this.#tokens.current);
    if (kind === 'symbol') return value === '(';
    return kind !== 'end' && !RESERVED.has(keyword) && !['then', 'else', 'end'].includes(keyword);
  }

  #case(at: number): Operand {
    const tokens = this.#tokens;
    const left = keywordOf(tokens.current) === 'when' ? undefined : this.#joined();
    const args: Operand[] = [];
    tokens.expect('when');
    do {
      const test = left ? this.#comparedWith(left) : this.#either();
      args.push(left ? conditionOf({ kind: 'compare', left, comparison: '=', right: test }, test.at) : test);
      tokens.expect('then');
      args.push(this.#either());
    } while (tokens.accept('when'));
    args.push(tokens.accept('else') ? this.#either() : { kind: 'null', value: 'null', at });
    tokens.expect('end');
    return this.#call('case', args, at);
  }

  #function(name: string, at: number): Operand {
    const tokens = this.#tokens;
    if (!FUNCTION_NAMES.includes(name)) {
      const advice = suggest(name, FUNCTION_NAMES, `The functions are ${FUNCTION_NAMES.join(', ')}.`);
      throw tokens.error(`there is no function ${quote(name)}. ${advice}`, at);
    }
    const { parameters } = functionNamed(name);
    const isKeyword = (index: number) => parameters[index] === 'keyword' && tokens.current.kind === 'word';
    const argument = (index: number): Operand =>
      isKeyword(index) ? { ...tokens.next(), kind: 'text' } : this.#either();
    return this.#call(name, tokens.accept(')') ? [] : this.#list(argument), at);
  }

  #call(name: string, args: Operand[], at: number): Operand {
    const definition = functionNamed(name);
    const call = typedCall(definition, args, at, this.#refuse);
    return definition.parameters.includes('time') ? { ...call, zone: this.#scope.zone } : call;
  }
}
