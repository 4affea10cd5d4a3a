/** Finds a dimension's values that differ only by case or Unicode form, among the keys that a batch stores. */
import { quote } from '../../common/errors.js';
import { cellValue } from '../../input/cell-values.js';
import { ColumnPart } from '../../kernel/abi/aggregate.js';
import { CELL_BYTES } from '../../kernel/abi/cells.js';
import type { Engine } from '../../kernel/engine.js';
import type { Lookalike } from '../../store/manifest.js';

/** Later keys of a shard are not looked at, so that the cost has a ceiling. */
const MOST_KEYS = 1 << 20;
/** Of each dimension, for commit to compare with those of other shards. */
const SHARED_VALUES = 512;
const LONGEST_VALUE = 200;

/** What a shard saw. */
export interface Spellings {
  lookalikes: Lookalike[];
  /** For each dimension, its first few values. */
  values: string[][];
}

/** Compares the values of one dimension. */
class Comparison {
  readonly found = new Map<Lookalike['cure'], Lookalike>();
  readonly byFolded = new Map<string, string>();

  constructor(private readonly dimension: string) {}

  add(value: string, isDoubled = false): void {
    const folded = value.normalize().toLowerCase();
    const other = this.byFolded.get(folded) ?? value;
    if (value.length <= LONGEST_VALUE && other === value) this.byFolded.set(folded, value);
    if (other === value && !isDoubled) return;
    const cure = other !== value && other.normalize() === value.normalize() ? 'normalize' : 'lower';
    const values = [...new Set([other, value])].map((text) => text.slice(0, LONGEST_VALUE)).sort();
    if (!this.found.has(cure)) this.found.set(cure, { dimension: this.dimension, cure, values });
  }
}

/** Looks at each row group of the full grain, while the kernel holds its columns. */
export class SpellingWatch {
  readonly #engine: Engine;
  readonly #dimensions: { table: number; comparison: Comparison }[];
  #keys = 0;

  constructor(engine: Engine, dimensions: readonly string[]) {
    this.#engine = engine;
    this.#dimensions = dimensions.map((name) => ({
      table: engine.exports.newSpellingTable(),
      comparison: new Comparison(name),
    }));
  }

  look(rows: number): void {
    if (this.#keys >= MOST_KEYS) return;
    this.#keys += rows;
    const engine = this.#engine;
    const kernel = engine.exports;
    const out = kernel.allocate(rows * CELL_BYTES);
    for (const [index, { table, comparison }] of this.#dimensions.entries()) {
      const start = kernel.columnPartStart(1 + index, ColumnPart.Values);
      const end = start + kernel.columnPartLength(1 + index, ColumnPart.Values);
      const count = kernel.noteSpellings(table, start, end, SHARED_VALUES, out);
      for (let row = 0; row < count; row++) comparison.add(String(cellValue(engine, out, 0, row)));
      const doubled = kernel.doubledSpelling(table);
      if (doubled === 0) continue;
      const text = engine.span(doubled + Uint32Array.BYTES_PER_ELEMENT, engine.view.getUint32(doubled, true));
      comparison.add(Buffer.from(text).toString(), true);
    }
    kernel.release(out);
  }

  finish(): Spellings {
    for (const { table } of this.#dimensions) this.#engine.exports.release(table);
    return {
      lookalikes: this.#dimensions.flatMap(({ comparison }) => [...comparison.found.values()]),
      values: this.#dimensions.map(({ comparison }) => [...comparison.byFolded.values()].slice(0, SHARED_VALUES)),
    };
  }
}

/** At most one of each kind for a dimension. Undefined if there are none. */
export function lookalikesOf(
  dimensions: readonly string[],
  shards: readonly (Spellings | undefined)[],
): Lookalike[] | undefined {
  const all = dimensions.flatMap((dimension, index) => {
    const comparison = new Comparison(dimension);
    for (const shard of shards) {
      for (const own of shard?.lookalikes ?? []) if (own.dimension === dimension) comparison.found.set(own.cure, own);
      if (shards.length > 1) for (const value of shard?.values[index] ?? []) comparison.add(value);
    }
    return [...comparison.found.values()];
  });
  return all.length > 0 ? all : undefined;
}

export function lookalikeWarning({ dimension, cure, values }: Lookalike): string {
  const examples = cure === 'lower' ? values.map(quote).join(' and ') : `two spellings of ${quote(values[0] ?? '')}`;
  return (
    `Some values of ${quote(dimension)} differ only by ${cure === 'lower' ? 'case' : 'Unicode form'}, such as ` +
    `${examples}, and are counted apart. To join them, derive the column with ${cure}().`
  );
}
