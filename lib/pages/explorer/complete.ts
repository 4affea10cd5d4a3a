/** Completes a filter that is half written, and so cannot be parsed: the few pieces before the caret decide. */
import pMap from 'p-map';
import { spellName, spellText } from '../../expressions/index.js';
import type { Completion, Completions, Typed } from './calls.js';
import type { Source } from './source.js';
import { distanceFrom, MAX_VALUES, valuesLike } from './values.js';

/** A bare word is looked for in this many dimensions, those that are split into words first. */
const MAX_SEARCHED = 6;
/** Well inside the limit of a `like` pattern. */
const MAX_TYPED_LENGTH = 200;
const PIECE = /(['"`])((?:(?!\1).|\1\1)*)(\1?)|([\p{L}\p{M}\p{N}_@$.]+)|[<>!=]+|\S/gsu;
const EQUALITIES = ['=', '==', '!=', '<>'];
const BEFORE_NAME = ['and', 'or', 'not', '('];
const TESTS = ['= ', '!= ', 'in (', "like '", 'is null', 'is not null'];

interface Piece {
  kind: 'text' | 'name' | 'word' | 'symbol';
  value: string;
  start: number;
  end: number;
  /** It has both of its quotes. */
  isClosed: boolean;
}

function piecesOf(text: string): Piece[] {
  return [...text.matchAll(PIECE)].map((match) => {
    const [whole, mark, inner = '', closing, word] = match;
    return {
      kind: mark === "'" ? 'text' : mark ? 'name' : word ? 'word' : 'symbol',
      value: mark ? inner.replaceAll(mark + mark, mark) : whole,
      start: match.index,
      end: match.index + whole.length,
      isClosed: Boolean(closing),
    };
  });
}

const syntaxOf = (piece: Piece | undefined): string =>
  piece?.kind === 'word' || piece?.kind === 'symbol' ? piece.value.toLowerCase() : '';

/** The name that the next value is compared with, after `name =` or inside `name in (…`. */
function comparedName(before: Piece[]): { name?: string; inList: boolean } | undefined {
  const last = syntaxOf(before.at(-1));
  if (EQUALITIES.includes(last)) return { name: before.at(-2)?.value, inList: false };
  const bracket = before.findLastIndex((piece) => ['(', ')'].includes(syntaxOf(piece)));
  if (![',', '('].includes(last) || syntaxOf(before[bracket]) !== '(' || syntaxOf(before[bracket - 1]) !== 'in')
    return undefined;
  return { name: before[bracket - (syntaxOf(before[bracket - 2]) === 'not' ? 3 : 2)]?.value, inList: true };
}

async function conditionsLike(source: Source, typed: string, span: Typed['span']): Promise<Completion[]> {
  const searched = source.dataset.schema.dimensions
    .toSorted((a, b) => Number(b.split === 'words') - Number(a.split === 'words'))
    .slice(0, MAX_SEARCHED);
  const found = await pMap(searched, async ({ name }) =>
    (await valuesLike(source, name, typed, span)).map((value, rank) => ({ name, value, rank })),
  );
  return found
    .flat()
    .sort((a, b) => distanceFrom(typed, a.value) - distanceFrom(typed, b.value) || a.rank - b.rank)
    .slice(0, MAX_VALUES)
    .map(({ name, value }) => ({
      label: value,
      detail: name,
      text: `${spellName(name)} = ${spellText(value)}`,
      isWhole: true,
    }));
}

async function optionsAfter(
  source: Source,
  before: Piece[],
  typed: string,
  span: Typed['span'],
): Promise<Completion[]> {
  const dimensions = source.dataset.schema.dimensions.map(({ name }) => name);
  const compared = comparedName(before);
  if (compared) {
    if (compared.name === undefined || !dimensions.includes(compared.name)) return [];
    const values = await valuesLike(source, compared.name, typed, span);
    return values.map((label) => ({ label, detail: '', text: spellText(label), isWhole: !compared.inList }));
  }
  const last = before.at(-1);
  if (!last || BEFORE_NAME.includes(syntaxOf(last))) {
    const names = dimensions
      .filter((name) => name.toLowerCase().includes(typed.toLowerCase()))
      .map((name) => ({ label: name, detail: 'dimension', text: `${spellName(name)} = `, isWhole: false }));
    return typed ? [...names, ...(await conditionsLike(source, typed, span))] : names;
  }
  if (last.kind === 'text' || !dimensions.includes(last.value)) return [];
  return TESTS.filter((test) => test.startsWith(typed.toLowerCase())).map((text) => ({
    label: text.replace(/ [(']?$/, ''),
    detail: '',
    text,
    isWhole: text.endsWith('null'),
  }));
}

export async function complete(source: Source, { text, caret, span }: Typed): Promise<Completions> {
  const before = piecesOf(text.slice(0, caret));
  const last = before.at(-1);
  const current = last?.end === caret && last.kind !== 'symbol' ? before.pop() : undefined;
  const start = current?.start ?? caret;
  // While a quote is open, what follows the caret is not known to belong to this piece.
  const all = piecesOf(text);
  const isBalanced = all.every(({ kind, isClosed }) => isClosed || kind === 'word' || kind === 'symbol');
  const end = (current && isBalanced && all.find((piece) => piece.start === start)?.end) || caret;
  const typed = current?.value ?? '';
  const isFinished = current?.isClosed || typed.length > MAX_TYPED_LENGTH;
  return { start, end, options: isFinished ? [] : await optionsAfter(source, before, typed, span) };
}
