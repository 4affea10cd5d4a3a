import { BATCH_ROWS, CELL_BYTES, CELL_KIND_SHIFT, CellKind } from '../../../kernel/abi/cells.js';
import type { RowSink } from '../reader.js';
import type { Item, Value } from './fields.js';

/** A batch ends early once its values take this much. */
const FULL_BYTES = 1 << 24;
const MAX_UTF8_BYTES = 3;
const SHORT_TEXT = 24;

/** Gathers rows of JavaScript values, and hands them to the sink as cells. */
export class Batch {
  rowCount = 0;
  #bytes = Buffer.allocUnsafe(1 << 18);
  #length = 0;
  /** For each cell, its offset in `#bytes` and its shape. */
  readonly #cells: Uint32Array;
  /** The offsets of the cells inside lists. */
  #items: number[] = [];

  constructor(
    private readonly sink: RowSink,
    private readonly columnCount: number,
  ) {
    this.#cells = new Uint32Array(columnCount * BATCH_ROWS * 2);
  }

  get isFull(): boolean {
    return this.rowCount === BATCH_ROWS || this.#length > FULL_BYTES;
  }

  /** Sets a column of the row that follows the last whole one. */
  set(column: number, value: Value): void {
    const at = (column * BATCH_ROWS + this.rowCount) * 2;
    this.#cells[at] = this.#length;
    this.#cells[at + 1] = Array.isArray(value) ? this.#appendList(value) : this.#append(value);
  }

  /** Writes the batch to the sink's cells, which stay valid until `use` is done, and starts another. */
  async deliver(use: (rowCount: number) => Promise<void>): Promise<void> {
    const { engine, cells } = this.sink;
    const base = engine.copyIn(this.#bytes.subarray(0, this.#length));
    const { view } = engine;
    for (const cell of this.#items) view.setUint32(base + cell, base + view.getUint32(base + cell, true), true);
    const target = new Uint32Array(engine.bytes.buffer, cells, this.#cells.length);
    for (let column = 0; column < this.columnCount; column++) {
      for (let at = column * BATCH_ROWS * 2, end = at + this.rowCount * 2; at < end; at += 2) {
        const shape = this.#cells[at + 1] as number;
        target[at] = shape === 0 ? 0 : base + (this.#cells[at] as number);
        target[at + 1] = shape;
      }
    }
    try {
      await use(this.rowCount);
    } finally {
      engine.exports.release(base);
    }
    this.rowCount = 0;
    this.#length = 0;
    this.#items = [];
  }

  #appendList(list: Value[]): number {
    const start = this.#length;
    this.#reserve(list.length * CELL_BYTES);
    this.#length += list.length * CELL_BYTES;
    for (const [index, item] of list.entries()) {
      const cell = start + index * CELL_BYTES;
      const itemStart = this.#length;
      const shape = Array.isArray(item) ? this.#appendList(item) : this.#append(item);
      this.#bytes.writeUInt32LE(shape === 0 ? 0 : itemStart, cell);
      this.#bytes.writeUInt32LE(shape, cell + 4);
      if (shape !== 0) this.#items.push(cell);
    }
    return list.length === 0 ? 0 : (CellKind.List << CELL_KIND_SHIFT) | list.length;
  }

  /** Returns the kind and length of the item's cell. */
  #append(item: Item): number {
    if (item === null) return 0;
    const isText = typeof item === 'string';
    if (!isText && 'seconds' in item) {
      this.#reserve(CELL_BYTES);
      this.#bytes.writeUInt32LE(item.seconds >>> 0, this.#length);
      this.#length = this.#bytes.writeInt32LE(Math.floor(item.seconds / 2 ** 32) | 0, this.#length + 4);
      return (item.kind << CELL_KIND_SHIFT) | CELL_BYTES;
    }
    this.#reserve(item.length * MAX_UTF8_BYTES);
    let { length } = item;
    if (!isText) this.#bytes.set(item, this.#length);
    else if (!this.#copyAscii(item)) length = this.#bytes.write(item, this.#length);
    this.#length += length;
    return length;
  }

  /** For short text, a loop beats a call into Node. */
  #copyAscii(text: string): boolean {
    if (text.length > SHORT_TEXT) return false;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code > 127) return false;
      this.#bytes[this.#length + index] = code;
    }
    return true;
  }

  #reserve(length: number): void {
    if (this.#length + length <= this.#bytes.length) return;
    const bytes = Buffer.allocUnsafe(2 * (this.#length + length));
    this.#bytes.copy(bytes, 0, 0, this.#length);
    this.#bytes = bytes;
  }
}
