/** From a table's snapshot to the objects of one batch. */
import { type Day, dayNumber } from '../../../common/days.js';
import { DataError, quote } from '../../../common/errors.js';
import type { TimeOptions } from '../../../job/input-options.js';
import type { Location } from '../../../storage/storage.js';
import { missingColumnError } from '../../formats/column-names.js';
import { findList } from '../../formats/parquet/unnest.js';
import { listAround } from '../../formats/parquet/view/columns.js';
import type { ColumnRequest, InputObject } from '../../formats/reader.js';
import { dottedName, findPath, lastOf, treeOf, valuePaths } from '../../view/columns.js';
import type { ColumnPath } from '../../view/view.js';
import { DayJudge } from './days.js';
import type { Table, TableFile } from './table.js';

export interface TableRequest {
  path: Location;
  columns: readonly ColumnRequest[];
  unnest?: string;
  writtenIn?: string;
  /** `time.column` is the job's `input.batchBy`. */
  batch?: { time: TimeOptions; date: Day; nulls?: string[] };
}

export interface TableListing {
  objects: InputObject[];
  /** Changes only with what the batch reads, so a commit to other days leaves it as it is. */
  version: unknown;
  warnings: string[];
}

const TIME_TYPES = ['date', 'timestamp', 'instant', 'text', 'integer'];

function pathOf(request: ColumnRequest, paths: readonly ColumnPath[], table: Location): ColumnPath {
  const path = findPath(request.name, paths, table);
  if (!path) throw missingColumnError(request, paths.map(dottedName), table);
  const { type, fields } = lastOf(path);
  if (type || fields) return path;
  throw new DataError(`${table}: the column ${quote(dottedName(path))} is of a type that is not supported.`);
}

/** The job's columns and, if none of them lies in the list of `input.unnest`, one that does. */
function pathsToRead(paths: readonly ColumnPath[], { columns, unnest, path: table }: TableRequest): ColumnPath[] {
  const named = columns.map((column) => pathOf(column, paths, table));
  if (unnest === undefined) return named;
  const listed = paths.map((path) => ({ lists: listAround(path) }));
  const list = findList(unnest, listed, table);
  const isInList = (path: ColumnPath): boolean => listAround(path)[0]?.name === list;
  return named.some(isInList) ? named : [...named, ...paths.filter(isInList).slice(0, 1)];
}

/** Whether the column has one value in a row, of a type that can hold a time. */
export function canBatchBy(path: ColumnPath): boolean {
  return TIME_TYPES.includes(lastOf(path).type ?? '') && !path.some(({ repeats }) => repeats);
}

function judgeOf(paths: readonly ColumnPath[], { path: table, batch }: TableRequest): DayJudge | undefined {
  if (!batch) return undefined;
  const path = pathOf({ name: batch.time.column, uses: ['time'] }, paths, table);
  if (canBatchBy(path)) return new DayJudge(path, batch.time, { day: dayNumber(batch.date), nulls: batch.nulls });
  throw new DataError(
    `input.batchBy must hold one date or time in each row, but ${quote(dottedName(path))} of ${table} does not.`,
  );
}

function inReadingOrder(files: TableFile[], table: Location): TableFile[] {
  const seen = new Set<Location>();
  for (const { location } of files) {
    if (seen.has(location)) throw new DataError(`${table} lists the file ${location} twice. Remove one entry.`);
    seen.add(location);
  }
  const order = (a = '', b = ''): number => (a < b ? -1 : Number(a > b));
  return files.sort((a, b) => order(a.partition, b.partition) || order(a.location, b.location));
}

/** Each delete file is named once: with the objects' sequence numbers, that says which holds for which. */
function versionOf(objects: readonly InputObject[]): unknown {
  const keyFiles = new Set(objects.flatMap(({ view }) => view?.keyFiles ?? []));
  const positionFiles = new Set(objects.flatMap(({ view }) => view?.positionFiles ?? []));
  return [
    objects[0]?.view?.columns,
    objects.find(({ view }) => view?.day)?.view?.day?.path,
    objects.map(({ location, size, view }) => [location, size, view?.constants, view?.vectors, view?.sequence]),
    [...positionFiles].map(({ location }) => location).sort(),
    [...keyFiles]
      .map(({ location, sequence, key }) => JSON.stringify([location, sequence, key.map((path) => lastOf(path).id)]))
      .sort(),
  ];
}

export async function listTable(table: Table, request: TableRequest): Promise<TableListing> {
  const paths = valuePaths(table.columns);
  const { writtenIn } = request;
  const columns = treeOf(pathsToRead(paths, request));
  const judge = judgeOf(paths, request);
  const files = inReadingOrder(await table.files({ columns, judge, writtenIn }), request.path);
  const objects = files.map(({ location, size, partition: _, verdict, ...rest }) => ({
    location,
    size,
    view: { columns, ...rest, day: verdict && judge?.ruleFor(verdict) },
  }));
  const warnings = [...table.warnings];
  if (judge?.undatedRows) {
    warnings.push(
      `Rows of ${request.path} with no ${quote(dottedName(judge.path))} are in no batch, since input.batchBy gives ` +
        `them no day. Its metadata shows ${judge.undatedRows}.`,
    );
  }
  return { objects, version: versionOf(objects), warnings };
}
