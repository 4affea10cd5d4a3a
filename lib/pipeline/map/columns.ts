/** The columns of a batch: those that a reader fills, and after them those that the job's expressions make. */
import {
  conditionOf,
  type Derivations,
  type Filter,
  namesInPlaceOfValues,
  type Operand,
  type Term,
  Terms,
  visitColumns,
} from '../../expressions/index.js';
import type { ColumnRequest, ColumnUse, InputSource } from '../../input/formats/reader.js';
import { derivationsOf } from '../../job/definitions.js';
import type { Job } from '../../job/job.js';
import { Feed, NO_COLUMN } from '../../kernel/abi/aggregate.js';
import { kindOf, type Metric } from '../../metrics/index.js';
import type { Context } from '../tasks/steps.js';

const USE_OF_FEED: Record<Feed, ColumnUse> = {
  [Feed.TextIds]: 'text',
  [Feed.Utf16Ids]: 'text',
  [Feed.LongIds]: 'long',
  [Feed.IntIds]: 'long',
  [Feed.Sketches]: 'sketch',
  [Feed.Amounts]: 'number',
  [Feed.Count]: 'text',
};

/** A column as the aggregator reads it. With `where`, it is null in the rows that fail. */
export interface Reading {
  /** What reads it, for messages. */
  place: string;
  /** Absent for a count of rows. */
  name: string | undefined;
  use: ColumnUse;
  where?: string;
}

export interface PlacedTerm {
  place: string;
  term: Term;
}

export interface Condition extends PlacedTerm {
  filter: Filter;
}

export function readingOf(metric: Metric): Reading {
  const use = USE_OF_FEED[kindOf(metric).feed(metric)];
  return { place: `metrics.${metric.name}`, name: metric.column, use, where: metric.where };
}

/** It needs no `where`: a value is read only beside an id. */
export function valueReadingOf({ name, value }: Metric): Reading {
  return { place: `metrics.${name}.value`, name: value, use: 'number' };
}

export function timeReadingOf({ time }: Job): Reading {
  return { place: 'time.column', name: time?.column, use: 'time' };
}

/** A computed number is then respelt in the file's decimal mark, which anything that reads it as text must not see. */
export function readsNumber({ use }: Pick<Reading, 'use'>): boolean {
  return use === 'number' || use === 'long';
}

function readingsOf(job: Job): Reading[] {
  const { dimensions, metrics } = job.schema;
  return [
    timeReadingOf(job),
    ...dimensions.map(({ column }, index): Reading => ({ place: `dimensions[${index}]`, name: column, use: 'text' })),
    ...metrics.map(readingOf),
    ...metrics.map(valueReadingOf),
  ];
}

export class BatchColumns {
  readonly derivations: Derivations;
  /** `input.where`. */
  readonly filter: Condition | undefined;
  /** The metrics' `where`s, by their text. */
  readonly conditions = new Map<string, Condition>();
  /** Each follows those that it reads. */
  readonly derived: (PlacedTerm & { name: string })[] = [];
  /** The columns that come after the reader's. */
  readonly made: Reading[] = [];
  readonly #terms: Terms;
  readonly #inputs = new Map<string, ColumnRequest>();
  /** The derived columns that something reads, and whether it does so as a number. */
  readonly #wanted = new Map<string, boolean>();

  /** `readings` and `where` are by default all that the job has. */
  constructor(
    job: Job,
    readonly readings = readingsOf(job),
    { where } = job.input as Pick<Job['input'], 'where'>,
  ) {
    this.derivations = derivationsOf(job.schema);
    this.#terms = new Terms(job.time?.column);
    this.filter = where === undefined ? undefined : this.#condition(where, 'input.where');
    for (const reading of readings) this.#add(reading);
    for (const { name, place, expression } of this.derivations.behind([...this.#wanted.keys()]).reverse()) {
      const term = this.#terms.value(expression, this.#wanted.get(name) ? ['text', 'number'] : ['text']);
      this.derived.unshift({ name, place, term });
      this.#requestAll({ place, term }, expression, name);
    }
  }

  get inputs(): ColumnRequest[] {
    return [...this.#inputs.values()];
  }

  /** For messages. A name may come more than once. */
  get names(): string[] {
    return [...this.#inputs.keys(), ...this.made.map(({ name, place }) => name ?? place)];
  }

  inputIndexOf(name: string): number {
    return [...this.#inputs.keys()].indexOf(name);
  }

  /** Of one of the readings. */
  indexOf(reading: Omit<Reading, 'place'>): number {
    if (this.#isMade(reading)) return this.#inputs.size + this.#madeIndexOf(reading);
    return reading.name === undefined ? NO_COLUMN : this.inputIndexOf(reading.name);
  }

  #isMade({ name, where }: Omit<Reading, 'place'>): boolean {
    return where !== undefined || (name !== undefined && this.derivations.has(name));
  }

  #madeIndexOf({ name, use, where }: Omit<Reading, 'place'>): number {
    return this.made.findIndex(
      (made) => made.name === name && made.where === where && readsNumber(made) === readsNumber({ use }),
    );
  }

  #add(reading: Reading): void {
    const { place, name, use, where } = reading;
    const request = name === undefined ? undefined : this.#request(name, [use]);
    if (request) request.isOptional = false;
    if (where !== undefined && !this.conditions.has(where)) {
      this.conditions.set(where, this.#condition(where, `${place}.where`));
    }
    if (this.#isMade(reading) && this.#madeIndexOf(reading) < 0) this.made.push(reading);
  }

  #condition(text: string, place: string): Condition {
    const filter = this.derivations.parseFilter(text, place);
    const condition = { place, filter, term: this.#terms.filter(filter) };
    this.#requestAll(condition, conditionOf(filter));
    return condition;
  }

  /** `own` is the derived column that the term defines. */
  #requestAll({ place, term }: PlacedTerm, expression: Operand, own?: string): void {
    // Only the input can show that `country = "DE"` names no column.
    const doubtful = new Set(namesInPlaceOfValues(expression));
    visitColumns(term, (name, uses, isPicked) => {
      const request = this.#request(name, uses, own);
      if (request && (isPicked || own !== undefined)) request.isAligned = true;
      if (request && doubtful.has(name)) request.advice ??= `In ${place}, put text in single quotes.`;
      else if (request && own !== undefined) request.advice ??= `It is named in ${place}.`;
    });
  }

  /** Returns nothing for a derived column. */
  #request(name: string, uses: readonly ColumnUse[], own?: string): ColumnRequest | undefined {
    if (name !== own && this.derivations.has(name)) {
      this.#wanted.set(name, this.#wanted.get(name) || uses.includes('number'));
      return undefined;
    }
    const request = this.#inputs.get(name) ?? { name, uses: [], isOptional: true };
    request.uses = [...new Set([...request.uses, ...uses])];
    this.#inputs.set(name, request);
    return request;
  }
}

/** What the job asks of a reader. */
export function inputSourceOf({ job, storage }: Context, { inputs } = new BatchColumns(job)): InputSource {
  // A row of totals has no time, which makes it a bad row; and a filter already says which rows count.
  const refusesTotals = job.time === undefined && job.input.where === undefined;
  return { storage, options: job.input, time: job.time, columns: inputs, refusesTotals };
}
