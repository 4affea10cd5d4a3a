/** The part of a job file that says where things are. A slip here would read the wrong files, and not fail. */
import { quote, UsageError } from '../common/errors.js';
import { checkLocation, resolveLocation } from '../storage/location.js';
import type { Location } from '../storage/storage.js';
import { hasDatePlaceholder, hasDayPlaceholder, runsNumbersTogether } from './date-patterns.js';

/** Other tools' placeholders, which would be taken for a glob: `{YYYY}`, `{day}`, `{yyyy-MM-dd}`. */
const PLACEHOLDER_LOOKALIKE = /\{(date|year|month|day|hour|epoch\w*|[ymdh][ymdh/_-]*)\}/gi;

const GLUE_SCHEME = /^glue:/i;
const GLUE_TABLE = /^glue:\/\/([^/*?{}]+)\/([^/*?{}]+)\/?$/i;

/** Nothing unless the path starts with `glue:`. Glue keeps its names in lower case. */
export function glueName(path: string): { database: string; table: string } | undefined {
  if (!GLUE_SCHEME.test(path)) return undefined;
  const [, database, table] = GLUE_TABLE.exec(path.toLowerCase()) ?? [];
  if (database && table) return { database, table };
  throw new UsageError(`A table in Glue is written glue://database/table, not ${quote(path)}.`);
}

export function inputLocation(path: string, baseFolder: string): Location {
  const glue = glueName(path);
  if (glue) return `glue://${glue.database}/${glue.table}`;
  const unknown = path.match(PLACEHOLDER_LOOKALIKE)?.find((text) => !hasDatePlaceholder(text));
  if (unknown) {
    throw new UsageError(
      `input.path has ${unknown}, but the placeholders are {date}, {yyyy}, {MM}, {dd}, {M}, {d} and {epochMillis}.`,
    );
  }
  if (runsNumbersTogether(path)) {
    throw new UsageError('input.path has {M} and {d} with nothing between them, so 111 would be two dates.');
  }
  if (hasDatePlaceholder(path) && !hasDayPlaceholder(path)) {
    throw new UsageError(
      'input.path has neither {date} nor {dd}, so the batches of different days would count the same files. ' +
        'Add the day, or put * in place of the placeholders to read the whole input as one batch.',
    );
  }
  return resolveLocation(checkLocation(path, 'input.path'), baseFolder);
}

export function storeLocation(store: string, baseFolder: string): Location {
  if (hasDatePlaceholder(store)) throw new UsageError('store takes no date: one store holds every day of the job.');
  // Checked as it is written, since s3:// with no bucket would lose its slashes and pass for a folder.
  const location = resolveLocation(checkLocation(store, 'store'), baseFolder);
  return resolveLocation(location.replace(/(?<=.)\/+$/, ''));
}
