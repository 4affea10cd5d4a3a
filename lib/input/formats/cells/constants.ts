import { BATCH_ROWS, CELL_BYTES } from '../../../kernel/abi/cells.js';
import type { RowSink } from '../reader.js';

/** Columns of a batch that hold the same text in every row. */
export class ConstantColumns {
  readonly #sink: Pick<RowSink, 'engine' | 'cells'>;
  readonly #constants: { column: number; pointer: number; length: number }[] = [];

  constructor(sink: Pick<RowSink, 'engine' | 'cells'>) {
    this.#sink = sink;
  }

  add(column: number, value: string | Uint8Array | null): void {
    const bytes = typeof value === 'string' ? new TextEncoder().encode(value) : value;
    this.#constants.push({ column, pointer: bytes ? this.#sink.engine.copyIn(bytes) : 0, length: bytes?.length ?? 0 });
  }

  /** Call it before each `accept`, which may overwrite the cells. */
  fill(rowCount: number): void {
    const { engine, cells } = this.#sink;
    for (const { column, pointer, length } of this.#constants) {
      const textCell = BigInt(pointer) | (BigInt(length) << 32n);
      new BigUint64Array(engine.bytes.buffer, cells + column * BATCH_ROWS * CELL_BYTES, rowCount).fill(textCell);
    }
  }

  release(): void {
    for (const { pointer } of this.#constants.splice(0)) if (pointer !== 0) this.#sink.engine.exports.release(pointer);
  }
}
