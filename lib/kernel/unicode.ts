/** What the kernel asks of JavaScript's Unicode tables. */
import { LetterCase } from './abi/expressions.js';

export const NORMAL_FORMS = ['NFC', 'NFD', 'NFKC', 'NFKD'];

const DOTLESS_I = 0x131;

/** Marks count as letters, or words in scripts such as Devanagari would fall apart. */
export function foldWordCharacter(codePoint: number): number {
  const character = String.fromCodePoint(codePoint);
  return /[\p{L}\p{M}\p{N}]/u.test(character) ? lowerOf(codePoint) : 0;
}

function lowerOf(codePoint: number): number {
  return String.fromCodePoint(codePoint).toLowerCase().codePointAt(0) ?? codePoint;
}

/** A letter whose capital is several, as that of ß is, stays. Greek ones with an iota below have a single one too. */
function upperOf(codePoint: number): number {
  const [upper = '', ...more] = String.fromCodePoint(codePoint).toUpperCase();
  if (more.length === 0) return upper.codePointAt(0) ?? codePoint;
  return [codePoint + 8, codePoint + 9].find((capital) => lowerOf(capital) === codePoint) ?? codePoint;
}

/** One character for one, with no regard to its neighbours or to any language. */
export function changeCase(codePoint: number, letterCase: LetterCase): number {
  if (letterCase === LetterCase.Lower) return lowerOf(codePoint);
  if (letterCase === LetterCase.Upper) return upperOf(codePoint);
  // The capital of a dotless i is the Latin one, but they are two letters.
  return codePoint === DOTLESS_I ? codePoint : lowerOf(upperOf(codePoint));
}

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const encoder = new TextEncoder();

/** Returns the length of the normal form, which is written to `out` if it fits. */
export function normalizeText(text: Uint8Array, form: number, out: Uint8Array): number {
  const normal = decoder.decode(text).normalize(NORMAL_FORMS[form]);
  const { read, written } = encoder.encodeInto(normal, out);
  return read === normal.length ? written : encoder.encode(normal).length;
}
