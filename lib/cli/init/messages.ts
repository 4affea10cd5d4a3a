/** Finds the user's id in a column of log messages, which are JSON or `key=value` text among other lines. */

import { spellText } from '../../expressions/index.js';
import type { InputObject, InputSource } from '../../input/formats/reader.js';
import type { PresetFields } from '../../input/presets/fit.js';
import { sampleObject } from '../../input/sample.js';
import { DEFAULT_DISTINCT_TYPE } from '../../metrics/index.js';
import { filesToSample } from './findings.js';
import { namedIdColumns } from './ids.js';
import { profile, wordsOf } from './profile.js';

const BEFORE_KEY = String.raw`(?:^|[\s,;[(])`;
/** Loggers quote only the values that need it, so a job reads each form whichever the sample shows. */
const VALUE = String.raw`("(?:[^"\\]|\\.)*"|'[^']*'|["']?[^\s"',;\])&]+)`;
const QUOTES = `^["']|["']$`;
/** It only looks ahead at the value, which may hold other pairs. */
const PAIR = new RegExp(String.raw`${BEFORE_KEY}([A-Za-z_][\w.-]*)=(?=${VALUE})`, 'g');
const SAMPLED_FILES = 3;
const MAX_DEPTH = 6;

/** A key's name, its value, and the expression that reads it. */
type Found = [name: string, value: string, expression: string];

/** `userId`, `user_id` and `user.id` are one key. */
const lettersOf = (name: string): string => wordsOf(name).join('');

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

function pairExpression(column: string, key: string): string {
  const pattern = `${BEFORE_KEY}${key.replaceAll('.', '\\.')}=${VALUE}`;
  return `regexp_replace(regexp_extract(${column}, ${spellText(pattern)}, 1), ${spellText(QUOTES)})`;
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
          value.replace(new RegExp(QUOTES, 'g'), ''),
          pairExpression(column, key),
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
  const keys = new Map<string, { name: string; values: string[]; ways: Set<string> }>();
  for (const [name, value, expression] of found) {
    const key = keys.get(lettersOf(name)) ?? { name, values: [], ways: new Set() };
    keys.set(lettersOf(name), key);
    key.values.push(value);
    key.ways.add(expression);
  }
  const [id, fallback] = namedIdColumns([...keys.values()].map(({ name, values }) => profile(name, values)));
  if (!id) return fields;
  const names = [id.name, ...(fallback?.isAnonymous && !id.isAnonymous ? [fallback.name] : [])];
  const ways = names.flatMap((name) => [...(keys.get(lettersOf(name))?.ways ?? [])]);
  const user = ways.length > 1 ? `coalesce(${ways.join(', ')})` : ways.join('');
  return {
    ...fields,
    derive: { ...fields.derive, user },
    metrics: { users: { type: DEFAULT_DISTINCT_TYPE, column: 'user' }, ...fields.metrics },
  };
}
