export type Comparison = '=' | '!=' | '<' | '<=' | '>' | '>=';

/** `at` is an offset into the filter's text, kept for errors. */
export interface Operand {
  kind: 'name' | 'text' | 'number' | 'boolean';
  value: string;
  at: number;
}

export type Predicate =
  | { kind: 'compare'; left: Operand; comparison: Comparison; right: Operand }
  | { kind: 'in'; left: Operand; list: Operand[] }
  | { kind: 'like'; left: Operand; pattern: string; escapeMark: string | undefined; ignoreCase: boolean }
  | { kind: 'null'; left: Operand };

/** A parsed filter. `between`, `is not null` and the like are spelt with these. */
export type Filter = Predicate | { kind: 'not'; part: Filter } | { kind: 'and' | 'or'; parts: Filter[] };

export function predicatesOf(filter: Filter): Predicate[] {
  if ('parts' in filter) return filter.parts.flatMap(predicatesOf);
  return filter.kind === 'not' ? predicatesOf(filter.part) : [filter];
}

export function operandsOf(predicate: Predicate): Operand[] {
  if (predicate.kind === 'compare') return [predicate.left, predicate.right];
  return predicate.kind === 'in' ? [predicate.left, ...predicate.list] : [predicate.left];
}

/** The names that a filter reads, each once. */
export function filterColumns(filter: Filter): string[] {
  return namesOf(predicatesOf(filter).flatMap(operandsOf));
}

/** The names that a filter compares with a number. */
export function numericColumns(filter: Filter): string[] {
  const operands = predicatesOf(filter).map(operandsOf);
  return namesOf(operands.filter((together) => together.some(({ kind }) => kind === 'number')).flat());
}

/** The names that stand where a value usually does, and so may be text that lacks its single quotes. */
export function namesInPlaceOfValues(filter: Filter): string[] {
  return namesOf(predicatesOf(filter).flatMap((predicate) => operandsOf(predicate).slice(1)));
}

function namesOf(operands: Operand[]): string[] {
  return [...new Set(operands.filter(({ kind }) => kind === 'name').map(({ value }) => value))];
}
