import type { SchemaElement, SchemaTree } from 'hyparquet';
import type { Location } from '../../../storage/storage.js';
import type { ViewColumn } from '../../view/view.js';
import { findColumn, looseName } from '../column-names.js';

/** A column that holds values. */
export interface Leaf {
  /** The position of its chunk in each row group. */
  index: number;
  /** The dotted path that the same value has in JSON: without the groups that only spell out a list. */
  name: string;
  element: SchemaElement;
  maxDefinition: number;
  maxRepetition: number;
  /** The lists that it lies in, from the outermost, each with the definition level from which an entry is an item. */
  lists: { name: string; itemDefinition: number }[];
  /** How many of those are read item by item, each item as a cell that holds its own list. The rest are flattened. */
  keptApart?: number;
  /** For a map's value, or a field of it: the map's name, its keys, and what follows a key in a dotted path. */
  map?: { name: string; keys: Leaf; suffix: string };
  /** The type to read it as, which may be wider than its own. */
  wanted?: Pick<ViewColumn, 'type' | 'scale'>;
}

/** What a requested name stands for: a whole column, or the value under one key of a map. */
export interface Field {
  leaf: Leaf;
  lookup?: { keys: Leaf; key: string };
}

type Levels = Pick<Leaf, 'maxDefinition' | 'maxRepetition' | 'lists'>;

export function leavesOf(schema: SchemaTree): Leaf[] {
  const leaves: Leaf[] = [];
  const visit = (node: SchemaTree, path: string[], outer: Levels, wrapsItem: boolean): void => {
    const { element, children } = node;
    const name = path.join('.');
    const levels = levelsBelow(outer, element, name);
    if (children.length === 0) leaves.push({ index: leaves.length, name, element, ...levels });
    const first = leaves.length;
    const isList = isAnnotated(node, 'LIST');
    for (const child of children) {
      const childPath = isList || wrapsItem ? path : [...path, child.element.name];
      visit(child, childPath, levels, isList && isItemWrapper(child, element.name));
    }
    if (isAnnotated(node, 'MAP') || isAnnotated(node, 'MAP_KEY_VALUE')) markMapValues(node, name, leaves.slice(first));
  };
  const top = { maxDefinition: 0, maxRepetition: 0, lists: [] };
  for (const child of schema.children) visit(child, [child.element.name], top, false);
  return leaves;
}

function levelsBelow(outer: Levels, { repetition_type }: SchemaElement, name: string): Levels {
  if (repetition_type === 'OPTIONAL') return { ...outer, maxDefinition: outer.maxDefinition + 1 };
  if (repetition_type !== 'REPEATED') return outer;
  const maxDefinition = outer.maxDefinition + 1;
  const lists = [...outer.lists, { name, itemDefinition: maxDefinition }];
  return { maxDefinition, maxRepetition: lists.length, lists };
}

/** Lists and maps are groups around one repeated child. */
export function isAnnotated({ element, children }: SchemaTree, annotation: string): boolean {
  const matches = element.converted_type === annotation || element.logical_type?.type === annotation;
  return matches && children.length === 1 && children[0]?.element.repetition_type === 'REPEATED';
}

/** In the lists of older writers, the repeated group is itself the item. */
export function isItemWrapper({ element, children }: SchemaTree, listName: string): boolean {
  return children.length === 1 && element.name !== 'array' && element.name !== `${listName}_tuple`;
}

function markMapValues(map: SchemaTree, name: string, [keys, ...values]: Leaf[]): void {
  const [pair] = map.children;
  const [key, value] = pair?.children ?? [];
  if (!keys || !pair || !value || key?.element !== keys.element) return;
  const valueName = `${name}.${pair.element.name}.${value.element.name}`;
  for (const leaf of values) leaf.map = { name, keys, suffix: leaf.name.slice(valueName.length) };
}

export function findField(wanted: string, leaves: readonly Leaf[], location: Location): Field | undefined {
  const names = leaves.map(({ name }) => name);
  const whole = leaves[findColumn(wanted, names, location) ?? -1];
  if (whole) return { leaf: whole };
  const lookups = leaves.flatMap((leaf) => {
    if (!leaf.map) return [];
    const { name, keys, suffix } = leaf.map;
    const key = wanted.slice(name.length + 1, wanted.length - suffix.length);
    return key && looseName(wanted) === looseName(`${name}.${key}${suffix}`) ? { leaf, lookup: { keys, key } } : [];
  });
  // A key may have dots of its own, so `m.k.a.id` also fits the field `id` under the key `k.a`.
  const [field] = lookups.sort((a, b) => a.lookup.key.length - b.lookup.key.length);
  // A key can be looked up where the map is the only thing that repeats.
  return field?.leaf.maxRepetition === 1 ? field : undefined;
}
