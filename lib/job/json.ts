/** From the bytes of a job file to its JSON. */
import { messageOf, UsageError } from '../common/errors.js';

const STRING = String.raw`"(?:[ !#-[\]-\uffff]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"`;
const NUMBER = String.raw`-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?`;
const SPACE = String.raw`[ \t\r\n]*`;
const TOKEN = new RegExp(String.raw`${SPACE}(?:(${STRING}|[[\]{}:,])|${NUMBER}|true|false|null)${SPACE}`, 'gy');
/** A token's kind is its first character, or this for a number, a truth or null. */
const WORD = '0';
const VALUE = `"[{${WORD}`;

/** The kinds of token that may follow one of `kind`. `open` holds the brackets that are open after it. */
function kindsAfter(kind: string, open: string): string {
  const isInObject = open.endsWith('{');
  if (kind === '{') return '"}';
  if (kind === '[') return `${VALUE}]`;
  if (kind === ':') return VALUE;
  if (kind === ',') return isInObject ? '"' : VALUE;
  return open === '' ? '' : isInObject ? ',}' : ',]';
}

/** JSON.parse gives the place of a fault only inside its message, and for some faults not at all. */
function lineOfFault(text: string): number {
  let end = text.length - text.trimStart().length;
  let open = '';
  let expected = VALUE;
  for (const { 0: token, 1: stringOrMark, index } of text.matchAll(TOKEN)) {
    const kind = stringOrMark?.[0] ?? WORD;
    if (!expected.includes(kind)) break;
    end = index + token.length;
    if ('[{'.includes(kind)) open += kind;
    else if (']}'.includes(kind)) open = open.slice(0, -1);
    const isKey = kind === '"' && !expected.includes(WORD);
    expected = isKey ? ':' : kindsAfter(kind, open);
  }
  return text.slice(0, end).split('\n').length;
}

/** Windows tools save JSON with a byte-order mark, or as UTF-16. */
export function parseJson(bytes: Uint8Array): unknown {
  const text = new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8').decode(bytes);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new UsageError(`not valid JSON on line ${lineOfFault(text)}: ${messageOf(error)}`);
  }
}
