/** Guesses for an Iceberg or Delta Lake table, whose metadata says what a folder's names would only hint at. */

import { dayNumber, dayOfNumber } from '../../common/days.js';
import { DataError } from '../../common/errors.js';
import { plural } from '../../common/numbers.js';
import type { CellValue } from '../../input/cell-values.js';
import { sampleObject } from '../../input/sample.js';
import { DayJudge } from '../../input/sources/table/days.js';
import { canBatchBy, listTable } from '../../input/sources/table/listing.js';
import type { Table } from '../../input/sources/table/table.js';
import { dottedName, lastOf, valuePaths } from '../../input/view/columns.js';
import { withAllRows } from '../../input/view/packing.js';
import type { ColumnPath } from '../../input/view/view.js';
import type { Location, Storage } from '../../storage/storage.js';
import type { DatedLayout } from './batches.js';
import { checkCountable, guessColumns, guessFolderDimensions } from './columns.js';
import type { Findings } from './findings.js';
import { describeGuesses, jobFields } from './job-fields.js';

const SAMPLED_FILES = 5;
const MAX_COLUMNS = 200;
/** A number or a text outside these days was not meant as a time. */
const LIKELY_DAYS = { first: dayNumber('1990-01-01'), last: dayNumber('2100-01-01') };

/** The days of a partition column, if most of its values are likely ones. `pattern` is the column's name. */
async function daysOf(table: Table, path: ColumnPath): Promise<DatedLayout | undefined> {
  const pattern = dottedName(path);
  const files = await table.files({ columns: [], judge: new DayJudge(path, { column: pattern, zone: 'UTC' }) });
  const spans = files.flatMap(({ verdict }) => (verdict && verdict.first <= verdict.last ? [verdict] : []));
  const likely = spans.filter(({ first, last }) => first >= LIKELY_DAYS.first && last <= LIKELY_DAYS.last);
  if (likely.length <= spans.length / 2) return undefined;
  const days = new Set<number>();
  for (const { first, last } of likely) {
    for (let day = first; day <= last; day++) days.add(day);
  }
  const [first, last] = [Math.min(...days), Math.max(...days)];
  return { pattern, firstDay: dayOfNumber(first), lastDay: dayOfNumber(last), emptyDays: last - first + 1 - days.size };
}

export async function lookAtTable(storage: Storage, table: Table, path: Location): Promise<Findings> {
  const paths = valuePaths(table.columns).filter((own) => lastOf(own).type && lastOf(own).repeats !== 'map');
  const { objects } = await listTable(table, {
    path,
    columns: paths.map((own) => ({ name: dottedName(own), uses: [] })),
  });
  if (objects.length === 0) throw new DataError(`The table ${path} has no rows to guess from.`);

  let dated: DatedLayout | undefined;
  for (const { path: column } of table.partitioning) {
    if (canBatchBy(column)) dated ??= await daysOf(table, column);
  }

  // One file shows one value of a partition column, so those are judged by all the files' metadata.
  const constant = table.partitioning.flatMap(({ path: column, isIdentity }) =>
    isIdentity && lastOf(column).type === 'text' && dottedName(column) !== dated?.pattern ? [column] : [],
  );
  const partitions = objects.map(
    ({ view }) =>
      new Map(constant.map((column) => [dottedName(column), view?.constants?.[lastOf(column).slot ?? -1] ?? null])),
  );
  const folders = guessFolderDimensions(partitions);
  const names = paths
    .map(dottedName)
    .filter((name) => !folders.some((folder) => folder.name === name))
    .slice(0, MAX_COLUMNS);

  const stride = Math.ceil(objects.length / SAMPLED_FILES);
  const rows: CellValue[][] = [];
  for (const object of objects.filter((_, index) => (objects.length - 1 - index) % stride === 0)) {
    const sample = await sampleObject(storage, withAllRows(object), {});
    const places = names.map((name) => sample.names.indexOf(name));
    rows.push(...sample.rows.map((row) => places.map((place) => row[place] ?? null)));
  }
  const guesses = guessColumns(names, rows, folders);
  checkCountable(`The table ${path}`, names, guesses);
  return {
    objects,
    kind: table.format,
    basis: `guessing from the table's schema and ${plural(rows.length, 'row')}`,
    path,
    dated,
    input: { batchBy: dated?.pattern },
    fields: jobFields(guesses),
    facts: describeGuesses(guesses, dated),
    notes: table.warnings,
  };
}
