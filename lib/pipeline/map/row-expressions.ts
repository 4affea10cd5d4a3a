/** Runs a job's expressions over each batch: `input.where`, then `derive` and the metrics' `where`s on what is left. */
import { quote } from '../../common/errors.js';
import { type Compiled, filterColumns, Program, UndecidableRow, visitColumns } from '../../expressions/index.js';
import type { RowPlace } from '../../input/formats/reader.js';
import type { TimeReading } from '../../input/time/survey.js';
import { describeValueFault } from '../../input/value-faults.js';
import type { Job } from '../../job/job.js';
import { MAX_KEYS_PER_ROW } from '../../kernel/abi/aggregate.js';
import { BATCH_ROWS, CELL_BYTES } from '../../kernel/abi/cells.js';
import { RowFlag, StepKind } from '../../kernel/abi/expressions.js';
import type { Engine } from '../../kernel/engine.js';
import type { Location } from '../../storage/storage.js';
import { BatchColumns, type Condition, readsNumber, timeReadingOf } from './columns.js';
import { type PlacedRow, RowError } from './tally.js';

/** A condition in the kernel. */
interface Test extends Compiled {
  /** The columns whose items it tries in turn, by name. */
  columns: Map<string, number>;
}

export class RowExpressions {
  /** By the place of the expression. */
  readonly misfits = new Map<string, number>();
  readonly #engine: Engine;
  readonly #cells: number;
  readonly #program: Program;
  /** The derived columns that the filter needs, and those that only rows which pass it do. */
  readonly #early: Compiled[] = [];
  readonly #late: Compiled[] = [];
  readonly #filter: Test | undefined;
  readonly #conditions = new Map<string, Test>();
  readonly #made: Parameters<Engine['exports']['writeColumn']>[];
  /** By the text of a `where`: the counted rows that failed it. */
  readonly #unmatched = new Map<string, number>();
  /** By column: the most items that a list had, in a row that passed a condition on it. */
  readonly #longestLists = new Map<string, number>();

  constructor(engine: Engine, cells: number, columns: BatchColumns) {
    this.#engine = engine;
    this.#cells = cells;
    this.#program = new Program(engine);
    const vectors = new Map<string, number>();
    // A derived column is not there yet while it is compiled, so it reads the input's column of its own name.
    const vectorOf = (name: string): number => vectors.get(name) ?? this.#column(columns.inputIndexOf(name));
    const forFilter = columns.derivations.behind(columns.filter ? filterColumns(columns.filter.filter) : []);
    for (const { name, place, term } of columns.derived) {
      const compiled = this.#program.compile(term, StepKind.Each, place, vectorOf);
      (forFilter.some((early) => early.name === name) ? this.#early : this.#late).push(compiled);
      vectors.set(name, compiled.out);
    }
    const compileTest = ({ place, term }: Condition): Test => {
      const test = { ...this.#program.compile(term, StepKind.Any, place, vectorOf), columns: new Map() };
      visitColumns(term, (name, _, isPicked) => isPicked || test.columns.set(name, vectorOf(name)));
      return test;
    };
    this.#filter = columns.filter && compileTest(columns.filter);
    for (const [where, condition] of columns.conditions) this.#conditions.set(where, compileTest(condition));
    this.#made = columns.made.map((reading) => {
      const truths = reading.where === undefined ? 0 : (this.#conditions.get(reading.where)?.out ?? 0);
      const values = reading.name === undefined ? truths : vectorOf(reading.name);
      return [values, truths, readsNumber(reading), this.#column(columns.indexOf(reading))];
    });
  }

  /** Marks the rows that the filter leaves out, and fills the columns that come after the reader's. */
  apply(rowCount: number, placeOf: (row: number) => RowPlace, location: Location): void {
    if (!this.#filter && this.#made.length === 0) return;
    const kernel = this.#engine.exports;
    kernel.startExpressions(rowCount, true);
    try {
      for (const compiled of this.#early) this.#run(compiled);
      if (this.#filter) kernel.filterRows(this.#test(this.#filter));
      for (const compiled of this.#late) this.#run(compiled);
      for (const condition of this.#conditions.values()) this.#test(condition);
    } catch (error) {
      if (!(error instanceof UndecidableRow)) throw error;
      throw new RowError({ ...placeOf(error.row), location, ...this.#describe(error) });
    }
    for (const column of this.#made) kernel.writeColumn(...column);
  }

  /** Call it once the aggregator has the batch. */
  countUnmatched(): void {
    for (const [where, { out }] of this.#conditions) {
      this.#unmatched.set(where, this.unmatched(where) + this.#engine.exports.countUnmatched(out));
    }
  }

  unmatched(where: string | undefined): number {
    return where === undefined ? 0 : (this.#unmatched.get(where) ?? 0);
  }

  /** The conditions' columns in which a row that passed had a list of at least `items`. */
  listColumns(items: number): string[] {
    return [...this.#longestLists].filter(([, longest]) => longest >= items).map(([name]) => name);
  }

  release(): void {
    this.#program.release();
  }

  #column(index: number): number {
    return this.#cells + index * BATCH_ROWS * CELL_BYTES;
  }

  #run(compiled: Compiled): void {
    const misfits = this.#program.run(compiled);
    if (misfits > 0) this.misfits.set(compiled.place, (this.misfits.get(compiled.place) ?? 0) + misfits);
  }

  /** Returns the address of the truths. */
  #test(test: Test): number {
    this.#run(test);
    for (const [name, vector] of test.columns) {
      const longest = this.#engine.exports.longestList(vector, test.out);
      if (longest > (this.#longestLists.get(name) ?? 0)) this.#longestLists.set(name, longest);
    }
    return test.out;
  }

  #describe({ place, flag }: UndecidableRow): Pick<PlacedRow, 'cause' | 'detail'> {
    if (flag === RowFlag.TooManyCombinations) {
      return { cause: `lists too long for ${place}`, detail: `they have more than ${MAX_KEYS_PER_ROW} combinations` };
    }
    const kernel = this.#engine.exports;
    const text = Buffer.from(this.#engine.span(kernel.doubtfulNumberText(), kernel.doubtfulNumberLength())).toString();
    const { cause, advice } = describeValueFault(kernel.doubtfulNumberFault());
    return { cause, detail: `${place} reads ${quote(text)} as a number. ${advice}` };
  }
}

/** How the planner's survey gets at the job's times, which may be derived. */
export function timesOf(job: Job): TimeReading {
  const reading = timeReadingOf(job);
  const columns = new BatchColumns(job, [reading], {});
  return {
    columns: columns.inputs,
    column: columns.indexOf(reading),
    start(engine, cells) {
      const expressions = new RowExpressions(engine, cells, columns);
      return (...batch) => expressions.apply(...batch);
    },
  };
}
