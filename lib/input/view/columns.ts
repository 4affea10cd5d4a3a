/** Finding a job's names in a tree of columns. */
import type { Location } from '../../storage/storage.js';
import { findColumn, looseName } from '../formats/column-names.js';
import type { ColumnPath, ViewColumn } from './view.js';

export function dottedName(path: ColumnPath): string {
  return path.map(({ name }) => name).join('.');
}

export function lastOf(path: ColumnPath): ViewColumn {
  return path.at(-1) as ViewColumn;
}

/** The path to each column that holds values. A map counts as one, since its keys are not known. */
export function valuePaths(columns: readonly ViewColumn[], above: ColumnPath = []): ColumnPath[] {
  return columns.flatMap((column) =>
    column.fields && column.repeats !== 'map' ? valuePaths(column.fields, [...above, column]) : [[...above, column]],
  );
}

/** The column of that name, or else the map in which it names a key. */
export function findPath(name: string, paths: readonly ColumnPath[], location: Location): ColumnPath | undefined {
  const isMap = (path: ColumnPath): boolean => lastOf(path).repeats === 'map';
  const plain = paths.filter((path) => !isMap(path));
  return (
    plain[findColumn(name, plain.map(dottedName), location) ?? -1] ??
    paths.find((path) => isMap(path) && looseName(name).startsWith(`${looseName(dottedName(path))}.`))
  );
}

/** The least tree that has all of `paths`. */
export function treeOf(paths: readonly ColumnPath[]): ViewColumn[] {
  const tops = new Map(paths.flatMap(([top]) => (top ? [[top.id ?? top.name, top] as const] : [])));
  return [...tops].map(([key, top]) => {
    const below = paths.filter(([first, next]) => next && (first?.id ?? first?.name) === key);
    return below.length > 0 ? { ...top, fields: treeOf(below.map((path) => path.slice(1))) } : top;
  });
}
