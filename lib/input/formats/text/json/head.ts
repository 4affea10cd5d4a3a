/** What the first records of a JSON file show. The scanner reports any that is malformed. */
import { decodeText, isAsciiText } from '../encoding.js';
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
    const mayHaveWords = json.includes('NaN') || json.includes('Infinity');
    return JSON.parse(mayHaveWords ? json.replace(/([:,[]\s*)(NaN|-?Infinity)(?=\s*[,\]}])/g, '$1null') : json);
  } catch {
    return {};
  }
}

function isObject(value: unknown): value is object {
  return value !== null && typeof value === 'object';
}

/** Also notes the record's lists. Every file of a batch comes here, so it gathers in place. */
function leavesOf(record: unknown, lists: Set<string>): Leaf[] {
  const leaves: Leaf[] = [];
  const walk = (value: unknown, path: string | undefined, items: number[], depth: number): void => {
    if (!isObject(value)) {
      if (path !== undefined) leaves.push({ path, items, value });
    } else if (depth < SAMPLE_DEPTH && Array.isArray(value)) {
      if (items.length === 0 && value.some(isObject)) lists.add(path ?? '');
      for (const [index, item] of value.entries()) walk(item, path, [...items, index], depth + 1);
    } else if (depth < SAMPLE_DEPTH) {
      for (const [key, item] of Object.entries(value)) {
        walk(item, path === undefined ? key : `${path}.${key}`, items, depth + 1);
      }
    }
  };
  walk(record, undefined, [], 0);
  return leaves;
}

export function firstRecords(text: string, { encoding }: Head): FirstRecords {
  const { texts, isLong } = recordTexts(text);
  const lists = new Set<string>();
  const records = texts.map((record) => {
    const json = isAsciiText(record) ? record : decodeText(Buffer.from(record, 'latin1'), encoding);
    return leavesOf(parseOrNothing(json), lists);
  });
  return { records, lists: [...lists], isLong };
}
