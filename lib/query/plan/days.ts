import { addDays, type Day, isDay } from '../../common/days.js';
import {
  compilePruner,
  type Filter,
  filterColumns,
  operandsOf,
  type Predicate,
  predicatesOf,
  rangeOfValue,
  type ValueRange,
} from '../../expressions/index.js';
import { FIRST_DAY, LAST_DAY } from '../calendar/periods.js';

/** Both ends are included. */
export interface DayRun {
  first: Day;
  last: Day;
}

/** Which days a filter can pass, whatever the other columns hold. */
export class DaySelection {
  readonly #filter: Filter;
  readonly #mayPass: (range: ValueRange) => boolean;
  /** The verdict on every day, of a filter that names none. */
  readonly #always: boolean | undefined;
  readonly #verdicts = new Map<Day | null, boolean>();

  constructor(filter: Filter) {
    const prune = compilePruner(filter);
    this.#filter = filter;
    this.#always = filterColumns(filter).includes('day') ? undefined : prune(new Map());
    this.#mayPass = (range) => this.#always ?? prune(new Map().set('day', range));
  }

  has(day: Day | null): boolean {
    const known = this.#always ?? this.#verdicts.get(day);
    if (known !== undefined) return known;
    const verdict = this.#mayPass(rangeOfValue(day));
    this.#verdicts.set(day, verdict);
    return verdict;
  }

  touches({ first, last }: DayRun): boolean {
    if (first === last) return this.has(first);
    return this.#mayPass({ bounds: { min: first, max: last }, hasNull: false });
  }

  /** The days at which the filter stops, on the sides where it does. */
  limits(): Partial<DayRun> {
    const named = predicatesOf(this.#filter).flatMap(daysNamedIn);
    const [first, last] = [named.sort()[0], named.at(-1)];
    if (!first || !last) return {};
    const goesEarlier = first > FIRST_DAY && this.touches({ first: FIRST_DAY, last: addDays(first, -1) });
    const goesLater = last < LAST_DAY && this.touches({ first: addDays(last, 1), last: LAST_DAY });
    return { first: goesEarlier ? undefined : first, last: goesLater ? undefined : last };
  }
}

/** The days that a predicate compares `day` with; for a pattern, the ends of the month or year that it starts with. */
function daysNamedIn(predicate: Predicate): Day[] {
  const operands = operandsOf(predicate);
  if (!operands.some(({ kind, value }) => kind === 'name' && value === 'day')) return [];
  if (predicate.kind !== 'like') return operands.filter(({ kind }) => kind === 'text').map(({ value }) => value);
  const [, year, month] = /^(\d{4})(?:-(\d{2}))?/.exec(predicate.pattern) ?? [];
  const lastDays = ['31', '30', '29', '28'].map((day) => `${year}-${month ?? '12'}-${day}`);
  return [`${year}-${month ?? '01'}-01`, ...lastDays].filter(isDay);
}

const DAY = { kind: 'name', value: 'day', at: 0 } as const;

export function dayFilter(day: Day | null, comparison: '=' | '>=' | '<=' = '='): Filter {
  if (day === null) return { kind: 'null', left: DAY };
  return { kind: 'compare', left: DAY, comparison, right: { kind: 'text', value: day, at: 0 } };
}

export function daysFilter(days: readonly (Day | null)[]): Filter {
  return valuesFilter(DAY.value, days);
}

export function valuesFilter(column: string, values: readonly (string | null)[]): Filter {
  const left = { ...DAY, value: column };
  const list = [...new Set(values)].flatMap((value) => (value === null ? [] : { kind: 'text' as const, value, at: 0 }));
  const listed: Filter = { kind: 'in', left, list };
  return values.includes(null) ? { kind: 'or', parts: [{ kind: 'null', left }, listed] } : listed;
}
