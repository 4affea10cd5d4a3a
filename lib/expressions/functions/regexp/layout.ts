/** Lays out the program that re2js compiled, as kernel/abi/expressions.ts draws it. */
import type { RE2JS } from 're2js';
import { Boundary, INSTRUCTION_BYTES, Instruction, LetterCase } from '../../../kernel/abi/expressions.js';
import { changeCase } from '../../../kernel/unicode.js';
import type { Constants } from '../constants.js';
import { ASCII, type Compiled, type CompiledProgram, classKeyOf, FOLDS_CASE, kindOf, successorsOf } from './program.js';
import { writeScout } from './scout.js';

const NO_MARK = -1;
/** Keeps the time to lay out a pattern in proportion to its size. */
const MOST_STEPS_AHEAD = 16;

/** A bit for each ASCII character that the step takes, in words. */
function asciiBitsOf(step: Compiled): number[] {
  return [0, 32, 64, 96].map((first) =>
    ASCII.slice(first, first + 32).reduce(
      (word, character) => word | (Number(step.matchRune(character)) << character),
      0,
    ),
  );
}

function writeClass(constants: Constants, step: Compiled): number {
  const { runes, arg } = step;
  const only = runes.length === 1 ? runes[0] : undefined;
  const folded = only !== undefined && arg & FOLDS_CASE ? changeCase(only, LetterCase.Folded) : 0;
  const ranges = only === undefined ? Array.from(runes) : [only, only];
  return constants.words([...asciiBitsOf(step), folded, ranges.length / 2, ...ranges]);
}

function isRepeat({ inst }: CompiledProgram, index: number): boolean {
  const step = inst[index] as Compiled;
  if (kindOf(step) !== Instruction.Split) return false;
  const next = inst[step.out] as Compiled;
  return kindOf(next) === Instruction.Character && next.out === index;
}

/** As `asciiBitsOf`, for the characters before which a way from `start` may succeed. In doubt, all of them. */
function bitsThatGoOn({ inst }: CompiledProgram, start: number): number[] {
  let bits = [0, 0, 0, 0];
  const reached = new Set([start]);
  for (const index of reached) {
    const step = inst[index] as Compiled;
    const kind = kindOf(step);
    if (kind === Instruction.Match || reached.size > MOST_STEPS_AHEAD) return bits.fill(-1);
    if (kind === Instruction.Character) bits = asciiBitsOf(step).map((word, at) => word | (bits[at] as number));
    else if (kind !== Instruction.Assert || !(step.arg & Boundary.TextEnd)) {
      for (const next of successorsOf(step)) reached.add(next);
    }
  }
  return bits;
}

/** Each instruction's mark: only where paths join, or a repeat turns, can one be reached twice at the same place. */
function marksOf(program: CompiledProgram): Map<number, number> {
  const { inst, start } = program;
  const marks = new Map<number, number>();
  const reached = new Set([start]);
  for (const next of inst.flatMap(successorsOf)) {
    if ((reached.has(next) || isRepeat(program, next)) && !marks.has(next)) marks.set(next, marks.size);
    reached.add(next);
  }
  return marks;
}

/** Only the bounds of `groups` are kept. */
export function writePattern(constants: Constants, pattern: RE2JS, groups: readonly number[]): number {
  const program: CompiledProgram = pattern.re2().prog;
  const marks = marksOf(program);
  const first = constants.take(program.inst.length * INSTRUCTION_BYTES);
  const addressOf = (index: number): number => first + index * INSTRUCTION_BYTES;
  const classes = new Map<unknown, number>();
  const classOf = (step: Compiled): number => {
    const key = classKeyOf(step);
    const address = classes.get(key) ?? writeClass(constants, step);
    classes.set(key, address);
    return address;
  };
  const words = program.inst.flatMap((step, index) => {
    if (isRepeat(program, index)) {
      const wayOut = constants.words([...bitsThatGoOn(program, step.arg), addressOf(step.arg)]);
      return [Instruction.Repeat, addressOf(step.out), wayOut, marks.get(index) as number];
    }
    const kind = kindOf(step);
    const isUnwanted = kind === Instruction.Save && !groups.includes(step.arg >> 1);
    const argument =
      kind === Instruction.Character ? classOf(step) : kind === Instruction.Split ? addressOf(step.arg) : step.arg;
    return [isUnwanted ? Instruction.Skip : kind, addressOf(step.out), argument, marks.get(index) ?? NO_MARK];
  });
  constants.fill(first, words);
  const isAnchored = (program.startCond() & Boundary.TextStart) !== 0;
  const prefix = Buffer.from(program.prefix()[1]);
  const scout = isAnchored || prefix.length > 0 ? 0 : writeScout(constants, program);
  const search = [Number(isAnchored), constants.copy(prefix), prefix.length, scout];
  return constants.words([addressOf(program.start), Math.ceil(marks.size / 8), ...search]);
}
