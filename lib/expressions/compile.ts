import { compareBooleans, compareNumbers, compareText } from './compare.js';
import { likeMatcher } from './like.js';
import type { Comparison, Filter, Operand, Predicate } from './syntax.js';

type Values = readonly (string | null)[];

/** SQL's three truth values; null is "unknown". */
export type Truth = boolean | null;
type Test = (values: Values) => Truth;

/** Rewrites a row's value as a plain number before it is compared with one. */
type NumberReader = (text: string) => string;

const AS_WRITTEN: NumberReader = (text) => text;

/** Whether each comparison holds, given the sign of left minus right. */
export const HOLDS: Record<Comparison, (order: number) => boolean> = {
  '=': (order) => order === 0,
  '!=': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

/** A test of rows whose values come in the order of `columns`. As in SQL, a row passes only when the filter is true. */
export function compileFilter(
  filter: Filter,
  columns: readonly string[],
  readNumber = AS_WRITTEN,
): (values: Values) => boolean {
  const test = compileTruth(filter, columns, readNumber);
  return (values) => test(values) === true;
}

export function compileTruth(filter: Filter, columns: readonly string[], readNumber = AS_WRITTEN): Test {
  if ('parts' in filter) {
    const parts = filter.parts.map((part) => compileTruth(part, columns, readNumber));
    return untilDecided(parts, filter.kind === 'or');
  }
  if (filter.kind !== 'not') return compilePredicate(filter, columns, readNumber);
  const part = compileTruth(filter.part, columns, readNumber);
  return (values) => {
    const truth = part(values);
    return truth === null ? null : !truth;
  };
}

/** `or` is decided by the first true part, and `and` by the first false one. */
function untilDecided(parts: Test[], deciding: boolean): Test {
  return (values) => {
    let result: Truth = !deciding;
    for (const part of parts) {
      const truth = part(values);
      if (truth === deciding) return deciding;
      if (truth === null) result = null;
    }
    return result;
  };
}

function compilePredicate(predicate: Predicate, columns: readonly string[], readNumber: NumberReader): Test {
  const left = reader(predicate.left, columns);
  const unlessNull = (test: (value: string) => Truth): Test => {
    return (values) => {
      const value = left(values);
      return value === null ? null : test(value);
    };
  };
  switch (predicate.kind) {
    case 'null':
      return (values) => left(values) === null;
    case 'like':
      return unlessNull(likeMatcher(predicate.pattern, predicate.escapeMark, predicate.ignoreCase));
    case 'compare':
      return compileComparison(predicate.left, predicate.comparison, predicate.right, columns, readNumber);
    case 'in': {
      const isPlain = ({ kind }: Operand) => kind === 'text' && predicate.left.kind === 'name';
      const texts = new Set(predicate.list.filter(isPlain).map(({ value }) => value));
      const others = predicate.list
        .filter((item) => !isPlain(item))
        .map((item) => compileComparison(predicate.left, '=', item, columns, readNumber));
      return untilDecided([unlessNull((value) => texts.has(value)), ...others], true);
    }
  }
}

function compileComparison(
  left: Operand,
  comparison: Comparison,
  right: Operand,
  columns: readonly string[],
  readNumber: NumberReader,
): Test {
  const kinds = [left.kind, right.kind];
  const compare = kinds.includes('number') ? compareNumbers : kinds.includes('boolean') ? compareBooleans : compareText;
  const rewrite = compare === compareNumbers ? readNumber : AS_WRITTEN;
  const readLeft = reader(left, columns, rewrite);
  const readRight = reader(right, columns, rewrite);
  const holds = HOLDS[comparison];
  return (values) => {
    const a = readLeft(values);
    const b = readRight(values);
    const order = a === null || b === null ? null : compare(a, b);
    return order === null ? null : holds(order);
  };
}

function reader(
  { kind, value }: Operand,
  columns: readonly string[],
  rewrite = AS_WRITTEN,
): (values: Values) => string | null {
  if (kind !== 'name') return () => value;
  const index = columns.indexOf(value);
  return (values) => {
    const text = values[index] ?? null;
    return text === null ? null : rewrite(text);
  };
}
