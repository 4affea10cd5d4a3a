/** Completes a filter that is half written, and so cannot be parsed: the few pieces before the caret decide. */
import pMap from 'p-map';
import { spellName, spellText } from '../../expressions/index.js';
import { isDistinct } from '../../metrics/index.js';
import { estimateText } from '../charts/figure-text.js';
import { figureOf } from '../figures.js';
import type { Completion, Completions } from './calls.js';
import type { Source } from './source.js';

const MAX_OPTIONS = 10;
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

/** The largest values that contain the text. A distinct metric ranks them, since segments know those sizes. */
async function valuesLike({ dataset: { schema }, ask }: Source, dimension: string, typed: string) {
  const metric = (schema.metrics.find(isDistinct) ?? schema.metrics[0])?.name ?? '';
  const pattern = spellText(`%${typed.replace(/[%_!]/g, '!$&')}%`);
  const where = `${spellName(dimension)} ${typed ? `ilike ${pattern} escape '!'` : 'is not null'}`;
  const { rows } = await ask({
    command: 'query',
    options: { by: [dimension], metrics: [metric], where, top: MAX_OPTIONS },
  });
  return rows.map((row) => {
    const figure = figureOf(String(row[dimension]), row, metric);
    const rounding = figure.lower < figure.upper ? '≈ ' : '';
    return { ...figure, dimension, detail: `${rounding}${estimateText(figure)} ${metric}` };
  });
}

async function conditionsLike(source: Source, typed: string): Promise<Completion[]> {
  const searched = source.dataset.schema.dimensions
    .toSorted((a, b) => Number(b.split === 'words') - Number(a.split === 'words'))
    .slice(0, MAX_SEARCHED);
  const values = (await pMap(searched, ({ name }) => valuesLike(source, name, typed))).flat();
  const leads = ({ label }: { label: string }): number => Number(label.toLowerCase().startsWith(typed.toLowerCase()));
  return values
    .sort((a, b) => leads(b) - leads(a) || b.estimate - a.estimate)
    .slice(0, MAX_OPTIONS)
    .map(({ dimension, label, detail }) => {
      const text = `${spellName(dimension)} = ${spellText(label)}`;
      return { label: text, detail, text, isWhole: true };
    });
}

async function optionsAfter(source: Source, before: Piece[], typed: string): Promise<Completion[]> {
  const dimensions = source.dataset.schema.dimensions.map(({ name }) => name);
  const compared = comparedName(before);
  if (compared) {
    if (compared.name === undefined || !dimensions.includes(compared.name)) return [];
    const values = await valuesLike(source, compared.name, typed);
    return values.map(({ label, detail }) => ({ label, detail, text: spellText(label), isWhole: !compared.inList }));
  }
  const last = before.at(-1);
  if (!last || BEFORE_NAME.includes(syntaxOf(last))) {
    const names = dimensions
      .filter((name) => name.toLowerCase().includes(typed.toLowerCase()))
      .map((name) => ({ label: name, detail: 'dimension', text: `${spellName(name)} = `, isWhole: false }));
    return typed ? [...names, ...(await conditionsLike(source, typed))] : names;
  }
  if (last.kind === 'text' || !dimensions.includes(last.value)) return [];
  return TESTS.filter((test) => test.startsWith(typed.toLowerCase())).map((text) => ({
    label: text.replace(/ [(']?$/, ''),
    detail: '',
    text,
    isWhole: text.endsWith('null'),
  }));
}

export async function complete(source: Source, text: string, caret: number): Promise<Completions> {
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
  return { start, end, options: isFinished ? [] : await optionsAfter(source, before, typed) };
}
