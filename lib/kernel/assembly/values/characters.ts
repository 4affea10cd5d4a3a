export const TAB = 0x09;
export const SPACE = 0x20;
export const HASH = 0x23;
export const DOLLAR = 0x24;
export const APOSTROPHE = 0x27;
export const OPEN_ROUND = 0x28;
export const CLOSE_ROUND = 0x29;
export const PLUS = 0x2b;
export const COMMA = 0x2c;
export const MINUS = 0x2d;
export const POINT = 0x2e;
export const SLASH = 0x2f;
export const ZERO = 0x30;
export const COLON = 0x3a;
export const EQUALS = 0x3d;
export const QUESTION_MARK = 0x3f;
export const UPPER_A = 0x41;
export const UPPER_E = 0x45;
export const UPPER_T = 0x54;
export const UPPER_Z = 0x5a;
export const OPEN_SQUARE = 0x5b;
export const CLOSE_SQUARE = 0x5d;
export const UNDERSCORE = 0x5f;
export const LOWER_A = 0x61;
export const LOWER_E = 0x65;
export const LOWER_F = 0x66;
export const FIRST_NON_ASCII = 0x80;
export const NO_BREAK_SPACE = 0xa0;
export const POUND = 0xa3;
export const YEN = 0xa5;
export const THIN_SPACE = 0x2009;
export const CURLY_APOSTROPHE = 0x2019;
export const NARROW_SPACE = 0x202f;
export const EURO = 0x20ac;
export const RUPEE = 0x20b9;
export const TYPESET_MINUS = 0x2212;

/** Set in lower-case ASCII letters. */
export const CASE_BIT = 0x20;
export const LETTERS: u32 = 26;

// @inline
export function isDigit(character: i32): bool {
  return <u32>(character - ZERO) < 10;
}

// @inline
export function isLetter(character: i32): bool {
  return <u32>(lowerCase(character) - LOWER_A) < LETTERS;
}

/** Meaningful for ASCII letters only. */
// @inline
export function lowerCase(character: i32): i32 {
  return character | CASE_BIT;
}

/** -1 for a character that is no hexadecimal digit. */
// @inline
export function hexValue(character: i32): i32 {
  if (isDigit(character)) return character - ZERO;
  const letter = lowerCase(character);
  return <u32>(letter - LOWER_A) <= <u32>(LOWER_F - LOWER_A) ? letter - LOWER_A + 10 : -1;
}
