// A vector holds a cell for each row of a batch, and a selection lists the rows to work on. A vector whose address is
// odd is a constant: the one cell just before that address stands for every row.
import { BATCH_ROWS, CELL_BYTES, CELL_KIND_SHIFT, CellKind } from '../../abi/cells';
import { InnerKind, NODE_HEADER_BYTES, Op, RowFlag, TABLE_HEADER_BYTES } from '../../abi/expressions';
import { ByteBuffer } from '../memory/byte-buffer';
import { allocate } from '../memory/heap';
import { cellKind, cellLength, cellPointer, textCell } from '../rows/cells';

@unmanaged
export class Node {
  op: Op = Op.Constant;
  argumentCount: i32 = 0;
  option: i32 = 0;
  table: usize = 0;

  @inline
  argument(index: i32): Node {
    return load<Node>(changetype<usize>(this) + <usize>index * sizeof<usize>(), NODE_HEADER_BYTES);
  }
}

const KIND_SHIFT: u64 = 32 + CELL_KIND_SHIFT;
export const EMPTY_CELL: u64 = (<u64>InnerKind.Empty) << KIND_SHIFT;
/** What a function returns for a value that does not fit. It becomes null, and flags the row. */
export const MISFIT: u64 = ((<u64>InnerKind.Flag) << KIND_SHIFT) | <u64>RowFlag.Misfit;
export const UNDECIDABLE: u64 = ((<u64>InnerKind.Flag) << KIND_SHIFT) | <u64>RowFlag.Undecidable;

/** `truefalse`, and room for a vector load. Truths are their own text, so they need no conversion to be stored. */
const TRUTHS = memory.data<u64>([0x736c616665757274, 0x65, 0, 0, 0, 0]);
const TRUE_BYTES = 4;
const FALSE_BYTES = 5;

/** Vectors are lent and returned in stack order, and kept for the next batch. */
const pool = changetype<ByteBuffer>(memory.data(<i32>offsetof<ByteBuffer>(), 4));
export let lentVectors: usize = 0;

/** A RowFlag byte for each row being evaluated. */
export let rowFlags: usize = 0;
/** The address of each of the step's columns. */
export let columnVectors: usize = 0;

export function bindRows(columns: usize, flags: usize): void {
  columnVectors = columns;
  rowFlags = flags;
}

/** Has room for a selection too. */
export function lendVector(): usize {
  const place = lentVectors++ * sizeof<usize>();
  if (place === pool.length) {
    const vector = allocate(BATCH_ROWS * CELL_BYTES);
    store<usize>(pool.extend(sizeof<usize>()), vector);
  }
  return load<usize>(pool.data + place);
}

/** Takes back all but the first `kept`. */
// @inline
export function returnVectors(kept: usize): void {
  lentVectors = kept;
}

// @inline
export function cellOf(vector: usize, row: usize): u64 {
  return load<u64>((vector & ~1) + ((row * CELL_BYTES) & ((vector & 1) - 1)));
}

/** Null for a node that is no constant. */
// @inline
export function constantOf(node: Node): u64 {
  return node.op === Op.Constant ? load<u64>(changetype<usize>(node), offsetof<Node>('option')) : 0;
}

/** Of a vector that is no constant. */
// @inline
export function columnCell(vector: usize, row: usize): u64 {
  return load<u64>(vector + row * CELL_BYTES);
}

// @inline
export function setCell(vector: usize, row: usize, cell: u64): void {
  store<u64>(vector + row * CELL_BYTES, cell);
}

// @inline
export function rowAt(selection: usize, index: i32): usize {
  return load<u32>(selection + <usize>index * sizeof<u32>());
}

// @inline
export function setRow(selection: usize, index: i32, row: usize): void {
  store<u32>(selection + <usize>index * sizeof<u32>(), row);
}

// @inline
export function flagRow(flags: usize, row: usize, flag: u32): void {
  store<u8>(flags + row, load<u8>(flags + row) | flag);
}

/** Stores a function's result, which may be a flag. */
// @inline
export function setResult(vector: usize, row: usize, result: u64): void {
  let cell = result;
  if (isFlag(cell)) {
    flagRow(rowFlags, row, <u32>cell);
    cell = 0;
  }
  setCell(vector, row, cell);
}

// @inline
function isFlag(cell: u64): bool {
  return hasKind(cell, InnerKind.Flag);
}

// @inline
export function hasKind(cell: u64, kind: InnerKind): bool {
  return <i32>cellKind(cell) === <i32>kind;
}

// @inline
export function withKind(cell: u64, kind: i32): u64 {
  return (cell & (((<u64>1) << KIND_SHIFT) - 1)) | ((<u64>kind) << KIND_SHIFT);
}

/** A cell of the same kind and length. */
// @inline
export function movedTo(cell: u64, pointer: usize): u64 {
  return ((cell >> 32) << 32) | <u64>pointer;
}

/** For the readers of values, which take any kind but Text for binary. */
// @inline
export function asPlainText(cell: u64): u64 {
  return hasKind(cell, InnerKind.Number) ? withKind(cell, CellKind.Text) : cell;
}

/** Null, which the literal `''` is not. */
// @inline
export function isAbsent(cell: u64): bool {
  return <u32>(cell >> 32) === 0;
}

/** All ones for 1, and zero for 0. Outcomes are as good as random, so choosing by arithmetic beats a branch. */
// @inline
export function maskOf(bit: i32): u64 {
  return 0 - <u64>(<u32>bit);
}

// @inline
export function unlessAbsent(argument: u64, result: u64): u64 {
  return result & maskOf(<i32>!isAbsent(argument));
}

// @inline
export function truthCell(holds: bool): u64 {
  const falseToTrue = textCell(TRUE_BYTES, FALSE_BYTES - TRUE_BYTES);
  return textCell(TRUTHS + TRUE_BYTES, FALSE_BYTES) - (falseToTrue & maskOf(<i32>holds));
}

// @inline
export function isTrue(truth: u64): bool {
  return <i32>(truth >> 32) === TRUE_BYTES;
}

// @inline
export function cellEnd(cell: u64): usize {
  return cellPointer(cell) + <usize>cellLength(cell);
}

// @inline
export function spanCell(start: usize, end: usize): u64 {
  return textCell(start, <i32>(end - start));
}

// @inline
export function tableSize(table: usize): i32 {
  return load<i32>(table);
}

// @inline
export function tableCell(table: usize, index: i32): u64 {
  return load<u64>(table + <usize>index * CELL_BYTES, TABLE_HEADER_BYTES);
}
