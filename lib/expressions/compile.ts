/** Writes terms into the kernel as steps, and runs them. */

import { DataError } from '../common/errors.js';
import { BATCH_ROWS, CELL_BYTES } from '../kernel/abi/cells.js';
import { Limit, MAX_BATCH_BYTES, MAX_RESULT_BYTES, Op, RowFlag, StepKind } from '../kernel/abi/expressions.js';
import { type Engine, LimitPassed } from '../kernel/engine.js';
import { Constants, type Setting } from './functions/constants.js';
import type { Term } from './terms.js';

/** An expression in the kernel. */
export interface Compiled {
  /** The option or field that it came from. */
  place: string;
  /** Each `pick` comes first, as a column for those that follow. */
  steps: number[];
  /** The address of a cell for each row. */
  out: number;
}

/** The address of a column's cells. */
export type Bindings = (name: string) => number;

/** A row that an expression can neither evaluate nor call null. */
export class UndecidableRow extends Error {
  constructor(
    readonly place: string,
    readonly row: number,
    readonly flag: RowFlag.Undecidable | RowFlag.TooManyCombinations,
  ) {
    super();
  }
}

const MIB = 1 << 20;
const LIMITS: Record<Limit, string> = {
  [Limit.ValueBytes]: `makes a value of more than ${MAX_RESULT_BYTES / MIB} MiB`,
  [Limit.BatchBytes]: `makes more than ${MAX_BATCH_BYTES / MIB} MiB of text from ${BATCH_ROWS} rows or fewer`,
  [Limit.PatternWork]: 'has a pattern that is too large for a text this long',
};

/** Each may hold some megabytes. */
const MAX_MEMOS = 16;
/** An expression of this many operations is costly, however cheap each is. */
const COSTLY_SIZE = 24;
/** On a column and a constant, these take no longer than remembering them would. */
const QUICK_OPS = [Op.CompareText, Op.CompareNumbers, Op.IsNull, Op.Not];

interface Emitted {
  node: number;
  /** The position of the only column that it reads, if there is one. */
  column: number | 'none' | 'several';
  size: number;
  isQuick: boolean;
  isCostly: boolean;
}

/** Expressions that share an engine and a lifetime. */
export class Program {
  readonly #constants: Constants;
  readonly #memos: number[] = [];

  constructor(readonly engine: Engine) {
    this.#constants = new Constants(engine);
  }

  /** Room for a cell for each row. */
  newVector(): number {
    return this.#constants.take(BATCH_ROWS * CELL_BYTES);
  }

  /** As a filter (`Any`), it is true for a row if it is for any items of the row's lists. */
  compile(term: Term, kind: StepKind.Each | StepKind.Any, place: string, bindings: Bindings): Compiled {
    const steps: number[] = [];
    return { place, steps, out: this.#addStep(steps, kind, [term], bindings) };
  }

  /** Evaluates the selected rows, and returns how many values did not fit. */
  run({ place, steps }: Compiled): number {
    const kernel = this.engine.exports;
    let misfits = 0;
    try {
      for (const step of steps) {
        const flags = kernel.runStep(step);
        for (const flag of [RowFlag.Undecidable, RowFlag.TooManyCombinations] as const) {
          if (flags & flag) throw new UndecidableRow(place, kernel.firstFlaggedRow(flag), flag);
        }
        if (flags & RowFlag.Misfit) misfits += kernel.countMisfits();
      }
    } catch (error) {
      throw error instanceof LimitPassed ? new DataError(`${place} ${LIMITS[error.limit]}.`) : error;
    }
    return misfits;
  }

  release(): void {
    for (const memo of this.#memos.splice(0)) this.engine.exports.releaseMemo(memo);
    this.#constants.release();
  }

  #addStep(steps: number[], kind: StepKind, roots: Term[], bindings: Bindings): number {
    const columns = new Map<number, number>();
    const positionOf = (vector: number): number => {
      if (!columns.has(vector)) columns.set(vector, columns.size);
      return columns.get(vector) as number;
    };
    const emit = (term: Term): Emitted => {
      const leaf = { size: 0, isQuick: true, isCostly: false };
      if (term.kind === 'op') return this.#emitOp(term, term.args.map(emit));
      if (term.kind === 'constant') {
        return {
          ...leaf,
          node: this.#constants.words([Op.Constant, 0, ...term.cell(this.#constants)]),
          column: 'none',
        };
      }
      const vector =
        term.kind === 'column'
          ? bindings(term.name)
          : this.#addStep(steps, StepKind.Pick, term.args.toReversed(), bindings);
      return { ...leaf, node: this.#columnNode(positionOf(vector)), column: positionOf(vector) };
    };
    const [root = 0, picked = 0] = roots.map((term) => this.#remembered(emit(term)));
    const out = this.newVector();
    steps.push(this.#constants.words([kind, root, picked, out, columns.size, ...columns.keys()]));
    return out;
  }

  #columnNode(position: number): number {
    return this.#constants.words([Op.Column, 0, position, 0]);
  }

  #emitOp({ op, option, table, isCostly }: Extract<Term, { kind: 'op' }>, args: Emitted[]): Emitted {
    const [only = 'none', ...others] = new Set(args.map(({ column }) => column).filter((column) => column !== 'none'));
    const column = others.length > 0 ? 'several' : only;
    const nodes = args.map((argument) => (column === 'several' ? this.#remembered(argument) : argument.node));
    const settingOf = (setting: Setting = 0) => (typeof setting === 'number' ? setting : setting(this.#constants));
    const size = args.reduce((sum, argument) => sum + argument.size, 1);
    return {
      node: this.#constants.words([op, args.length, settingOf(option), settingOf(table), ...nodes]),
      column,
      size,
      isQuick: QUICK_OPS.includes(op) && args.every(({ isQuick }) => isQuick),
      isCostly: isCostly || size >= COSTLY_SIZE,
    };
  }

  /** Puts a memo around a largest part that reads one column. */
  #remembered({ node, column, isQuick, isCostly }: Emitted): number {
    if (typeof column !== 'number' || isQuick || this.#memos.length === MAX_MEMOS) return node;
    const memo = this.#constants.words([Op.Memo, 2, Number(isCostly), 0, this.#columnNode(column), node]);
    this.#memos.push(memo);
    return memo;
  }
}
