/** A job's derived columns: parsed, typed, and put in an order in which each follows those that it reads. */
import { quote, UsageError } from '../common/errors.js';
import { parseExpression, parseFilter } from './parse.js';
import { type Filter, namesIn, type Operand, type Type, typeOf } from './syntax.js';
import { Terms, visitColumns } from './terms.js';

const MAX_DERIVED_COLUMNS = 256;

export interface DerivedColumn {
  name: string;
  place: string;
  text: string;
  expression: Operand;
  /** The derived columns that it reads. Its own name, and any other, is a column of the input. */
  reads: string[];
}

export class Derivations {
  readonly #columns = new Map<string, DerivedColumn>();
  readonly #types = new Map<string, Type>();

  constructor(fields: Readonly<Record<string, string>> = {}) {
    const texts = new Map(Object.entries(fields));
    if (texts.size > MAX_DERIVED_COLUMNS) {
      throw new UsageError(`derive can have at most ${MAX_DERIVED_COLUMNS} entries, not ${texts.size}.`);
    }
    for (const name of texts.keys()) this.#add(name, texts, []);
  }

  has(name: string): boolean {
    return this.#columns.has(name);
  }

  get names(): string[] {
    return [...this.#columns.keys()];
  }

  parseFilter(text: string, place: string): Filter {
    return parseFilter(text, place, { types: this.#types });
  }

  /** The derived columns among `names` and all that they rest on, each after those that it reads. */
  behind(names: readonly string[]): DerivedColumn[] {
    const needed = new Set(names);
    for (const name of needed) for (const read of this.#columns.get(name)?.reads ?? []) needed.add(read);
    return [...this.#columns.values()].filter(({ name }) => needed.has(name));
  }

  /** The input's columns that a name stands for. Without picks, those whose lists make it a list. */
  inputsBehind(name: string, { throughPicks = true } = {}): string[] {
    if (!this.has(name)) return [name];
    const inputs = new Set<string>();
    const reached = new Set([name]);
    for (const own of reached) {
      const { expression, reads } = this.#columns.get(own) as DerivedColumn;
      visitColumns(new Terms().value(expression), (read, _, isPicked) => {
        if (throughPicks || !isPicked) (reads.includes(read) ? reached : inputs).add(read);
      });
    }
    return [...inputs];
  }

  #add(name: string, texts: ReadonlyMap<string, string>, readers: string[]): void {
    if (this.#columns.has(name)) return;
    const place = `derive.${name}`;
    if (readers.includes(name)) {
      const circle = [...readers.slice(readers.indexOf(name)), name].map(quote).join(' reads ');
      throw new UsageError(`${place} rests on itself: ${circle}.`);
    }
    const text = texts.get(name) ?? '';
    const reads = namesIn(parseExpression(text, place)).filter((read) => read !== name && texts.has(read));
    for (const read of reads) this.#add(read, texts, [...readers, name]);
    const expression = parseExpression(text, place, { types: this.#types });
    this.#columns.set(name, { name, place, text, expression, reads });
    this.#types.set(name, typeOf(expression));
  }
}
