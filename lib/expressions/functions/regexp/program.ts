/** The program that re2js compiles a pattern to. */
import { Instruction } from '../../../kernel/abi/expressions.js';

/** The library's instructions, which are RE2's. It leaves them untyped, so package.json pins its version. */
export interface Compiled {
  op: number;
  out: number;
  arg: number;
  /** One character, or the two ends of each range. */
  runes: ArrayLike<number>;
  matchRune(character: number): boolean;
}

export interface CompiledProgram {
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
export const FOLDS_CASE = 1;
export const ASCII = Array.from({ length: 128 }, (_, character) => character);

export function kindOf({ op }: Compiled): Instruction {
  const kind = KINDS[op - 1];
  if (kind === undefined) throw new RangeError(`re2js made the unknown instruction ${op}.`);
  return kind;
}

export function successorsOf(step: Compiled): number[] {
  const kind = kindOf(step);
  if (kind === Instruction.Match || kind === Instruction.Fail) return [];
  return kind === Instruction.Split ? [step.out, step.arg] : [step.out];
}

/** The same for steps that take the same characters. The copies that a repeat makes share their ranges. */
export function classKeyOf({ runes, arg }: Compiled): unknown {
  return runes.length === 1 ? `${arg & FOLDS_CASE} ${runes[0]}` : runes;
}
