/**
 * The scout finds where a match may start, at one look-up for each character however many alternatives a pattern has.
 * It is an automaton whose states are the sets of steps that wait for a character. It errs only towards a match: it
 * passes every assertion, takes all characters beyond ASCII for one, and gives up on the states that it has no room for.
 */
import { Instruction, ScoutState } from '../../../kernel/abi/expressions.js';
import type { Constants } from '../constants.js';
import { ASCII, type Compiled, type CompiledProgram, classKeyOf, FOLDS_CASE, kindOf, successorsOf } from './program.js';

const BEYOND_ASCII = ASCII.length;
const ENTRY_BYTES = Uint32Array.BYTES_PER_ELEMENT;
const MOST_ENTRIES = 1 << 18;
/** In steps visited: some tens of milliseconds. */
const MOST_WORK = 1 << 21;
/** The Kelvin sign and the long s fold to ASCII letters. */
const FOLDED_FROM_BEYOND = /[ks]/i;

function mayTake(step: Compiled, character: number): boolean {
  if (character !== BEYOND_ASCII) return step.matchRune(character);
  const last = step.runes[step.runes.length - 1] ?? 0;
  return last >= BEYOND_ASCII || ((step.arg & FOLDS_CASE) !== 0 && FOLDED_FROM_BEYOND.test(String.fromCharCode(last)));
}

/** Characters that every step treats alike share a column. Also gives, for each step, the columns that it takes. */
function columnsOf({ inst }: CompiledProgram): { columns: number[]; taken: number[][] } {
  const steps = inst.filter((step) => kindOf(step) === Instruction.Character);
  const classes = [...new Map(steps.map((step) => [classKeyOf(step), step])).values()];
  const signatures = [...ASCII, BEYOND_ASCII].map((character) =>
    classes.map((step) => (mayTake(step, character) ? '1' : '0')).join(''),
  );
  const distinct = [...new Set(signatures)];
  const byClass = new Map(
    classes.map((step, index) => [
      classKeyOf(step),
      distinct.flatMap((signature, column) => (signature[index] === '1' ? [column] : [])),
    ]),
  );
  return {
    columns: signatures.map((signature) => distinct.indexOf(signature)),
    taken: inst.map((step) => (kindOf(step) === Instruction.Character && byClass.get(classKeyOf(step))) || []),
  };
}

/** Returns its address, or 0 if the pattern may match with no character at all. */
export function writeScout(constants: Constants, program: CompiledProgram): number {
  const { inst } = program;
  let work = 0;
  /** The steps that wait for a character after those of `from`. Nothing if a match may end first. */
  const waitingAfter = (from: readonly number[]): number[] | undefined => {
    const reached = new Set(from);
    const waiting: number[] = [];
    for (const index of reached) {
      const step = inst[index] as Compiled;
      work++;
      if (kindOf(step) === Instruction.Match) return undefined;
      if (kindOf(step) === Instruction.Character) waiting.push(index);
      else for (const next of successorsOf(step)) reached.add(next);
    }
    return waiting.sort((a, b) => a - b);
  };
  const starts = waitingAfter([program.start]);
  if (!starts) return 0;

  const { columns, taken } = columnsOf(program);
  const width = Math.max(...columns) + 1;
  /** For each column, the steps that its character leads to. */
  const movesOf = (waiting: readonly number[]): number[][] => {
    const moves = Array.from({ length: width }, (): number[] => []);
    for (const index of waiting)
      for (const column of taken[index] ?? []) moves[column]?.push((inst[index] as Compiled).out);
    return moves;
  };
  // A match may start anywhere, so every state has the first steps too, and none lists them.
  const firstMoves = movesOf(starts);
  const states = new Map([['', { waiting: [] as number[], offset: ScoutState.Idle as number }]]);
  const stateAfter = (moves: readonly number[]): number => {
    const waiting = work < MOST_WORK ? waitingAfter(moves) : undefined;
    if (!waiting) return ScoutState.MayMatch;
    const [key, entries] = [waiting.join(), states.size * width];
    if (!states.has(key) && entries < MOST_ENTRIES) states.set(key, { waiting, offset: entries * ENTRY_BYTES });
    return states.get(key)?.offset ?? ScoutState.MayMatch;
  };
  const fromIdle = firstMoves.map(stateAfter);
  const rows: number[] = [];
  for (const { waiting } of states.values()) {
    const moves = movesOf(work < MOST_WORK ? waiting : []);
    for (const [column, own] of moves.entries()) {
      if (work >= MOST_WORK && waiting.length > 0) rows.push(ScoutState.MayMatch);
      else
        rows.push(own.length > 0 ? stateAfter([...own, ...(firstMoves[column] ?? [])]) : (fromIdle[column] as number));
    }
  }
  return constants.words([...columns.map((column) => column * ENTRY_BYTES), ...rows]);
}
