import { DataError, MissingColumnError, quote, suggest } from '../../common/errors.js';
import type { Location } from '../../storage/storage.js';
import type { ColumnRequest, SplitOutcome } from './reader.js';

/** A name whatever its case, its spacing and a leading `#`. */
export function looseName(name: string): string {
  return name
    .replace(/^\s*#/, '')
    .normalize()
    .toLowerCase()
    .replace(/[\s()-]+/g, ' ')
    .trim()
    .replaceAll(' ', '_');
}

/** Spellings that count as one name, from the strictest to the loosest, in which `userId` is `user_id`. */
const FOLDS: ((name: string) => string)[] = [
  (name) => name,
  (name) => name.trim(),
  (name) => name.trim().normalize().toLowerCase(),
  looseName,
  (name) => looseName(name.replace(/(?<=[a-z\d])(?=[A-Z])/g, '_')),
];

/** A name without the marks between its words, as Athena and Glue write `userId`. */
function runTogether(name: string): string {
  return looseName(name).replace(/(?<=[^_.])_(?=[^_.])/g, '');
}

/** Those of `names` that JSON may take for `wanted`: the same but for case and how words are joined, if at all. */
export function spellingsOf(wanted: string, names: readonly string[]): string[] {
  const loosest = [...FOLDS.slice(-2), runTogether].map((fold) => ({ fold, folded: fold(wanted) }));
  // Folding every name of every small file is slow, and all spellings have the same letters and digits.
  const letters = new RegExp(['^', ...(wanted.normalize().match(/[a-z\d]/gi) ?? []), '$'].join('[^a-z\\d]*'), 'i');
  const candidates = names.filter((name) => letters.test(name.normalize()));
  return candidates.filter((name) => loosest.some(({ fold, folded }) => fold(name) === folded));
}

/** The positions of the names that fit `wanted` best: exactly, or else in another spelling. */
export function matchingColumns(wanted: string, names: readonly string[]): number[] {
  for (const fold of FOLDS) {
    const folded = fold(wanted);
    const matches = names.flatMap((name, index) => (fold(name) === folded ? [index] : []));
    if (matches.length > 0) return matches;
  }
  return [];
}

/** Whether `column` is the list of `input.unnest` or a field of its items, in any spelling. */
export function isInList(column: string, list: string): boolean {
  return matchingColumns(list, [column.split('.', list.split('.').length).join('.')]).length > 0;
}

/** The position of `wanted` among a file's names, if it is there. Two that fit equally well are refused. */
export function findColumn(wanted: string, names: readonly string[], location: Location): number | undefined {
  const matches = matchingColumns(wanted, names);
  if (matches.length > 1) {
    const places = matches.slice(0, 2).map((index) => `${index + 1} (${quote(names[index] ?? '')})`);
    throw new DataError(`${location}: columns ${places.join(' and ')} could both be ${quote(wanted)}. Rename one.`);
  }
  return matches[0];
}

/** Whether a column that was not found may be null: not if the file has it in a spelling or shape that is not read. */
export function mayBeAbsent({ name, isOptional }: ColumnRequest, names: readonly string[]): boolean {
  const stepsOf = (path: string): string => runTogether(path).replace(/\.?$/, '.');
  const wanted = stepsOf(name);
  return isOptional === true && !names.map(stepsOf).some((own) => own.startsWith(wanted) || wanted.startsWith(own));
}

export type Absence = Pick<SplitOutcome, 'absentColumns' | 'otherColumns' | 'lackingFile'>;

/** What to report of a file whose schema has `names`, and not `absentColumns`. */
export function absenceOf(absentColumns: string[], names: string[], location: Location): Absence {
  if (absentColumns.length === 0) return { absentColumns, otherColumns: [] };
  return { absentColumns, otherColumns: names, lackingFile: location };
}

export function missingColumnError(
  wanted: ColumnRequest,
  names: readonly string[],
  location: Location,
  advice?: string,
): MissingColumnError {
  const { name } = wanted;
  return new MissingColumnError(name, [
    `${location} has no column ${quote(name)}.`,
    suggest(name, names),
    advice,
    wanted.advice,
  ]);
}
