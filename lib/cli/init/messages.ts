/** Finds the user's id in a column of log messages, which are JSON or `key=value` text among other lines. */

import { spellText } from '../../expressions/index.js';
import type { InputObject, InputSource } from '../../input/formats/reader.js';
import type { PresetFields } from '../../input/presets/fit.js';
import { sampleObject } from '../../input/sample.js';
import { DEFAULT_DISTINCT_TYPE } from '../../metrics/index.js';
import { filesToSample } from './findings.js';
import { namedIdColumns } from './ids.js';
import { profile } from './profile.js';

/** The one pattern both finds the keys here and, in the job, reads one. */
const pairPattern = (key: string): string => String.raw`(?:^|[\s,;[(])${key}=["']?([^\s"',;\])&]+)`;
const PAIR = new RegExp(pairPattern(String.raw`([A-Za-z_][\w.-]*)`), 'g');
const SAMPLED_FILES = 3;
const MAX_DEPTH = 6;

/** A key's name, its value, and the expression that reads it. */
type Found = [name: string, value: string, expression: string];

function scalarsOf(value: unknown, steps: string[]): [steps: string[], value: string][] {
  if (value === null || Array.isArray(value) || steps.length > MAX_DEPTH) return [];
  if (typeof value !== 'object') return [[steps, String(value)]];
  return Object.entries(value).flatMap(([key, item]) => scalarsOf(item, [...steps, key]));
}

function parsedObjectIn(message: string): unknown {
  try {
    return JSON.parse(message.slice(message.indexOf('{'), message.lastIndexOf('}') + 1));
  } catch {
    return undefined;
  }
}

function valuesIn(messages: string[], column: string): Found[] {
  const objects = messages.map(parsedObjectIn);
  // Lambda puts a time, a request id and a level before what a function prints.
  const isPrefixed = messages.some((message, index) => objects[index] && !message.startsWith('{'));
  const json = isPrefixed
    ? String.raw`regexp_extract(${column}, '(?s)\{\s*".*\}')`
    : `if(${column} like '{%', ${column})`;
  const stepOf = (key: string): string => (/^\w+$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`);
  return messages.flatMap((message, index): Found[] =>
    objects[index]
      ? scalarsOf(objects[index], []).map(([steps, value]) => [
          steps.join('.'),
          value,
          `json_extract_scalar(${json}, ${spellText(`$${steps.map(stepOf).join('')}`)})`,
        ])
      : [...message.matchAll(PAIR)].map(([, key = '', value = '']) => [
          key,
          value,
          `regexp_extract(${column}, ${spellText(pairPattern(key.replaceAll('.', '\\.')))}, 1)`,
        ]),
  );
}

/** `fields`, with a first metric that counts the users, if the messages show any. */
export async function withUserOfMessages(
  fields: PresetFields,
  column: string,
  { storage, options }: Pick<InputSource, 'storage' | 'options'>,
  objects: readonly InputObject[],
): Promise<PresetFields> {
  const found: Found[] = [];
  for (const object of filesToSample(objects).slice(0, SAMPLED_FILES)) {
    const { names, rows } = await sampleObject(storage, object, options);
    const messages = rows.flatMap((row) => row[names.indexOf(column)] ?? []);
    for (const value of valuesIn(messages, column)) found.push(value);
  }
  const values = new Map<string, string[]>();
  for (const [name, value] of found) {
    if (!values.has(name)) values.set(name, []);
    values.get(name)?.push(value);
  }
  const [id, fallback] = namedIdColumns([...values].map(([name, own]) => profile(name, own)));
  if (!id) return fields;
  const names = [id.name, ...(fallback?.isAnonymous && !id.isAnonymous ? [fallback.name] : [])];
  const ways = [
    ...new Set(names.flatMap((name) => found.flatMap(([own, , expression]) => (own === name ? expression : [])))),
  ];
  const user = ways.length > 1 ? `coalesce(${ways.join(', ')})` : ways.join('');
  return {
    ...fields,
    derive: { ...fields.derive, user },
    metrics: { users: { type: DEFAULT_DISTINCT_TYPE, column: 'user' }, ...fields.metrics },
  };
}
