/** Guesses what each column of a sample is for, from its name and its values. */
import { DataError, quote } from '../../common/errors.js';
import { type IdColumn, idColumns, OTHER_ID_NAME } from './ids.js';
import {
  allMatch,
  type ColumnProfile,
  hasFewValues,
  NUMBER,
  profile,
  type SampleValue,
  WRITTEN_TIME,
} from './profile.js';

export interface ColumnGuesses {
  time?: ColumnProfile;
  /** The likeliest first. */
  ids: IdColumn[];
  dimensions: ColumnProfile[];
  amounts: ColumnProfile[];
}

const MAX_DIMENSIONS = 4;
const MAX_AMOUNTS = 2;
/** Keys per day are at most the product of the dimensions' sizes. */
const MAX_KEYS = 100_000;

const TIME_NAME = /\b(ts|time|timestamp|datetime|date|dt|day|epoch|at|when)\b/;
/** The event's own time, rather than that of a sign-up or a delivery. */
const OWN_TIME_NAME = /^(event )?(ts|timestamp)$|(^| )event (time|date ?time)$|^occurred at$/;
const SHORT_DATE = /^(\d{1,2}[-/.]\d{1,2}[-/.]\d{2}(\D|$)|\p{L}{3,9},? .*\d{4})/u;
const EPOCH_OR_COMPACT_DATE = /^(\d{9,19}(\.\d+)?|(19|20)\d{6})$/;
const DIMENSION_NAME =
  /\b(country|region|device|platform|os|browser|channel|source|event|type|category|status|method)\b/;
const AMOUNT_NAME = /\b(bytes|amount|revenue|total|quantity|qty|cost|spend|sales)\b/;

/** The likeliest first. A number is a time only if its name says so. */
function timeColumns(columns: ColumnProfile[]): ColumnProfile[] {
  const named = columns.filter(({ words }) => TIME_NAME.test(words));
  const likely = named.filter((column) => allMatch(column, WRITTEN_TIME, SHORT_DATE, EPOCH_OR_COMPACT_DATE));
  const own = likely.filter(({ words }) => OWN_TIME_NAME.test(words));
  return [...new Set([...own, ...likely, ...columns.filter((column) => allMatch(column, WRITTEN_TIME))])];
}

function dimensionColumns(columns: ColumnProfile[]): ColumnProfile[] {
  const candidates = columns.filter((column) => hasFewValues(column) && !OTHER_ID_NAME.test(column.words));
  const named = candidates.filter(({ words }) => DIMENSION_NAME.test(words));
  const others = candidates.filter((column) => column.distinct > 1 && !allMatch(column, NUMBER));
  const chosen = new Set<ColumnProfile>();
  let keys = 1;
  for (const column of new Set([...named, ...others.toSorted((a, b) => a.distinct - b.distinct)])) {
    if (chosen.size === MAX_DIMENSIONS || keys * column.distinct > MAX_KEYS) continue;
    chosen.add(column);
    keys *= column.distinct;
  }
  return columns.filter((column) => chosen.has(column));
}

/** Given each file's `name=value` folders: those that every file has, that vary, and that are no part of a date. */
export function guessFolderDimensions(files: Map<string, string | null>[]): ColumnProfile[] {
  return [...(files[0]?.keys() ?? [])]
    .filter((name) => files.every((folders) => folders.has(name)))
    .map((name) =>
      profile(
        name,
        files.map((folders) => folders.get(name) ?? null),
      ),
    )
    .filter((column) => column.distinct > 1 && !allMatch(column, NUMBER, WRITTEN_TIME));
}

/** With `list`, the fields of its items are judged by their own names. */
export function guessColumns(
  names: string[],
  rows: SampleValue[][],
  folders: ColumnProfile[],
  list?: string,
): ColumnGuesses {
  const ownName = (name: string): string => (list && name.startsWith(`${list}.`) ? name.slice(list.length + 1) : name);
  const columns = names
    .map((name, index) =>
      profile(
        name,
        rows.map((row) => row[index] ?? null),
        ownName(name),
      ),
    )
    .filter(({ values }) => values.length > 0);
  const times = timeColumns(columns);
  const untimed = columns.filter((column) => !times.includes(column));
  const ids = idColumns(untimed);
  const rest = untimed.filter((column) => !ids.some(({ name }) => name === column.name));
  const amounts = rest.filter((column) => AMOUNT_NAME.test(column.words) && allMatch(column, NUMBER));
  const dimensions = dimensionColumns(rest.filter((column) => !amounts.includes(column)));
  dimensions.push(...folders.filter(({ name }) => !names.includes(name)));
  return { time: times[0], ids, dimensions, amounts: amounts.slice(0, MAX_AMOUNTS) };
}

/** With no id, a job counts only rows, which is worth doing if there is something to group them by. */
export function checkCountable(source: string, names: string[], { time, ids, dimensions }: ColumnGuesses): void {
  if (ids.length > 0 || time || (dimensions.length > 0 && names.length > 1)) return;
  throw new DataError(
    `${source} has no column that looks like a time or the id of a user, among ${quote(names.join(', '))}. ` +
      'Count one with `sketchtree count --id`, or write the job file yourself.',
  );
}
