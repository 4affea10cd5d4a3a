// Other spellings of a JSON key: `userId`, `userID`, `user_id`, `User-Id` and `userid` are one name.
import { CASE_BIT, isDigit, LETTERS, MINUS, SPACE, UNDERSCORE, UPPER_A } from '../../values/characters';
import { byteAt } from '../bytes';

const ENDS_MIXER = 11;

// @inline
function isUpper(byte: i32): bool {
  return <u32>(byte - UPPER_A) < LETTERS;
}

// @inline
function folded(byte: i32): i32 {
  if (byte === MINUS || byte === SPACE) return UNDERSCORE;
  return isUpper(byte) ? byte | CASE_BIT : byte;
}

/** Whether a capital starts a word at `at`, which is not a name's first byte. */
// @inline
function startsWord(at: usize): bool {
  return isUpper(byteAt(at)) && (isUpper(byteAt(at - 1) ^ CASE_BIT) || isDigit(byteAt(at - 1)));
}

// @inline
function joinsWords(at: usize): bool {
  return folded(byteAt(at)) === UNDERSCORE && folded(byteAt(at - 1)) !== UNDERSCORE;
}

/** One of 64 bits, by a name's first and last bytes, which all its spellings share. */
// @inline
export function endsBit(name: usize, length: usize): u64 {
  return (<u64>1) << (<u64>(ENDS_MIXER * (byteAt(name) | CASE_BIT) + (byteAt(name + length - 1) | CASE_BIT)));
}

/** Whether a name shows no words, as when Athena has lower-cased `userId`. */
function isRunTogether(name: usize, length: usize): bool {
  for (let at = name + 1; at < name + length; at++) if (joinsWords(at) || startsWord(at)) return false;
  return true;
}

export function isSameName(first: usize, firstLength: usize, second: usize, secondLength: usize): bool {
  let a: usize = 0;
  let b: usize = 0;
  while (a < firstLength && b < secondLength) {
    if (folded(byteAt(first + a)) === folded(byteAt(second + b))) {
      a++;
      b++;
    } else if (a === 0) return false;
    else if (joinsWords(first + a) && (startsWord(second + b) || isRunTogether(second, secondLength))) a++;
    else if (joinsWords(second + b) && (startsWord(first + a) || isRunTogether(first, firstLength))) b++;
    else return false;
  }
  return a === firstLength && b === secondLength;
}
