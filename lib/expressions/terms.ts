/** From parsed expressions to terms: the kernel's operations, with every conversion spelt out. */
import { UsageError } from '../common/errors.js';
import { InnerKind, Op } from '../kernel/abi/expressions.js';
import { plainNumber } from './compare.js';
import type { CellWords, Constants, Settings } from './functions/constants.js';
import { likePieces } from './functions/like.js';
import { functionNamed, type Parameter, parameterOf } from './functions/list.js';
import {
  type Call,
  type Comparison,
  comparedAs,
  type Filter,
  isLookedUp,
  type Operand,
  ORDERS,
  type Refuse,
  typeOf,
} from './syntax.js';

/** What a term does with a column's values. */
export type Use = 'text' | 'number' | 'time';

export type Term =
  | { kind: 'constant'; cell(constants: Constants): CellWords }
  | { kind: 'column'; name: string; uses: Use[] }
  | { kind: 'pick'; args: [value: Term, condition: Term] }
  | ({ kind: 'op'; op: Op; args: Term[]; isCostly: boolean } & Settings);

const NULL: Term = { kind: 'constant', cell: () => [0, 0] };
/** The most arguments that one of the kernel's functions of a row takes. */
const MAX_ARGUMENTS = 3;
const SHORT_INTEGER = /^-?\d{1,18}$/;

/** Parsing has checked all that `settings` can refuse. */
const refuse: Refuse = (cause) => {
  throw new UsageError(cause);
};

function isCostly(term: Term): boolean {
  return term.kind === 'op' && term.isCostly;
}

function apply(op: Op, args: Term[], settings: Settings = {}, costly = false): Term {
  return { kind: 'op', op, args, ...settings, isCostly: costly || args.some(isCostly) };
}

function constant(text: string, kind?: InnerKind): Term {
  return { kind: 'constant', cell: (constants) => constants.cell(Buffer.from(text), text ? kind : InnerKind.Empty) };
}

function numberConstant(text: string, uses: Use[]): Term {
  const plain = plainNumber(text) ?? text;
  if (uses.includes('text') || !uses.includes('number') || !SHORT_INTEGER.test(plain))
    return constant(plain, InnerKind.Number);
  return { kind: 'constant', cell: (constants) => constants.integer(BigInt(plain)) };
}

/** A balanced tree, so that a long chain copies each byte a few times only. */
function joined(parts: Term[]): Term {
  if (parts.length <= MAX_ARGUMENTS) return parts.length === 1 ? (parts[0] as Term) : apply(Op.Concat, parts);
  const size = Math.ceil(parts.length / MAX_ARGUMENTS);
  const thirds = [parts.slice(0, size), parts.slice(size, 2 * size), parts.slice(2 * size)];
  return apply(Op.Concat, thirds.filter((third) => third.length > 0).map(joined));
}

export class Terms {
  /** `timeColumn` is the name that `time.format` describes. */
  constructor(readonly timeColumn?: string) {}

  value(operand: Operand, uses: Use[] = ['text']): Term {
    switch (operand.kind) {
      case 'name':
        return { kind: 'column', name: operand.value, uses };
      case 'call':
        return this.#call(operand, uses);
      case 'condition':
        return this.filter(operand.filter);
      case 'null':
        return NULL;
      default:
        if (operand.kind !== 'number' && uses.includes('text')) return constant(operand.value);
        return operand.kind === 'number' || uses.includes('number')
          ? numberConstant(operand.value, uses)
          : constant(operand.value);
    }
  }

  filter(filter: Filter): Term {
    switch (filter.kind) {
      case 'and':
      case 'or': {
        const parts = filter.parts.map((part) => this.filter(part));
        const ordered = [...parts.filter((part) => !isCostly(part)), ...parts.filter(isCostly)];
        return parts.length === 1 ? (parts[0] as Term) : apply(filter.kind === 'and' ? Op.And : Op.Or, ordered);
      }
      case 'not':
        return apply(Op.Not, [this.filter(filter.part)]);
      case 'null':
        return filter.left.kind === 'text' ? constant('false') : apply(Op.IsNull, [this.value(filter.left)]);
      case 'like': {
        const table = (constants: Constants) => constants.table(likePieces(filter));
        return apply(Op.Like, [this.#written(filter.left)], { option: Number(filter.ignoreCase), table });
      }
      case 'compare':
        return this.#comparison(filter.left, filter.comparison, filter.right);
      case 'in':
        return this.#membership(filter.left, filter.list);
    }
  }

  #written(operand: Operand): Term {
    return operand.kind === 'number' ? constant(operand.value) : this.value(operand);
  }

  #truth(operand: Operand): Term {
    return typeOf(operand) === 'truth' ? this.value(operand) : apply(Op.ToTruth, [this.value(operand)]);
  }

  #comparison(left: Operand, comparison: Comparison, right: Operand): Term {
    const type = comparedAs(left, right);
    const settings = { option: ORDERS[comparison] };
    if (type === 'number')
      return apply(Op.CompareNumbers, [this.value(left, ['number']), this.value(right, ['number'])], settings);
    if (type === 'text') return apply(Op.CompareText, [this.value(left), this.value(right)], settings);
    if (comparison === '=' && right.kind === 'boolean' && right.value === 'true') return this.#truth(left);
    // As text, `false` comes before `true`.
    return apply(Op.CompareText, [this.#truth(left), this.#truth(right)], settings);
  }

  #membership(left: Operand, list: Operand[]): Term {
    const lookUp = (kind: 'text' | 'number'): Term[] => {
      const items = list.filter((item) => item.kind === kind && isLookedUp(left, item));
      if (items.length === 0) return [];
      const texts = items.map(({ value }) => Buffer.from(kind === 'text' ? value : (plainNumber(value) ?? '')));
      const table = (constants: Constants) =>
        constants.table(texts.sort((a, b) => a.length - b.length || a.compare(b)));
      return [apply(kind === 'text' ? Op.TextIn : Op.NumberIn, [this.value(left, [kind])], { table })];
    };
    const others = list.filter((item) => !isLookedUp(left, item)).map((item) => this.#comparison(left, '=', item));
    const parts = [...lookUp('text'), ...lookUp('number'), ...others];
    return parts.length === 1 ? (parts[0] as Term) : apply(Op.Or, parts);
  }

  #call(call: Call, uses: Use[]): Term {
    const definition = functionNamed(call.value);
    const { op, parameters } = definition;
    const settings = definition.settings?.(call.args, refuse) ?? {};
    // A value that is passed on stays text, whatever is done with it next.
    const isNumeric = uses.includes('number') || (op === Op.NullIf && settings.option === 1);
    const valueUses: Use[] = isNumeric ? ['text', 'number'] : ['text'];
    const argumentOf = (argument: Operand, parameter: Parameter): Term[] => {
      if (parameter === 'condition' || (parameter === 'value' && call.type === 'truth')) return [this.#truth(argument)];
      if (parameter === 'value') return [this.value(argument, valueUses)];
      const isRead = parameter === 'text' || parameter === 'number' || parameter === 'time';
      return isRead ? [this.value(argument, [parameter])] : [];
    };
    const args = call.args.flatMap((argument, index) =>
      argumentOf(argument, parameterOf(definition, index, call.args.length)),
    );
    if (op === undefined) return { kind: 'pick', args: args as [Term, Term] };
    if (op === Op.Concat) return joined(args);
    if (op === Op.Case && args.length % 2 === 0) args.push(NULL);
    const [first] = call.args;
    if (parameters.includes('time'))
      settings.option = Number(first?.kind === 'name' && first.value === this.timeColumn);
    return apply(op, args, settings, definition.isCostly);
  }
}

/** Calls `visit` for each use of a column, and says whether a `pick` encloses it. */
export function visitColumns(
  term: Term,
  visit: (name: string, uses: Use[], isPicked: boolean) => void,
  isPicked = false,
): void {
  if (term.kind === 'column') visit(term.name, term.uses, isPicked);
  else if (term.kind !== 'constant')
    for (const part of term.args) visitColumns(part, visit, isPicked || term.kind === 'pick');
}
