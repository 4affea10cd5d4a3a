/** Parsed expressions. They are plain JSON, so that they can be sent to helpers. */
import { Order } from '../kernel/abi/expressions.js';
import { plainNumber } from './compare.js';

export type Comparison = '=' | '!=' | '<' | '<=' | '>' | '>=';

export const ORDERS: Record<Comparison, number> = {
  '=': Order.Equal,
  '!=': Order.Less | Order.Greater,
  '<': Order.Less,
  '<=': Order.Less | Order.Equal,
  '>': Order.Greater,
  '>=': Order.Greater | Order.Equal,
};

/** Input has no declared types, so a column is `any`: whatever its use makes of it. */
export type Type = 'any' | 'text' | 'number' | 'truth';

/** `at` is an offset into the expression's text, kept for errors. */
interface Placed {
  value: string;
  at: number;
}

/** A function, an operator or `case`, which `value` names. */
export interface Call extends Placed {
  kind: 'call';
  args: Operand[];
  type: Type;
  /** For a function of time in a question, which has no other way to know it. */
  zone?: string;
}

/** Anything that has a value. */
export type Operand =
  | (Placed & { kind: 'name'; type?: Type })
  | (Placed & { kind: 'text' | 'number' | 'boolean' | 'null' })
  | (Placed & { kind: 'condition'; filter: Filter })
  | Call;

export type Predicate =
  | { kind: 'compare'; left: Operand; comparison: Comparison; right: Operand }
  | { kind: 'in'; left: Operand; list: Operand[] }
  | { kind: 'like'; left: Operand; pattern: string; escapeMark: string | undefined; ignoreCase: boolean }
  | { kind: 'null'; left: Operand };

/** A condition. `between`, `is not null`, a bare `regexp_like(…)` and the like are spelt with these. */
export type Filter = Predicate | { kind: 'not'; part: Filter } | { kind: 'and' | 'or'; parts: Filter[] };

/** Throws an error that points at a part of the expression. */
export type Refuse = (cause: string, part: Pick<Placed, 'at'>) => never;

export function conditionOf(filter: Filter, at = 0): Operand {
  return { kind: 'condition', value: '', filter, at };
}

export function typeOf(operand: Operand): Type {
  if (operand.kind === 'name' || operand.kind === 'call') return operand.type ?? 'any';
  if (operand.kind === 'boolean' || operand.kind === 'condition') return 'truth';
  return operand.kind === 'null' ? 'any' : operand.kind;
}

/** Beside a number, values compare as numbers; beside a truth, as truths; and otherwise as text. */
export function comparedAs(left: Operand, right: Operand): Exclude<Type, 'any'> {
  const types = [typeOf(left), typeOf(right)];
  return types.includes('number') ? 'number' : types.includes('truth') ? 'truth' : 'text';
}

/** Whether an item of `left in (…)` is found in one table with the others of its kind, rather than compared alone. */
export function isLookedUp(left: Operand, item: Operand): boolean {
  if (item.kind === 'text') return comparedAs(left, item) === 'text';
  return item.kind === 'number' && plainNumber(item.value)?.includes('.') === false;
}

/** Those joined by `and`, `or` and `not`, without any that lie inside a function's arguments. */
export function predicatesOf(filter: Filter): Predicate[] {
  if ('parts' in filter) return filter.parts.flatMap(predicatesOf);
  return filter.kind === 'not' ? predicatesOf(filter.part) : [filter];
}

export function operandsOf(predicate: Predicate): Operand[] {
  if (predicate.kind === 'compare') return [predicate.left, predicate.right];
  return predicate.kind === 'in' ? [predicate.left, ...predicate.list] : [predicate.left];
}

/** An operand and all that lie within it. */
export function partsOf(operand: Operand, parts: Operand[] = []): Operand[] {
  parts.push(operand);
  if (operand.kind === 'call') for (const argument of operand.args) partsOf(argument, parts);
  if (operand.kind === 'condition')
    for (const inner of predicatesOf(operand.filter).flatMap(operandsOf)) partsOf(inner, parts);
  return parts;
}

/** At any depth. */
export function predicatesWithin(operand: Operand): Predicate[] {
  return partsOf(operand).flatMap((part) => (part.kind === 'condition' ? predicatesOf(part.filter) : []));
}

/** The names that an expression reads, each once. */
export function namesIn(operand: Operand): string[] {
  return namesOf(partsOf(operand));
}

export function filterColumns(filter: Filter): string[] {
  return namesIn(conditionOf(filter));
}

/** The names that stand where a value usually does, and so may be text that lacks its single quotes. */
export function namesInPlaceOfValues(operand: Operand): string[] {
  return namesOf(predicatesWithin(operand).flatMap((predicate) => operandsOf(predicate).slice(1)));
}

function namesOf(operands: Operand[]): string[] {
  return [...new Set(operands.filter(({ kind }) => kind === 'name').map(({ value }) => value))];
}
