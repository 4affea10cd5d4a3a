/** What the first records of a JSON file show. The scanner reports any that is malformed. */
import { decodeText } from '../encoding.js';
import type { Head } from '../open.js';

const SAMPLE_RECORDS = 32;
const SAMPLE_DEPTH = 8;
const STRING_OR_BRACKET = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|[{}[\]]/g;

export interface Leaf {
  /** Dotted. */
  path: string;
  /** Its position in each list that it lies in. */
  items: number[];
  value: unknown;
}

export interface FirstRecords {
  /** The values of each record. */
  records: Leaf[][];
  /** The paths of the lists of objects that lie in no other list. */
  lists: string[];
  /** Whether even the first record runs on past the text. */
  isLong: boolean;
}

/** A first record that does not end is closed after the last object or list in it that does. */
function recordTexts(text: string): { texts: string[]; isLong: boolean } {
  const texts: string[] = [];
  let closers = '';
  let start = 0;
  let cut = { end: 0, closers };
  for (const { 0: token, index } of text.matchAll(STRING_OR_BRACKET)) {
    if (token.startsWith('"') || (closers === '' && token !== '{')) continue;
    if (closers === '') start = index;
    if (token === '{' || token === '[') {
      closers += token === '{' ? '}' : ']';
      continue;
    }
    closers = closers.slice(0, token === '}' ? closers.lastIndexOf('}') : closers.endsWith(']') ? -1 : undefined);
    cut = { end: index + 1, closers };
    if (closers === '' && texts.push(text.slice(start, index + 1)) === SAMPLE_RECORDS) break;
  }
  if (texts.length > 0 || closers === '') return { texts, isLong: false };
  return { texts: [text.slice(start, cut.end) + [...cut.closers].reverse().join('')], isLong: true };
}

function parseOrNothing(json: string): unknown {
  try {
    return JSON.parse(json.replace(/([:,[]\s*)(NaN|-?Infinity)(?=\s*[,\]}])/g, '$1null'));
  } catch {
    return {};
  }
}

function isObject(value: unknown): value is object {
  return value !== null && typeof value === 'object';
}

function leavesOf(value: unknown, path: string | undefined, items: number[], depth: number): Leaf[] {
  if (!isObject(value)) return path === undefined ? [] : [{ path, items, value }];
  if (depth === SAMPLE_DEPTH) return [];
  if (Array.isArray(value)) return value.flatMap((item, index) => leavesOf(item, path, [...items, index], depth + 1));
  return Object.entries(value).flatMap(([key, item]) =>
    leavesOf(item, path === undefined ? key : `${path}.${key}`, items, depth + 1),
  );
}

function listPaths(value: unknown, steps: string[]): string[] {
  if (!isObject(value) || steps.length === SAMPLE_DEPTH) return [];
  if (Array.isArray(value)) return value.some(isObject) ? [steps.join('.')] : [];
  return Object.entries(value).flatMap(([key, item]) => listPaths(item, [...steps, key]));
}

export function firstRecords(text: string, { encoding }: Head): FirstRecords {
  const { texts, isLong } = recordTexts(text);
  const records = texts.map((record) => parseOrNothing(decodeText(Buffer.from(record, 'latin1'), encoding)));
  return {
    records: records.map((record) => leavesOf(record, undefined, [], 0)),
    lists: [...new Set(records.flatMap((record) => listPaths(record, [])))],
    isLong,
  };
}
