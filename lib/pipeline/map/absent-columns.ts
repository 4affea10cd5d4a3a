/**
 * Each JSON record names its own columns, so only a whole batch can show that one is nowhere. That may be a slip in the
 * job, or a quiet day: with nobody signed in, `coalesce(userId, anonymousId)` is still right.
 * Parquet and Avro declare their columns, so there one that no file has is always a slip.
 */
import { distance } from 'fastest-levenshtein';
import { MissingColumnError, quote, suggest } from '../../common/errors.js';
import {
  conditionOf,
  namesIn,
  type Operand,
  operandsOf,
  partsOf,
  predicatesOf,
  predicatesWithin,
} from '../../expressions/index.js';
import { missingColumnError } from '../../input/formats/column-names.js';
import type { SplitOutcome } from '../../input/formats/reader.js';
import type { AbsentColumn } from '../../store/manifest.js';
import type { BatchColumns, Condition } from './columns.js';

const MOST_SLIPS = 2;
/** Short names are all near each other, as `bot` is to `os`. */
const LETTERS_PER_SLIP = 4;

/** Input columns of which some record must have one, or else the job has nothing to read there. */
interface Need {
  names: string[];
  /** Whether that would leave no row or no key, rather than one metric with nothing in it. */
  isVital: boolean;
  /** Whether a condition says what their absence means, as `errorCode is null` does. */
  isExpected?: boolean;
}

/** The operands that an expression tests for null, or has a fallback for. */
function guardedIn(expression: Operand): Operand[] {
  const tested = predicatesWithin(expression).flatMap((test) => (test.kind === 'null' ? test.left : []));
  const calls = partsOf(expression).filter((part) => part.kind === 'call');
  return [...tested, ...calls.flatMap(({ value, args }) => (value === 'coalesce' ? args.slice(0, -1) : []))];
}

function needsOf({ derivations, filter, conditions, readings }: BatchColumns): Need[] {
  const need = (names: string[], isVital: boolean): Need => ({
    names: names.flatMap((name) => derivations.inputsBehind(name)),
    isVital,
  });
  const needsIn = (condition: Condition, isVital: boolean): Need[] => {
    const whole = conditionOf(condition.filter);
    const expressions = [whole, ...derivations.behind(namesIn(whole)).map(({ expression }) => expression)];
    const guarded = need(expressions.flatMap(guardedIn).flatMap(namesIn), false).names;
    return predicatesOf(condition.filter)
      .flatMap(operandsOf)
      .map((operand) => {
        const { names } = need(namesIn(operand), isVital);
        const isExpected = names.every((name) => guarded.includes(name));
        return { names, isVital: isVital && !isExpected, isExpected };
      });
  };
  return [
    ...(filter ? needsIn(filter, true) : []),
    ...readings.flatMap(({ name, use, where }) =>
      name === undefined ? [] : need([name], where === undefined && !(use === 'number' && derivations.has(name))),
    ),
    ...[...conditions.values()].flatMap((condition) => needsIn(condition, false)),
  ];
}

/** Throws if the job cannot do without a column, and returns the others that a user should hear of. */
export function checkAbsentColumns(columns: BatchColumns, outcome: SplitOutcome, input: string): AbsentColumn[] {
  const { absentColumns, otherColumns, lackingFile } = outcome;
  const undeclared = columns.inputs.find(({ name }) => absentColumns.includes(name));
  if (undeclared && lackingFile !== undefined) throw missingColumnError(undeclared, otherColumns, lackingFile);
  const unread = otherColumns.filter((name) => columns.inputIndexOf(name) < 0);
  const nearTo = (name: string, slips = MOST_SLIPS) =>
    unread.find((other) => distance(name.toLowerCase(), other.toLowerCase()) <= slips);
  const isSlip = (name: string, isExpected = false): boolean =>
    nearTo(name, isExpected ? Math.min(MOST_SLIPS, name.length / LETTERS_PER_SLIP) : MOST_SLIPS) !== undefined;
  const unmet = needsOf(columns).filter(({ names }) => names.every((name) => absentColumns.includes(name)));
  const [missing] = unmet.flatMap(({ names, isVital, isExpected }) =>
    names.filter((name) => isVital || isSlip(name, isExpected)),
  );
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
