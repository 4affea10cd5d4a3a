import { quote, suggest } from '../../common/errors.js';
import { type Lexicon, Tokens } from '../../expressions/index.js';

export type Operator = '|' | '&' | '-';

/** A set's name, or an operator applied from left to right. */
export type SetExpression = string | { operator: Operator; parts: SetExpression[] };

const LEXICON: Lexicon = [
  ['word', /[\p{L}\p{M}\p{N}_]+/uy],
  ['symbol', /[|&()-]/y],
];

/** Bounds the work per row, and the depth of a chain such as `a | b - c | d - …`. */
const MAX_OPERANDS = 256;

/** `&` binds tighter than `|` and `-`, as INTERSECT does in SQL. */
export function parseExpression(text: string, setNames: readonly string[]): SetExpression {
  const tokens = new Tokens(text, '--expr', LEXICON);
  let operands = 0;

  function chain(operators: readonly Operator[], parsePart: () => SetExpression): SetExpression {
    let left = parsePart();
    for (;;) {
      const operator = operators.find((symbol) => tokens.accept(symbol));
      if (!operator) return left;
      const earlier = typeof left !== 'string' && left.operator === operator ? left.parts : [left];
      left = { operator, parts: [...earlier, parsePart()] };
    }
  }

  function sum(): SetExpression {
    return chain(['|', '-'], () => chain(['&'], operand));
  }

  function operand(): SetExpression {
    if (tokens.accept('(')) {
      const inner = tokens.nested(sum);
      tokens.expect(')');
      return inner;
    }
    const { kind, value } = tokens.current;
    if (kind !== 'word' && kind !== 'name') throw tokens.unexpected('the name of a set');
    if (!setNames.includes(value)) throw tokens.error(`no --set is named ${quote(value)}. ${suggest(value, setNames)}`);
    if (++operands > MAX_OPERANDS) throw tokens.error(`it names sets more than ${MAX_OPERANDS} times.`);
    return tokens.next().value;
  }

  const expression = sum();
  if (tokens.current.kind !== 'end') throw tokens.unexpected('|, &, - or the end');
  return expression;
}

/** From left to right, each once. */
export function setsIn(expression: SetExpression): string[] {
  return typeof expression === 'string' ? [expression] : [...new Set(expression.parts.flatMap(setsIn))];
}

function isUnion(expression: SetExpression): boolean {
  return typeof expression === 'string' || (expression.operator === '|' && expression.parts.every(isUnion));
}

/** Whether HLL can answer: a union, or the intersection of two unions. */
export function suitsHll(expression: SetExpression): boolean {
  if (typeof expression === 'string' || isUnion(expression)) return true;
  return expression.operator === '&' && expression.parts.length === 2 && expression.parts.every(isUnion);
}
