import type { Engine } from '../../../../kernel/engine.js';
import type { RowGroup } from '../footer.js';

/** Some of a file's rows: a bit for each, in the kernel's memory. */
export class RowSet {
  readonly pointer: number;
  readonly #length: number;

  constructor(
    readonly engine: Engine,
    readonly rowCount: number,
  ) {
    this.#length = Math.ceil(rowCount / 8);
    this.pointer = engine.exports.allocate(this.#length);
    this.bits.fill(0);
  }

  /** Valid until the kernel next allocates. */
  get bits(): Uint8Array {
    return this.engine.span(this.pointer, this.#length);
  }

  /** A position past the file's end names no row. */
  add(row: number): void {
    if (!(row >= 0 && row < this.rowCount)) return;
    const { bytes } = this.engine;
    const at = this.pointer + (row >>> 3);
    bytes[at] = (bytes[at] as number) | (1 << (row & 7));
  }

  addGroup({ firstRow, rows }: RowGroup): void {
    const end = firstRow + rows;
    const [first, last] = [Math.ceil(firstRow / 8), Math.floor(end / 8)];
    this.bits.fill(0xff, first, last);
    for (let row = firstRow; row < Math.min(end, first * 8); row++) this.add(row);
    for (let row = Math.max(firstRow, last * 8); row < end; row++) this.add(row);
  }

  has(row: number): boolean {
    return (((this.engine.bytes[this.pointer + (row >>> 3)] as number) >> (row & 7)) & 1) === 1;
  }

  /** The groups that have a row outside the set. */
  notCovered(groups: readonly RowGroup[]): RowGroup[] {
    return groups.filter(({ firstRow, rows }) => this.engine.exports.countSkipped(this.pointer, firstRow, rows) < rows);
  }

  /** Takes the set's rows out of a batch that starts at `firstRow`, and returns how many are left. */
  dropFrom(cells: number, columnCount: number, rowCount: number, firstRow: number): number {
    return this.engine.exports.dropSkipped(cells, columnCount, rowCount, this.pointer, firstRow);
  }

  /** The row that has `count` others outside the set between `from` and itself, and is outside it too. */
  rowOutside(from: number, count: number): number {
    let row = from;
    for (let left = count; this.has(row) || left-- > 0; ) row++;
    return row;
  }

  release(): void {
    this.engine.exports.release(this.pointer);
  }
}
