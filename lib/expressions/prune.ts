import { Order } from '../kernel/abi/expressions.js';
import { compareText } from './compare.js';
import { compileFilter } from './masks.js';
import { type Filter, filterColumns, ORDERS, operandsOf, type Predicate } from './syntax.js';

interface Bounds {
  min: string;
  max: string;
}

/** What is known of one column in a block of rows: its values other than null lie within `bounds`, if it has any. */
export interface ValueRange {
  bounds: Bounds | undefined;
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
const MAX_TRIED_ROWS = 8;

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
  const names = filterColumns(predicate);
  const [first, ...others] = operandsOf(predicate);
  const isPlain = first?.kind === 'name' && others.every(({ kind }) => kind === 'text');
  const judgeValues = compileValuesJudge(predicate, names);
  return (ranges) => {
    const known = names.flatMap((name) => ranges.get(name) ?? []);
    const [range] = known;
    if (known.length < names.length) return ANYTHING;
    if (!isPlain || !range) return judgeValues(known);
    const { bounds, hasNull } = range;
    if (predicate.kind === 'null') return { passes: hasNull, fails: bounds !== undefined };
    if (!bounds) return { passes: false, fails: false };
    return predicate.kind === 'like' && bounds.min === bounds.max ? judgeValues(known) : judgeBounds(predicate, bounds);
  };
}

/** Bounds say nothing of what a function makes of the values between them, or of how they compare as numbers. */
function compileValuesJudge(predicate: Predicate, names: string[]): (ranges: ValueRange[]) => Outcomes {
  const passes = compileFilter(predicate, names);
  const fails = compileFilter({ kind: 'not', part: predicate }, names);
  return (ranges) => {
    let rows: (string | null)[][] = [[]];
    for (const { bounds, hasNull } of ranges) {
      if (bounds?.min !== bounds?.max || rows.length > MAX_TRIED_ROWS) return ANYTHING;
      const values = [...(bounds ? [bounds.min] : []), ...(hasNull ? [null] : [])];
      rows = rows.flatMap((row) => values.map((value) => [...row, value]));
    }
    return { passes: rows.some(passes), fails: rows.some(fails) };
  };
}

/** For a column compared with text. */
function judgeBounds(predicate: Exclude<Predicate, { kind: 'null' }>, { min, max }: Bounds): Outcomes {
  const holdsText = (text: string) => compareText(min, text) <= 0 && compareText(text, max) <= 0;
  switch (predicate.kind) {
    case 'in': {
      const passes = predicate.list.some(({ value }) => holdsText(value));
      return { passes, fails: !passes || min !== max };
    }
    case 'like': {
      if (predicate.ignoreCase || predicate.escapeMark !== undefined) return ANYTHING;
      const [prefix = ''] = predicate.pattern.split(/[%_]/, 1);
      return { passes: holdsText(prefix) || min.startsWith(prefix), fails: true };
    }
    case 'compare': {
      const { value } = predicate.right;
      const possible =
        (compareText(min, value) < 0 ? Order.Less : 0) |
        (holdsText(value) ? Order.Equal : 0) |
        (compareText(max, value) > 0 ? Order.Greater : 0);
      const wanted = ORDERS[predicate.comparison];
      return { passes: (possible & wanted) !== 0, fails: (possible & ~wanted) !== 0 };
    }
  }
}
