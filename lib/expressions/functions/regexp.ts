/** Checks a regular expression and what goes with it. re2js compiles the pattern, and the kernel runs the program. */
import { createRequire } from 'node:module';
import type { RE2JS } from 're2js';
import { quote } from '../../common/errors.js';
import { MAX_GROUPS } from '../../kernel/abi/expressions.js';
import type { Operand, Refuse } from '../syntax.js';
import type { Settings } from './constants.js';
import { writePattern } from './regexp/layout.js';

/** With repeats written out. A match costs at most this many steps for each character of the text. */
const MAX_PATTERN_SIZE = 20_000;
const PATTERN_PART =
  /\\Q[\s\S]*?(?:\\E|$)|\\[pPx]\{[^}]*\}|\\[\s\S]|\[\^?\]?(?:\[:\^?[a-z]+:\]|\\[\s\S]|[^\]\\])*\]?|\{(\d+)(?:,(\d*))?\}|[\s\S]/g;
const RANGE_END = /-(?:\\x\{([\da-f]+)\}|(.))/giu;
const LAST_CASED = 0x1e943;
const FOLDS_PER_STEP = 128;
const REPLACEMENT_PART = /\$(\d+)|\$\{(\w+)\}|\\(\D)|([^$\\]+)|[\s\S]/gu;

/** A job is checked without waiting, so `import()` will not do. A bundle has `require`, and runs the library on call. */
function loadRe2(): typeof import('re2js') {
  return (typeof require === 'function' ? require('re2js') : createRequire(import.meta.url)('re2js')) as ReturnType<
    typeof loadRe2
  >;
}

/** To ignore case, the compiler visits each character of a range. */
function foldingCost(characterClass: string): number {
  const ends = [...characterClass.matchAll(RANGE_END)].map(([, hex, character]) =>
    hex === undefined ? (character?.codePointAt(0) ?? 0) : Number.parseInt(hex, 16),
  );
  return ends.reduce((cost, end) => cost + Math.floor(Math.min(end, LAST_CASED) / FOLDS_PER_STEP), 0);
}

/** Worked out first, since compiling a few nested repeats would take seconds and gigabytes. */
function isTooLarge(pattern: string): boolean {
  if (pattern.length > MAX_PATTERN_SIZE) return true;
  const groupStarts: number[] = [];
  let size = 0;
  let lastSize = 0;
  const ignoresCase = /\(\?[msU]*i/.test(pattern);
  for (const [part, least, most] of pattern.matchAll(PATTERN_PART)) {
    if (least !== undefined) {
      const times = Math.max(1, Number(most || least));
      size += lastSize * (times - 1);
      lastSize *= times;
    } else {
      if (part === '(') groupStarts.push(size);
      lastSize = part.startsWith('\\Q') ? part.length : 1;
      size += lastSize + (ignoresCase && part.startsWith('[') ? foldingCost(part) : 0);
      if (part === ')') lastSize = size - (groupStarts.pop() ?? 0);
    }
    if (size > MAX_PATTERN_SIZE) return true;
  }
  return false;
}

function compile(pattern: Operand, refuse: Refuse): RE2JS {
  if (isTooLarge(pattern.value)) {
    refuse(`with its repeats written out, a pattern can have at most ${MAX_PATTERN_SIZE} characters.`, pattern);
  }
  const { RE2JS, RE2JSSyntaxException } = loadRe2();
  let compiled: RE2JS;
  try {
    compiled = RE2JS.compile(pattern.value);
  } catch (error) {
    if (!(error instanceof RE2JSSyntaxException)) throw error;
    const where = error.getPattern() ? ` in ${quote(error.getPattern() ?? '')}` : '';
    return refuse(`the pattern is not in RE2's syntax: ${error.getDescription()}${where}.`, pattern);
  }
  if (compiled.groupCount() > MAX_GROUPS) refuse(`a pattern can have at most ${MAX_GROUPS} groups.`, pattern);
  return compiled;
}

function checkGroup(group: number, compiled: RE2JS, part: Operand, refuse: Refuse): number {
  const count = compiled.groupCount();
  return group <= count
    ? group
    : refuse(`the pattern has ${count} group${count === 1 ? '' : 's'}, so no group ${group}.`, part);
}

/** The text and the groups of `$1`, `${name}` and `\$`. */
function replacementParts(replacement: Operand, compiled: RE2JS, refuse: Refuse): (Uint8Array | number)[] {
  return [...replacement.value.matchAll(REPLACEMENT_PART)].flatMap(([, digits, name, escaped, text]) => {
    if (digits !== undefined) {
      // `$10` is group 1 and a zero, unless there are ten groups.
      let length = 1;
      while (length < digits.length && Number(digits.slice(0, length + 1)) <= compiled.groupCount()) length++;
      return [
        checkGroup(Number(digits.slice(0, length)), compiled, replacement, refuse),
        Buffer.from(digits.slice(length)),
      ];
    }
    if (name !== undefined) {
      const group = /^\d+$/.test(name) ? Number(name) : new Map(Object.entries(compiled.namedGroups())).get(name);
      if (group === undefined) return refuse(`the pattern has no group named ${quote(name)}.`, replacement);
      return [checkGroup(group, compiled, replacement, refuse)];
    }
    const literal =
      escaped ?? text ?? refuse('write a group as $1, a dollar sign as \\$ and a backslash as \\\\.', replacement);
    return [Buffer.from(literal)];
  });
}

export function likeSettings([, pattern]: Operand[], refuse: Refuse): Settings {
  const compiled = compile(pattern as Operand, refuse);
  return { table: (constants) => writePattern(constants, compiled, []) };
}

export function extractSettings([, pattern, wanted]: Operand[], refuse: Refuse): Settings {
  const compiled = compile(pattern as Operand, refuse);
  if (wanted && (wanted.kind !== 'number' || !/^\d+$/.test(wanted.value))) refuse('a group is a whole number.', wanted);
  const group = wanted ? checkGroup(Number(wanted.value), compiled, wanted, refuse) : 0;
  return { option: group, table: (constants) => writePattern(constants, compiled, [group]) };
}

export function replaceSettings([, pattern, replacement]: Operand[], refuse: Refuse): Settings {
  const compiled = compile(pattern as Operand, refuse);
  const parts = replacement ? replacementParts(replacement, compiled, refuse) : [];
  const groups = parts.filter((part) => typeof part === 'number');
  return {
    option: (constants) => constants.table(parts),
    table: (constants) => writePattern(constants, compiled, groups),
  };
}
