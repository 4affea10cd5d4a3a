/** Writes what an expression holds for every row into the kernel's memory. */
import { CELL_BYTES, CELL_KIND_SHIFT, CellKind } from '../../kernel/abi/cells.js';
import { InnerKind } from '../../kernel/abi/expressions.js';
import { Allocations } from '../../kernel/allocations.js';
import type { Engine } from '../../kernel/engine.js';

/** A number, or a function that writes something and returns its address. */
export type Setting = number | ((constants: Constants) => number);

/** The two fields of a node that its Op gives a meaning to. */
export interface Settings {
  option?: Setting;
  table?: Setting;
}

/** The two halves of a cell. */
export type CellWords = [pointer: number, shape: number];

export class Constants extends Allocations {
  constructor(readonly engine: Engine) {
    super(engine);
  }

  words(words: readonly number[]): number {
    return this.fill(this.take(words.length * Uint32Array.BYTES_PER_ELEMENT), words);
  }

  fill(address: number, words: readonly number[]): number {
    new Uint32Array(this.engine.bytes.buffer, address, words.length).set(words);
    return address;
  }

  cell(bytes: Uint8Array, kind: CellKind | InnerKind = CellKind.Text): CellWords {
    return [this.copy(bytes), (kind << CELL_KIND_SHIFT) | bytes.length];
  }

  integer(value: bigint): CellWords {
    const bytes = Buffer.alloc(CELL_BYTES);
    bytes.writeBigInt64LE(value);
    return this.cell(bytes, CellKind.Integer);
  }

  /** A number among the items is a position. */
  table(items: readonly (Uint8Array | number)[]): number {
    const cellOf = (item: Uint8Array | number) =>
      typeof item === 'number' ? [item, InnerKind.Position << CELL_KIND_SHIFT] : this.cell(item);
    return this.words([items.length, 0, ...items.flatMap(cellOf)]);
  }
}
