import { ANY_CHARACTER, LetterCase } from '../../kernel/abi/expressions.js';
import { changeCase } from '../../kernel/unicode.js';
import type { Predicate } from '../syntax.js';

/** A match costs at most the pattern's length times the value's. */
export const MAX_PATTERN_LENGTH = 1000;

/** The bytes between a `like` pattern's `%` signs. Only the first piece and the last may be empty. */
export function likePieces({ pattern, escapeMark, ignoreCase }: Extract<Predicate, { kind: 'like' }>): Uint8Array[] {
  const fold = (character: string) =>
    String.fromCodePoint(changeCase(character.codePointAt(0) ?? 0, LetterCase.Folded));
  const pieces: number[][] = [[]];
  let escaped = false;
  for (const character of pattern) {
    if (!escaped && character === escapeMark) {
      escaped = true;
      continue;
    }
    if (!escaped && character === '%') pieces.push([]);
    else if (!escaped && character === '_') pieces.at(-1)?.push(ANY_CHARACTER);
    else pieces.at(-1)?.push(...Buffer.from(ignoreCase ? fold(character) : character));
    escaped = false;
  }
  const isKept = (piece: number[], index: number) => piece.length > 0 || index === 0 || index === pieces.length - 1;
  return pieces.filter(isKept).map((piece) => Uint8Array.from(piece));
}
