/**
 * Each JSON record names its own columns, so only a whole batch can show that one is nowhere. That may be a slip in the
 * job, or a quiet day: with nobody signed in, `coalesce(userId, anonymousId)` is still right.
 */
import { distance } from 'fastest-levenshtein';
import { MissingColumnError, quote, suggest } from '../../common/errors.js';
import { namesIn, operandsOf, predicatesOf } from '../../expressions/index.js';
import type { SplitOutcome } from '../../input/formats/reader.js';
import type { AbsentColumn } from '../../store/manifest.js';
import type { BatchColumns, Condition } from './columns.js';

const MOST_SLIPS = 2;

/** Input columns of which some record must have one, or else the job has nothing to read there. */
interface Need {
  names: string[];
  /** Whether that would leave no row or no key, rather than one metric with nothing in it. */
  isVital: boolean;
}

function needsOf({ derivations, filter, conditions, readings }: BatchColumns): Need[] {
  const need = (names: string[], isVital: boolean): Need => ({
    names: names.flatMap((name) => derivations.inputsBehind(name)),
    isVital,
  });
  const operandsIn = (condition: Condition) => predicatesOf(condition.filter).flatMap(operandsOf);
  return [
    ...(filter ? operandsIn(filter) : []).map((operand) => need(namesIn(operand), true)),
    ...readings.flatMap(({ name, use, where }) =>
      name === undefined ? [] : need([name], where === undefined && !(use === 'number' && derivations.has(name))),
    ),
    ...[...conditions.values()].flatMap(operandsIn).map((operand) => need(namesIn(operand), false)),
  ];
}

/** Throws if the job cannot do without a column, and returns the others that a user should hear of. */
export function checkAbsentColumns(columns: BatchColumns, outcome: SplitOutcome, input: string): AbsentColumn[] {
  const { absentColumns, otherColumns } = outcome;
  const unread = otherColumns.filter((name) => columns.inputIndexOf(name) < 0);
  const nearTo = (name: string) =>
    unread.find((other) => distance(name.toLowerCase(), other.toLowerCase()) <= MOST_SLIPS);
  const unmet = needsOf(columns).filter(({ names }) => names.every((name) => absentColumns.includes(name)));
  const [missing] = unmet.flatMap(({ names, isVital }) => (isVital ? names : names.filter(nearTo)));
  if (missing !== undefined) {
    const problem = `No record at ${input} has the column ${quote(missing)}.`;
    const { advice } = columns.inputs[columns.inputIndexOf(missing)] ?? {};
    const known = [...otherColumns, ...columns.derivations.names.filter((name) => name !== missing)];
    throw new MissingColumnError(missing, [problem, suggest(missing, known), advice]);
  }
  return absentColumns
    .map((name) => ({ name, near: nearTo(name) }))
    .filter(({ name, near }) => near !== undefined || unmet.some(({ names }) => names.includes(name)));
}

/** For a batch with no rows: throws if it has records, and none of them has the list of `input.unnest`. */
export function checkList(list: string | undefined, outcomes: readonly SplitOutcome[], input: string): void {
  const names = outcomes.flatMap(({ otherColumns }) => otherColumns);
  if (list === undefined || names.length === 0 || !outcomes.every((own) => own.absentColumns.includes(list))) return;
  const lists = new Set(names.map((name) => name.split('.', list.split('.').length).join('.')));
  throw new MissingColumnError(list, [`No record at ${input} has the list ${quote(list)}.`, suggest(list, [...lists])]);
}
