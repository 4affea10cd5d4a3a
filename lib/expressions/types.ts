/** The checks that the parser makes as it builds each part. */
import { quote } from '../common/errors.js';
import { isNumber } from './compare.js';
import { type Parameter, parameterOf, type SqlFunction } from './functions/list.js';
import {
  type Call,
  comparedAs,
  type Filter,
  isLookedUp,
  type Operand,
  operandsOf,
  predicatesOf,
  type Refuse,
  type Type,
  typeOf,
} from './syntax.js';

/** Twice what brackets alone can reach. */
const MAX_LEVELS = 400;
const MAX_PARTS = 1_000_000;
const TYPE_NAMES: Record<Type, string> = { any: 'a column', text: 'text', number: 'a number', truth: 'a condition' };

export function asFilter(operand: Operand, refuse: Refuse): Filter {
  if (operand.kind === 'condition') return operand.filter;
  const type = typeOf(operand);
  if (type === 'text' || type === 'number')
    refuse(`this is ${TYPE_NAMES[type]}, where a condition is needed.`, operand);
  return { kind: 'compare', left: operand, comparison: '=', right: { kind: 'boolean', value: 'true', at: operand.at } };
}

function checkNumber(operand: Operand, refuse: Refuse): void {
  if (typeOf(operand) === 'truth') refuse('this is a condition, where a number is needed.', operand);
  if (operand.kind === 'text' && !isNumber(operand.value)) refuse(`${quote(operand.value)} is not a number.`, operand);
}

/** Two literals may always be compared, and are unknown if they do not fit. */
export function checkComparison(left: Operand, right: Operand, refuse: Refuse): void {
  const sides = [left, right];
  for (const side of sides)
    if (side.kind === 'null') refuse('nothing equals null. Write "is null" or "is not null".', side);
  const hasUnknown = sides.some(({ kind }) => kind === 'call' || kind === 'name' || kind === 'condition');
  if (hasUnknown && comparedAs(left, right) === 'number') for (const side of sides) checkNumber(side, refuse);
}

function checkArgument(name: string, parameter: Parameter, argument: Operand, refuse: Refuse): void {
  if (parameter === 'condition') asFilter(argument, refuse);
  else if (parameter === 'number') checkNumber(argument, refuse);
  else if (parameter === 'literal') {
    if (argument.kind !== 'text') refuse(`${name} needs text in single quotes here.`, argument);
  } else if (parameter !== 'value' && typeOf(argument) === 'truth') {
    refuse(`this is a condition, where ${name} needs ${parameter === 'time' ? 'a time' : 'text'}.`, argument);
  }
}

/** Text mixes with numbers, since a number has a text. */
function commonType(values: Operand[], refuse: Refuse): Type {
  const types = new Set(values.map(typeOf));
  if (!types.has('truth')) return types.has('text') ? 'text' : types.has('number') ? 'number' : 'any';
  for (const value of values) asFilter(value, refuse);
  return 'truth';
}

export function typedCall(definition: SqlFunction, args: Operand[], at: number, refuse: Refuse): Call {
  const { name, parameters, least = parameters.length, repeats, result } = definition;
  if (args.length < least || (args.length > parameters.length && !repeats)) {
    const range = repeats
      ? `at least ${least}`
      : least < parameters.length
        ? `${least} or ${parameters.length}`
        : least;
    refuse(`${name} takes ${range} argument${range === 1 ? '' : 's'}, not ${args.length}.`, { at });
  }
  const parameterAt = (index: number): Parameter => parameterOf(definition, index, args.length);
  for (const [index, argument] of args.entries()) checkArgument(name, parameterAt(index), argument, refuse);
  definition.settings?.(args, refuse);
  const values = args.filter((_, index) => parameterAt(index) === 'value');
  return { kind: 'call', value: name, args, at, type: result ?? commonType(values, refuse) };
}

/**
 * Bounds the tree that is walked and evaluated. `a + b + …` deepens it with no bracket, and `between`, `in` and
 * `case x` repeat an operand, so nesting those multiplies it at each level.
 */
export function checkSize(expression: Operand, refuse: Refuse): void {
  let parts = 0;
  const visit = (operand: Operand, level: number): void => {
    if (level > MAX_LEVELS) refuse(`it is nested more than ${MAX_LEVELS} deep.`, operand);
    if (++parts > MAX_PARTS) refuse('it has too many parts. Name some of them in derive.', expression);
    if (operand.kind === 'call') for (const argument of operand.args) visit(argument, level + 1);
    if (operand.kind !== 'condition') return;
    for (const predicate of predicatesOf(operand.filter)) {
      for (const inner of operandsOf(predicate)) visit(inner, level + 1);
      if (predicate.kind !== 'in') continue;
      const { left, list } = predicate;
      const lookUps = new Set(list.map((item) => (isLookedUp(left, item) ? item.kind : item)));
      for (let repeat = 1; repeat < lookUps.size; repeat++) visit(left, level + 1);
    }
  };
  visit(expression, 0);
}
