/** Filters over stored keys. They all run in one engine, which starts with the first. */
import { LRUCache } from 'lru-cache';
import { BATCH_ROWS } from '../kernel/abi/cells.js';
import { StepKind } from '../kernel/abi/expressions.js';
import { Allocations } from '../kernel/allocations.js';
import { type Engine, startEngine } from '../kernel/engine.js';
import { type Compiled, Program } from './compile.js';
import { conditionOf, type Filter, filterColumns, partsOf } from './syntax.js';
import { Terms } from './terms.js';

/** UTF-8 values side by side. A null has length 0. */
export interface PackedTexts {
  bytes: Uint8Array;
  starts: Int32Array;
  lengths: Int32Array;
}

/** A byte for each row: 1 if it passes. A column that is not there is null. */
export type Mask = (columnOf: (name: string) => PackedTexts | undefined, rows: number) => Uint8Array;

interface Loaded {
  program: Program;
  compiled: Compiled;
  vectors: Map<string, number>;
  zone: string | undefined;
}

const KEPT_FILTERS = 64;

class KeyFilters {
  readonly #engine: Engine = startEngine();
  readonly #loaded = new LRUCache<string, Loaded>({ max: KEPT_FILTERS, dispose: ({ program }) => program.release() });
  #zone = 'UTC';

  mask(key: string, filter: Filter, ...[columnOf, rows]: Parameters<Mask>): Uint8Array {
    const engine = this.#engine;
    const kernel = engine.exports;
    const { program, compiled, vectors, zone = this.#zone } = this.#loaded.get(key) ?? this.#load(key, filter);
    if (zone !== this.#zone) engine.setZone(zone);
    this.#zone = zone;
    const memory = new Allocations(engine);
    const columns = [...vectors].map(([name, vector]) => ({ vector, ...this.#copyIn(memory, columnOf(name), rows) }));
    const mask = memory.take(rows);
    for (let first = 0; first < rows; first += BATCH_ROWS) {
      const offset = first * Int32Array.BYTES_PER_ELEMENT;
      kernel.startExpressions(Math.min(BATCH_ROWS, rows - first), false);
      for (const { bytes, starts, lengths, vector } of columns)
        kernel.unpackColumn(bytes, starts + offset, lengths + offset, vector);
      program.run(compiled);
      kernel.writeMask(compiled.out, mask + first);
    }
    const passes = engine.span(mask, rows).slice();
    memory.release();
    return passes;
  }

  #load(key: string, filter: Filter): Loaded {
    const program = new Program(this.#engine);
    const vectors = new Map(filterColumns(filter).map((name) => [name, program.newVector()]));
    const compiled = program.compile(
      new Terms().filter(filter),
      StepKind.Any,
      'The filter',
      (name) => vectors.get(name) ?? 0,
    );
    const [zone] = partsOf(conditionOf(filter)).flatMap((part) => (part.kind === 'call' && part.zone) || []);
    const loaded = { program, compiled, vectors, zone };
    this.#loaded.set(key, loaded);
    return loaded;
  }

  /** Copies only the bytes that the values cover. */
  #copyIn(memory: Allocations, column: PackedTexts | undefined, rows: number): Record<keyof PackedTexts, number> {
    const { bytes = new Uint8Array(), starts = new Int32Array(rows), lengths = starts } = column ?? {};
    let start = bytes.length;
    let end = 0;
    for (let row = 0; row < rows; row++) {
      if ((lengths[row] as number) <= 0) continue;
      start = Math.min(start, starts[row] as number);
      end = Math.max(end, (starts[row] as number) + (lengths[row] as number));
    }
    const copyWords = ({ buffer, byteOffset }: Int32Array) =>
      memory.copy(new Uint8Array(buffer, byteOffset, rows * Int32Array.BYTES_PER_ELEMENT));
    return {
      bytes: memory.copy(bytes.subarray(start, end)) - start,
      starts: copyWords(starts),
      lengths: copyWords(lengths),
    };
  }
}

let shared: KeyFilters | undefined;

export function compileMask(filter: Filter): Mask {
  if (filter.kind === 'and' && filter.parts.length === 0) return (_, rows) => new Uint8Array(rows).fill(1);
  let key: string | undefined;
  return (columnOf, rows) => {
    key ??= JSON.stringify(filter);
    // An engine that saw a failure is dropped.
    const filters = shared ?? new KeyFilters();
    shared = undefined;
    const passes = filters.mask(key, filter, columnOf, rows);
    shared = filters;
    return passes;
  };
}

/** A test of one row, whose values come in the order of `columns`. For many rows, a mask is far quicker. */
export function compileFilter(
  filter: Filter,
  columns: readonly string[],
): (values: readonly (string | null)[]) => boolean {
  const mask = compileMask(filter);
  const packed = (text: string): PackedTexts => {
    const bytes = Buffer.from(text);
    return { bytes, starts: Int32Array.of(0), lengths: Int32Array.of(bytes.length) };
  };
  return (values) => mask((name) => packed(values[columns.indexOf(name)] ?? ''), 1)[0] === 1;
}
