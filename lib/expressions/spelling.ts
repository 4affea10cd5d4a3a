import { LEXICON, RESERVED } from './parse.js';
import { type Token, Tokens } from './tokens.js';

const KEYWORDS = new Set([...RESERVED, 'case', 'when', 'then', 'else', 'end', 'null', 'true', 'false', 'escape']);

/** Text as an expression writes it. */
export function spellText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

function quotedName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** A column's name as an expression writes it: in quotes, unless it is a plain word. */
export function spellName(name: string): string {
  return /^[\p{L}_][\p{L}\p{N}_.]*$/u.test(name) && !KEYWORDS.has(name.toLowerCase()) ? name : quotedName(name);
}

function spell({ kind, value }: Token, next: Token | undefined): string {
  if (kind === 'text') return spellText(value);
  if (kind === 'name') return quotedName(value);
  return kind === 'word' && (KEYWORDS.has(value.toLowerCase()) || isSymbol(next, '(')) ? value.toLowerCase() : value;
}

function isSymbol(token: Token | undefined, symbols: string): boolean {
  return token?.kind === 'symbol' && symbols.includes(token.value);
}

/** An expression with even spacing and lower-case keywords, so that tidying one does not count as changing it. */
export function usualSpelling(text: string): string {
  const source = new Tokens(text, 'The expression', LEXICON);
  const tokens: Token[] = [];
  while (source.current.kind !== 'end') tokens.push(source.next());
  const pieces = tokens.map((token, index) => {
    const next = tokens[index + 1];
    const isCall = token.kind === 'word' && !KEYWORDS.has(token.value.toLowerCase()) && isSymbol(next, '(');
    return spell(token, next) + (!next || isCall || isSymbol(token, '(') || isSymbol(next, ',)') ? '' : ' ');
  });
  return pieces.join('');
}
