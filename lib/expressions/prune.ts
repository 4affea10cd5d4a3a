import { compareText } from './compare.js';
import { compileTruth, HOLDS } from './compile.js';
import { type Filter, filterColumns, type Predicate } from './syntax.js';

/** What is known of one column in a block of rows: its values other than null lie within `bounds`, if it has any. */
export interface ValueRange {
  bounds: { min: string; max: string } | undefined;
  hasNull: boolean;
}

/** A column that is not there could hold anything. */
export type ValueRanges = ReadonlyMap<string, ValueRange>;

/** Whether some row of the block might make the filter true, and whether some row might make it false. */
interface Outcomes {
  passes: boolean;
  fails: boolean;
}
type Judge = (ranges: ValueRanges) => Outcomes;

const ANYTHING: Outcomes = { passes: true, fails: true };

export function rangeOfValue(value: string | null): ValueRange {
  return { bounds: value === null ? undefined : { min: value, max: value }, hasNull: value === null };
}

/** A test that is false only for blocks in which no row can pass the filter. */
export function compilePruner(filter: Filter): (ranges: ValueRanges) => boolean {
  const judge = compileJudge(filter);
  return (ranges) => judge(ranges).passes;
}

function compileJudge(filter: Filter): Judge {
  if ('parts' in filter) {
    const parts = filter.parts.map(compileJudge);
    const [forPassing, forFailing] =
      filter.kind === 'and' ? (['every', 'some'] as const) : (['some', 'every'] as const);
    return (ranges) => {
      const outcomes = parts.map((part) => part(ranges));
      return {
        passes: outcomes[forPassing](({ passes }) => passes),
        fails: outcomes[forFailing](({ fails }) => fails),
      };
    };
  }
  if (filter.kind !== 'not') return compilePredicateJudge(filter);
  const part = compileJudge(filter.part);
  return (ranges) => {
    const { passes, fails } = part(ranges);
    return { passes: fails, fails: passes };
  };
}

function compilePredicateJudge(predicate: Predicate): Judge {
  const [name, ...otherNames] = filterColumns(predicate);
  if (name === undefined || otherNames.length > 0) return () => ANYTHING;
  const test = compileTruth(predicate, [name]);
  return (ranges) => {
    const range = ranges.get(name);
    if (!range) return ANYTHING;
    const { bounds, hasNull } = range;
    const truths = hasNull ? [test([null])] : [];
    if (bounds) truths.push(...(bounds.min === bounds.max ? [test([bounds.min])] : truthsWithin(predicate, bounds)));
    return { passes: truths.includes(true), fails: truths.includes(false) };
  };
}

/** Bounds are in text order, which says nothing about how values compare as numbers. */
function truthsWithin(predicate: Predicate, { min, max }: { min: string; max: string }): boolean[] {
  const holdsText = (text: string) => compareText(min, text) <= 0 && compareText(text, max) <= 0;
  switch (predicate.kind) {
    case 'null':
      return [false];
    case 'in':
      return [false, predicate.list.some(({ kind, value }) => kind !== 'text' || holdsText(value))];
    case 'like': {
      if (predicate.ignoreCase || predicate.escapeMark !== undefined) return [false, true];
      const [prefix = ''] = predicate.pattern.split(/[%_]/, 1);
      return [false, holdsText(prefix) || min.startsWith(prefix)];
    }
    case 'compare': {
      const { kind, value } = predicate.right;
      if (kind !== 'text') return [false, true];
      const orders = [compareText(min, value), compareText(max, value), ...(holdsText(value) ? [0] : [])];
      return orders.map(HOLDS[predicate.comparison]);
    }
  }
}
