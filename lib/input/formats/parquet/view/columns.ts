/** Finds a view's columns in one file, whose own names and types may be older. */
import type { SchemaElement, SchemaTree } from 'hyparquet';
import { DataError, quote } from '../../../../common/errors.js';
import type { Location } from '../../../../storage/storage.js';
import { dottedName, findPath, lastOf, treeOf, valuePaths } from '../../../view/columns.js';
import type { ColumnPath, ObjectView, ViewColumn } from '../../../view/view.js';
import { looseName, missingColumnError } from '../../column-names.js';
import type { ColumnRequest, ColumnUse } from '../../reader.js';
import { findField, isAnnotated, isItemWrapper, type Leaf, leavesOf } from '../fields.js';
import { ColumnChoice } from '../scan.js';
import type { ListedColumn } from '../unnest.js';

/** Stands for the name of a column that the view does not have. */
const UNWANTED = '\0';
/** After a list's name: whichever of its leaves the file has, since any shows how many items there are. */
const ANY_LEAF = `.${UNWANTED}`;

/** A file's schema, and what its source says of the columns that it lacks. */
export interface ViewedSchema extends Pick<ObjectView, 'constants' | 'needsIds'> {
  schema: SchemaTree;
  location: Location;
}

function nodeOf({ id, storedNames = [] }: ViewColumn, nodes: readonly SchemaTree[]): SchemaTree | undefined {
  const unnumbered = nodes.filter(({ element }) => id === undefined || element.field_id === undefined);
  const folded = storedNames.map((name) => name.toLowerCase());
  return (
    nodes.find(({ element }) => id !== undefined && element.field_id === id) ??
    unnumbered.find(({ element }) => storedNames.includes(element.name)) ??
    // Where names are all there is, writers do not mind their case.
    unnumbered.find(({ element }) => id === undefined && folded.includes(element.name.toLowerCase()))
  );
}

/** What is a UUID or an instant is for the view to say: writers differ in what they mark. */
function markedAs({ type }: ViewColumn, element: SchemaElement): SchemaElement {
  if (type === 'uuid') return { ...element, logical_type: { type: 'UUID' } };
  if (type === 'time' && element.logical_type?.type === 'TIME') {
    return { ...element, logical_type: { ...element.logical_type, isAdjustedToUTC: false } };
  }
  if (type !== 'timestamp' && type !== 'instant') return element;
  const { logical_type: logical, converted_type: converted } = element;
  const older = element.type === 'INT96' ? 'NANOS' : converted?.match(/^TIMESTAMP_(MILLIS|MICROS)$/)?.[1];
  const unit = logical?.type === 'TIMESTAMP' ? logical.unit : (older as 'MILLIS' | 'MICROS' | 'NANOS' | undefined);
  return unit
    ? { ...element, logical_type: { type: 'TIMESTAMP', unit, isAdjustedToUTC: type === 'instant' } }
    : element;
}

/** The file's leaves, under the names that they have in `columns`. */
function renamedLeaves({ schema, location, needsIds }: ViewedSchema, columns: readonly ViewColumn[]): Leaf[] {
  if (needsIds && schema.children.every(({ element }) => element.field_id === undefined)) {
    throw new DataError(`${location} has no field ids, and its table has no name mapping to find its columns by.`);
  }
  const wanted = new Map<SchemaElement, ViewColumn>();
  const renameFields = (group: SchemaTree, fields: readonly ViewColumn[] = []): SchemaTree => {
    const matches = new Map(fields.map((field) => [nodeOf(field, group.children), field]));
    const children = group.children.map((child) => {
      const field = matches.get(child);
      const named = { ...child, element: { ...child.element, name: field?.name ?? UNWANTED } };
      return field ? renameInside(named, field, child.element.name) : named;
    });
    return { ...group, children };
  };
  /** Passes through the groups that only spell out a list or a map. */
  const renameInside = (node: SchemaTree, column: ViewColumn, storedName = node.element.name): SchemaTree => {
    const [repeated] = node.children;
    if (!repeated) {
      const element = markedAs(column, node.element);
      wanted.set(element, column);
      return { ...node, element };
    }
    const isList = isAnnotated(node, 'LIST');
    if (!isList && !isAnnotated(node, 'MAP') && !isAnnotated(node, 'MAP_KEY_VALUE')) {
      return renameFields(node, column.fields);
    }
    if (isList && !isItemWrapper(repeated, storedName)) {
      const item = { ...repeated, element: { ...repeated.element, name: 'array' } };
      return { ...node, children: [renameInside(item, column)] };
    }
    const inner = repeated.children.map((child, index) => (isList || index > 0 ? renameInside(child, column) : child));
    return { ...node, children: [{ ...repeated, children: inner }] };
  };
  const leaves = leavesOf(renameFields(schema, columns));
  for (const leaf of leaves) leaf.wanted = wanted.get(leaf.element);
  return leaves;
}

const isWanted = ({ name }: Leaf): boolean => !name.includes(UNWANTED);

/** The outermost list that a view's column lies in, if there is one. */
export function listAround(path: ColumnPath): ListedColumn['lists'] {
  const depth = path.findIndex(({ repeats }) => repeats);
  return path[depth]?.repeats === 'list' ? [{ name: dottedName(path.slice(0, depth + 1)) }] : [];
}

/** What `chooseByName` can read. A file may be older than a list or than all its fields, so each list has a last resort. */
export function viewedLeaves(file: ViewedSchema, columns: readonly ViewColumn[]): ListedColumn[] {
  const lists = valuePaths(columns).flatMap(listAround);
  const lastResorts = lists.map((list) => ({ name: list.name + ANY_LEAF, lists: [list] }));
  return [...renamedLeaves(file, columns).filter(isWanted), ...lastResorts];
}

function constantOf(path: ColumnPath, { constants, location }: ViewedSchema): string | Uint8Array | null {
  const { slot, fallback, type } = lastOf(path);
  let value = slot === undefined ? undefined : constants?.[slot];
  if (value === undefined && fallback !== undefined && path.length > 1) {
    // It would hold only in the rows whose outer columns are not null.
    throw new DataError(
      `${location} lacks ${quote(dottedName(path))}, and a nested column's default is not supported.`,
    );
  }
  if (value === undefined) value = fallback ?? null;
  return type === 'binary' && value !== null ? Buffer.from(value, 'latin1') : value;
}

/** Whether a file, which has `leaves` of a map, is older than that map or than the field of its values that `name` ends with. */
function isOlderThan(name: string, { fields = [] }: ViewColumn, leaves: readonly Leaf[]): boolean {
  const endsWith = (text: string, path: ColumnPath): boolean =>
    looseName(text).endsWith(`.${looseName(dottedName(path))}`);
  const isAdded = (path: ColumnPath): boolean => !leaves.some((leaf) => leaf.map && endsWith(leaf.name, path));
  return leaves.length === 0 || valuePaths(fields).some((path) => endsWith(name, path) && isAdded(path));
}

/** A batch of the columns that a job names. */
export function chooseByName(
  file: ViewedSchema,
  columns: readonly ViewColumn[],
  requests: readonly ColumnRequest[],
): ColumnChoice {
  const renamed = renamedLeaves(file, columns);
  const leaves = renamed.filter(isWanted);
  const paths = valuePaths(columns);
  const choice = new ColumnChoice();
  for (const [column, request] of requests.entries()) {
    const { name, uses } = request;
    if (name.endsWith(ANY_LEAF)) {
      const leaf = renamed.find(({ lists: [list] }) => list && list.name + ANY_LEAF === name);
      if (leaf) choice.addField(column, { leaf }, uses);
      else choice.constants.set(column, null);
      continue;
    }
    const path = findPath(name, paths, file.location);
    if (!path) throw missingColumnError(request, paths.map(dottedName), file.location);
    const own = dottedName(path);
    const isMap = lastOf(path).repeats === 'map';
    const candidates = leaves.filter((leaf) => (isMap ? leaf.name.startsWith(`${own}.`) : leaf.name === own));
    const field = findField(name, candidates, file.location);
    if (field) choice.addField(column, field, uses);
    else if (!isMap || isOlderThan(name, lastOf(path), candidates))
      choice.constants.set(column, constantOf(path, file));
    else
      throw missingColumnError(
        request,
        candidates.map((leaf) => leaf.name),
        file.location,
      );
  }
  return choice;
}

/** A batch of columns that hold one value in a row. */
export function chooseByPath(file: ViewedSchema, paths: readonly ColumnPath[], uses: ColumnUse[][]): ColumnChoice {
  const choice = new ColumnChoice();
  for (const [column, path] of paths.entries()) {
    const leaf = renamedLeaves(file, treeOf([path])).find(isWanted);
    if (leaf) choice.addField(column, { leaf }, uses[column] ?? ['text']);
    else choice.constants.set(column, constantOf(path, file));
  }
  return choice;
}
