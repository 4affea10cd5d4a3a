/** Lays out the program that re2js compiled, as kernel/abi/expressions.ts draws it. */
import type { RE2JS } from 're2js';
import { Boundary, INSTRUCTION_BYTES, Instruction, LetterCase } from '../../kernel/abi/expressions.js';
import { changeCase } from '../../kernel/unicode.js';
import type { Constants } from './constants.js';

/** The library's instructions, which are RE2's. It leaves them untyped, so package.json pins its version. */
interface Compiled {
  op: number;
  out: number;
  arg: number;
  /** One character, or the two ends of each range. */
  runes: ArrayLike<number>;
  matchRune(character: number): boolean;
}

interface CompiledProgram {
  inst: Compiled[];
  start: number;
  prefix(): [isWhole: boolean, prefix: string];
  startCond(): number;
}

/** By the library's own numbers, from 1. */
const KINDS = [
  ...[Instruction.Split, Instruction.Split, Instruction.Save, Instruction.Assert],
  ...[Instruction.Fail, Instruction.Match, Instruction.Skip],
  ...[Instruction.Character, Instruction.Character, Instruction.Character, Instruction.Character],
];
const FOLDS_CASE = 1;
const ASCII = Array.from({ length: 128 }, (_, character) => character);
const FIRST_LEAD_BYTE = 0xc0;
const NO_MARK = -1;

function kindOf({ op }: Compiled): Instruction {
  const kind = KINDS[op - 1];
  if (kind === undefined) throw new RangeError(`re2js made the unknown instruction ${op}.`);
  return kind;
}

function successorsOf(step: Compiled): number[] {
  const kind = kindOf(step);
  if (kind === Instruction.Match || kind === Instruction.Fail) return [];
  return kind === Instruction.Split ? [step.out, step.arg] : [step.out];
}

function writeClass(constants: Constants, step: Compiled): number {
  const { runes, arg } = step;
  const bits = [0, 32, 64, 96].map((first) =>
    ASCII.slice(first, first + 32).reduce(
      (word, character) => word | (Number(step.matchRune(character)) << character),
      0,
    ),
  );
  const only = runes.length === 1 ? runes[0] : undefined;
  const folded = only !== undefined && arg & FOLDS_CASE ? changeCase(only, LetterCase.Folded) : 0;
  const ranges = only === undefined ? Array.from(runes) : [only, only];
  return constants.words([...bits, folded, ranges.length / 2, ...ranges]);
}

/** Any character beyond ASCII is taken to be a possible start. */
function firstBytesOf({ inst, start }: CompiledProgram): Uint8Array {
  const bytes = new Uint8Array(256).fill(1, FIRST_LEAD_BYTE);
  const reached = new Set([start]);
  for (const index of reached) {
    const step = inst[index] as Compiled;
    if (kindOf(step) === Instruction.Match) return bytes.fill(1);
    if (kindOf(step) !== Instruction.Character) for (const next of successorsOf(step)) reached.add(next);
    else for (const character of ASCII) bytes[character] ||= Number(step.matchRune(character));
  }
  return bytes;
}

/** Each instruction's mark: only where paths join can one be reached twice at the same place. */
function marksOf({ inst, start }: CompiledProgram): Map<number, number> {
  const marks = new Map<number, number>();
  const reached = new Set([start]);
  for (const next of inst.flatMap(successorsOf)) {
    if (reached.has(next) && !marks.has(next)) marks.set(next, marks.size);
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
  // The copies that a repeat makes share their ranges.
  const classes = new Map<Compiled['runes'] | string, number>();
  const classOf = (step: Compiled): number => {
    const key = step.runes.length === 1 ? `${step.arg & FOLDS_CASE} ${step.runes[0]}` : step.runes;
    const address = classes.get(key) ?? writeClass(constants, step);
    classes.set(key, address);
    return address;
  };
  const words = program.inst.flatMap((step, index) => {
    const kind = kindOf(step);
    const isUnwanted = kind === Instruction.Save && !groups.includes(step.arg >> 1);
    const argument =
      kind === Instruction.Character ? classOf(step) : kind === Instruction.Split ? addressOf(step.arg) : step.arg;
    return [isUnwanted ? Instruction.Skip : kind, addressOf(step.out), argument, marks.get(index) ?? NO_MARK];
  });
  constants.fill(first, words);
  const isAnchored = (program.startCond() & Boundary.TextStart) !== 0;
  const prefix = Buffer.from(program.prefix()[1]);
  const search = [Number(isAnchored), constants.copy(prefix), prefix.length, constants.copy(firstBytesOf(program))];
  return constants.words([addressOf(program.start), Math.ceil(marks.size / 8), ...search]);
}
