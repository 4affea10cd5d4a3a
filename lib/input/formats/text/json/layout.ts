import { DataError } from '../../../../common/errors.js';
import type { InputOptions } from '../../../../job/input-options.js';
import { JsonLayout, LIST_OF_ROWS } from '../../../../kernel/abi/scan.js';
import { findColumn, isInList, matchingColumns, spellingsOf } from '../../column-names.js';
import { badRowError } from '../faults.js';
import type { Head } from '../open.js';
import type { KernelSetup, Scanner, TextLayout } from '../scanner.js';
import { firstRecords, type Leaf } from './head.js';
import { LongRecord } from './long-record.js';

const SAMPLE_BYTES = 1 << 16;

/** Where the columns' values are. Every path but the `strict` ones is also found in other spellings. */
interface Paths {
  columnOfPath: Map<string, number>;
  strict: string[];
  /** The list of `input.unnest`. */
  unnest?: string;
}

interface PathEnd {
  node: number;
  column: number;
}

/** JSON objects: one on each line, end to end, spread over lines, or in an array. */
export function jsonLayout(head: Head, { unnest }: InputOptions): TextLayout {
  const text = head.text.slice(head.start, SAMPLE_BYTES);
  const layout = arrangementOf(text);
  const { records, lists, isLong } = firstRecords(text, head);
  const names = [...new Set(records.flat().map(({ path }) => path))];
  return {
    format: layout === JsonLayout.Compact ? 'jsonl' : 'json',
    names,
    lists,
    isOpenEnded: true,
    dataStart: head.start,
    // Only a reader that saw an array open can tell that it was cut short.
    isSplittable: layout !== JsonLayout.Array && !(isLong && unnest !== undefined),
    start(setup, columns) {
      const paths = pathsOf(columns, names, records, unnest, head);
      const scanner = startScanner(setup, layout, columns, paths, head);
      return unnest === undefined ? scanner : unnesting(scanner, setup, columns, unnest, head);
    },
  };
}

function arrangementOf(text: string): JsonLayout {
  if (/^\s*\[/.test(text)) return JsonLayout.Array;
  const firstObjectGoesOn = /^\s*\{[^}\r\n]*[\r\n]+[ \t]*["}]/.test(text);
  return firstObjectGoesOn ? JsonLayout.Indented : JsonLayout.Compact;
}

/**
 * Whether a record's values, under spellings of one name, show two fields. Equal ones are what a writer sends while it
 * renames a key; but in a list that is not unnested, both would be added.
 */
function showTwoFields(leaves: Leaf[], unnest: string | undefined): boolean {
  const areRivals = (a: Leaf, b: Leaf): boolean => {
    if (a.path === b.path || a.items.some((item, depth) => item !== (b.items[depth] ?? item))) return false;
    const rowLists = Number(unnest !== undefined && isInList(a.path, unnest));
    return a.items.length > rowLists || String(a.value) !== String(b.value);
  };
  return leaves.some((a) => leaves.some((b) => areRivals(a, b)));
}

function pathsOf(
  columns: string[],
  names: string[],
  records: Leaf[][],
  unnest: string | undefined,
  { location }: Head,
): Paths {
  const paths: Paths = { columnOfPath: new Map(columns.map((name, column) => [name, column])), strict: [], unnest };
  for (const [column, name] of columns.entries()) {
    const spellings = spellingsOf(name, names);
    const isSpelling = ({ path }: Leaf): boolean => spellings.includes(path);
    const areFields = spellings.length > 1 && records.some((own) => showTwoFields(own.filter(isSpelling), unnest));
    const best = names[(areFields ? findColumn(name, names, location) : matchingColumns(name, names)[0]) ?? -1] ?? name;
    if (!paths.columnOfPath.has(best)) paths.columnOfPath.set(best, column);
    if (areFields) paths.strict.push(name, best);
  }
  return paths;
}

/** The paths of the objects that lead to `path`. */
function objectsAbove(path: string): string[] {
  return [...path.matchAll(/\./g)].map(({ index }) => path.slice(0, index));
}

/**
 * For each object on the way to a column, the one spelling that stands for it, so that all its fields are found under
 * any. Spellings stay apart above two fields that differ in nothing else.
 */
function sharedSpellings({ columnOfPath, strict, unnest }: Paths): Map<string, string> {
  const paths = [...columnOfPath.keys()];
  const above = [...paths, ...(unnest === undefined ? [] : [`${unnest}.`])].flatMap(objectsAbove);
  const objects = [...new Set(above)].filter((path) => !columnOfPath.has(path));
  const hasRival = (path: string): boolean =>
    strict.includes(path) ||
    spellingsOf(path, paths).some((other) => columnOfPath.get(other) !== columnOfPath.get(path));
  const shared = new Map<string, string>();
  for (const object of objects) {
    const spellings = spellingsOf(object, objects);
    if (spellings.length < 2) continue;
    const below = paths.filter((path) => spellings.some((spelling) => path.startsWith(`${spelling}.`)));
    if (!below.some(hasRival)) shared.set(object, spellings[0] as string);
  }
  return shared;
}

function startScanner(setup: KernelSetup, layout: JsonLayout, columns: string[], paths: Paths, head: Head): Scanner {
  const kernel = setup.engine.exports;
  const root = setup.allocations.adopt(kernel.newJsonNode(-1));
  const leaves = addPaths(setup, root, paths);
  kernel.configureJson(layout, root);
  const isSeen = (index: number): boolean =>
    leaves.some(({ node, column }) => column === index && kernel.isJsonNodeSeen(node));

  const scanner: Scanner = {
    scan: kernel.scanJson,
    seek: kernel.seekJson,
    unseenColumns: () => [
      ...columns.filter((_, index) => !isSeen(index)),
      ...(paths.unnest === undefined || isSeen(LIST_OF_ROWS) ? [] : [paths.unnest]),
    ],
    forgetSeenColumns() {
      for (const { node } of leaves) kernel.setJsonNodeSeen(node, false);
      kernel.clearMemos();
    },
  };
  if (layout !== JsonLayout.Array) return scanner;
  return {
    ...scanner,
    refuseToResume(row) {
      throw badRowError(head.location, row, 'The rest of the array cannot be read.');
    },
    checkEnd() {
      if (!kernel.isJsonArrayClosed()) {
        throw new DataError(`${head.location} ends before its JSON array is closed, so it may have been cut short.`);
      }
    },
  };
}

function unnesting(scanner: Scanner, setup: KernelSetup, columns: string[], list: string, head: Head): Scanner {
  const kernel = setup.engine.exports;
  setup.allocations.adopt(kernel.startUnnesting(columns.length));
  const outer = [...columns.keys()].filter((column) => !isInList(columns[column] ?? '', list));
  for (const column of outer) kernel.markOuterColumn(column);
  const longRecord = new LongRecord(setup, head.location, outer.length > 0);
  return {
    ...scanner,
    scan: kernel.scanJsonItems,
    isInsideRecord: () => Boolean(kernel.isInsideRecord()),
    longRecord,
    forgetSeenColumns() {
      scanner.forgetSeenColumns?.();
      kernel.dropItems();
    },
    release() {
      longRecord.release();
      kernel.dropItems();
    },
  };
}

/** A dot in a path is a step into an object or part of a key, so `a.b` is reached both by `a` then `b` and by `a.b`. */
function addPaths(setup: KernelSetup, root: number, paths: Paths): PathEnd[] {
  const { columnOfPath, strict, unnest } = paths;
  const shared = sharedSpellings(paths);
  const keyOf = (path: string): string => shared.get(path) ?? path;
  const { engine, allocations, alignedColumns } = setup;
  const kernel = engine.exports;
  const listSteps = unnest?.split('.').length ?? 0;
  const nodes = new Map<string, number>();
  /** For each spelling of the list, the node that its key leads to. That leads in turn to the node of its items. */
  const lists = new Map<string, number>();
  const link = (parent: number, key: string, child: number, isLoose: boolean): void => {
    const bytes = Buffer.from(key);
    allocations.adopt(kernel.newJsonEdge(parent, allocations.copy(bytes), bytes.length, child, isLoose));
  };
  const addNode = (key: string, isList: boolean): number => {
    const node = allocations.adopt(kernel.newJsonNode(columnOfPath.get(key) ?? -1));
    nodes.set(key, node);
    const below = [...columnOfPath].filter(
      ([own, column]) => alignedColumns.includes(column) && objectsAbove(`${own}.`).map(keyOf).includes(key),
    );
    const aligned = Int32Array.from([...new Set(below.map(([, column]) => column)), -1]);
    if (below.length > 0) kernel.alignJsonColumns(node, allocations.copy(new Uint8Array(aligned.buffer)));
    if (isList) {
      const list = allocations.adopt(kernel.newJsonNode(LIST_OF_ROWS));
      link(list, '\0', node, false);
      lists.set(key, list);
    }
    return node;
  };
  const linked = new Set<string>();
  const nodeOf = (steps: string[]): number => {
    if (steps.length === 0) return root;
    const path = steps.join('.');
    const key = keyOf(path);
    const isOfItems = unnest !== undefined && isInList(path, unnest);
    const node = nodes.get(key) ?? addNode(key, isOfItems && steps.length === listSteps);
    if (linked.has(path)) return node;
    linked.add(path);
    const isLoose = !strict.some((name) => `${name}.`.startsWith(`${path}.`));
    for (let cut = isOfItems && !lists.has(key) ? listSteps : 0; cut < steps.length; cut++) {
      link(nodeOf(steps.slice(0, cut)), steps.slice(cut).join('.'), lists.get(key) ?? node, isLoose);
    }
    return node;
  };
  const ends = [...columnOfPath].map(([path, column]) => {
    const node = nodeOf(path.split('.'));
    return { node: lists.get(path) ?? node, column };
  });
  if (unnest !== undefined && lists.size === 0) nodeOf(unnest.split('.'));
  return [...ends, ...[...lists.values()].map((node) => ({ node, column: LIST_OF_ROWS }))];
}
