/** A match costs at most the pattern's length times the value's. */
export const MAX_PATTERN_LENGTH = 1000;

/**
 * SQL's `like`. The pieces between `%` signs have fixed lengths, so taking the earliest match of each in turn is
 * always right, and nothing backtracks as one regular expression for the whole pattern would.
 */
export function likeMatcher(
  pattern: string,
  escapeMark: string | undefined,
  ignoreCase: boolean,
): (value: string) => boolean {
  const sources = pieceSources(pattern, escapeMark, ignoreCase);
  const flags = ignoreCase ? 'sui' : 'su';
  const pieces = sources.flatMap((source, index) => {
    if (source === '' && sources.length > 1) return [];
    const anchored = index === sources.length - 1 ? `${source}$` : source;
    return new RegExp(anchored, flags + (index === 0 ? 'y' : 'g'));
  });
  return (text) => {
    const value = ignoreCase ? foldDottedI(text) : text;
    let offset = 0;
    for (const piece of pieces) {
      piece.lastIndex = offset;
      if (!piece.test(value)) return false;
      offset = piece.lastIndex;
    }
    return true;
  };
}

/** SQL lowers `İ` to `i`. A regular expression leaves it alone, since Unicode folds it to two characters. */
function foldDottedI(text: string): string {
  return text.replaceAll('İ', 'i');
}

/** The text between `%` signs, as regular expressions. */
function pieceSources(pattern: string, escapeMark: string | undefined, ignoreCase: boolean): string[] {
  const sources = [''];
  let escaped = false;
  for (const character of pattern) {
    if (!escaped && character === escapeMark) {
      escaped = true;
      continue;
    }
    const letter = ignoreCase ? foldDottedI(character) : character;
    if (!escaped && character === '%') sources.push('');
    else if (!escaped && character === '_') sources[sources.length - 1] += '.';
    else sources[sources.length - 1] += `\\u{${letter.codePointAt(0)?.toString(16)}}`;
    escaped = false;
  }
  return sources;
}
