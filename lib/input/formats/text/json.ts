import { DataError } from '../../../common/errors.js';
import { JsonLayout } from '../../../kernel/abi/scan.js';
import { findColumn, matchingColumns, spellingsOf } from '../column-names.js';
import { decodeText } from './encoding.js';
import type { Head } from './open.js';
import type { KernelSetup, Scanner, TextLayout } from './scanner.js';

const SAMPLE_BYTES = 1 << 16;
const SAMPLE_RECORDS = 32;
const SAMPLE_DEPTH = 8;
const STRING_OR_BRACE = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|[{}]/g;

/** Where the columns' values are. Every path but the `strict` ones is also found in other spellings. */
interface Paths {
  columnOfPath: Map<string, number>;
  strict: string[];
}

interface PathEnd {
  node: number;
  column: number;
}

/** JSON objects: one on each line, end to end, spread over lines, or in an array. */
export function jsonLayout(head: Head): TextLayout {
  const text = head.text.slice(head.start, SAMPLE_BYTES);
  const layout = arrangementOf(text);
  const records = firstObjects(text, head).map((record) => leafPaths(record, undefined, 0));
  const names = [...new Set(records.flat())];
  return {
    format: layout === JsonLayout.Compact ? 'jsonl' : 'json',
    names,
    isOpenEnded: true,
    dataStart: head.start,
    // Only a reader that saw an array open can tell that it was cut short.
    isSplittable: layout !== JsonLayout.Array,
    start: (setup, columns) => startScanner(setup, layout, columns, pathsOf(columns, names, records, head), head),
  };
}

function arrangementOf(text: string): JsonLayout {
  if (/^\s*\[/.test(text)) return JsonLayout.Array;
  const firstObjectGoesOn = /^\s*\{[^}\r\n]*[\r\n]+[ \t]*["}]/.test(text);
  return firstObjectGoesOn ? JsonLayout.Indented : JsonLayout.Compact;
}

/** They only show how names are spelled. The scanner reports any that is malformed. */
function firstObjects(text: string, head: Head): unknown[] {
  const objects: unknown[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: token, index } of text.matchAll(STRING_OR_BRACE)) {
    if (token === '{' && depth++ === 0) start = index;
    if (token !== '}' || depth === 0 || --depth > 0) continue;
    objects.push(parseOrNothing(decodeText(Buffer.from(text.slice(start, index + 1), 'latin1'), head.encoding)));
    if (objects.length === SAMPLE_RECORDS) break;
  }
  return objects;
}

function parseOrNothing(json: string): unknown {
  try {
    return JSON.parse(json.replace(/([:,[]\s*)(NaN|-?Infinity)(?=\s*[,\]}])/g, '$1null'));
  } catch {
    return {};
  }
}

function leafPaths(value: unknown, path: string | undefined, depth: number): string[] {
  if (value === null || typeof value !== 'object') return path === undefined ? [] : [path];
  if (depth === SAMPLE_DEPTH) return [];
  if (Array.isArray(value)) return value.flatMap((item) => leafPaths(item, path, depth + 1));
  return Object.entries(value).flatMap(([key, item]) =>
    leafPaths(item, path === undefined ? key : `${path}.${key}`, depth + 1),
  );
}

/** `records` holds the names in each of the first records. Two spellings in one record are two fields. */
function pathsOf(columns: string[], names: string[], records: string[][], { location }: Head): Paths {
  const paths: Paths = { columnOfPath: new Map(columns.map((name, column) => [name, column])), strict: [] };
  for (const [column, name] of columns.entries()) {
    const spellings = spellingsOf(name, names);
    const areFields =
      spellings.length > 1 && records.some((own) => spellings.filter((spelling) => own.includes(spelling)).length > 1);
    const best = names[(areFields ? findColumn(name, names, location) : matchingColumns(name, names)[0]) ?? -1] ?? name;
    if (!paths.columnOfPath.has(best)) paths.columnOfPath.set(best, column);
    if (areFields) paths.strict.push(name, best);
  }
  return paths;
}

function startScanner(setup: KernelSetup, layout: JsonLayout, columns: string[], paths: Paths, head: Head): Scanner {
  const kernel = setup.engine.exports;
  const root = setup.allocations.adopt(kernel.newJsonNode(-1));
  const leaves = addPaths(setup, root, paths);
  kernel.configureJson(layout, root);

  const scanner: Scanner = {
    scan: kernel.scanJson,
    seek: kernel.seekJson,
    unseenColumns: () =>
      columns.filter((_, index) => !leaves.some(({ node, column }) => column === index && kernel.isJsonNodeSeen(node))),
    forgetSeenColumns() {
      for (const { node } of leaves) kernel.setJsonNodeSeen(node, false);
      kernel.clearMemos();
    },
  };
  if (layout !== JsonLayout.Array) return scanner;
  return {
    ...scanner,
    refuseToResume({ line, cause, detail }) {
      throw new DataError(`${head.location}, line ${line}: ${cause}: ${detail}. The rest of the array cannot be read.`);
    },
    checkEnd() {
      if (!kernel.isJsonArrayClosed()) {
        throw new DataError(`${head.location} ends before its JSON array is closed, so it may have been cut short.`);
      }
    },
  };
}

/** A dot in a path is a step into an object or part of a key, so `a.b` is reached both by `a` then `b` and by `a.b`. */
function addPaths(setup: KernelSetup, root: number, { columnOfPath, strict }: Paths): PathEnd[] {
  const { engine, allocations, alignedColumns = [] } = setup;
  const kernel = engine.exports;
  const nodes = new Map<string, number>();
  const nodeOf = (steps: string[]): number => {
    if (steps.length === 0) return root;
    const path = steps.join('.');
    const known = nodes.get(path);
    if (known !== undefined) return known;
    const node = allocations.adopt(kernel.newJsonNode(columnOfPath.get(path) ?? -1));
    nodes.set(path, node);
    const below = [...columnOfPath].filter(
      ([own, column]) => own.startsWith(`${path}.`) && alignedColumns.includes(column),
    );
    const aligned = Int32Array.from([...below.map(([, column]) => column), -1]);
    if (below.length > 0) kernel.alignJsonColumns(node, allocations.copy(new Uint8Array(aligned.buffer)));
    const isLoose = !strict.some((name) => `${name}.`.startsWith(`${path}.`));
    for (const cut of steps.keys()) {
      const key = Buffer.from(steps.slice(cut).join('.'));
      const parent = nodeOf(steps.slice(0, cut));
      allocations.adopt(kernel.newJsonEdge(parent, allocations.copy(key), key.length, node, isLoose));
    }
    return node;
  };
  return [...columnOfPath].map(([path, column]) => ({ node: nodeOf(path.split('.')), column }));
}
