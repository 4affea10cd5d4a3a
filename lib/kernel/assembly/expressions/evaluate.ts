// Evaluates a tree, a node at a time over all the selected rows.
import { Op } from '../../abi/expressions';
import { NULL_CELL } from '../rows/cells';
import {
  cellOf,
  columnVectors,
  EMPTY_CELL,
  isAbsent,
  lendVector,
  lentVectors,
  Node,
  returnVectors,
  rowAt,
  setCell,
  setResult,
} from './vectors';

/** Fills `out` for the selected rows. */
export type Operation = (node: Node, rows: usize, count: i32, out: usize) => void;

/** Handed in, since the operations evaluate their own arguments and so import this file. */
let operationOf = changetype<(node: Node) => Operation>(0);

export function useOperations(lookUp: (node: Node) => Operation): void {
  operationOf = lookUp;
}

/** Returns a vector that holds a cell for each selected row. The caller returns it, with any lent since. */
export function evaluate(node: Node, rows: usize, count: i32): usize {
  if (node.op === Op.Constant) return (changetype<usize>(node) + offsetof<Node>('option')) | 1;
  if (node.op === Op.Column) return load<usize>(columnVectors + <usize>node.option * sizeof<usize>());
  const out = lendVector();
  const kept = lentVectors;
  if (count > 0) operationOf(node)(node, rows, count, out);
  returnVectors(kept);
  return out;
}

export function evaluateInto(node: Node, rows: usize, count: i32, out: usize): void {
  const kept = lentVectors;
  if (node.op !== Op.Constant && node.op !== Op.Column) {
    if (count > 0) operationOf(node)(node, rows, count, out);
  } else {
    const values = evaluate(node, rows, count);
    for (let index = 0; index < count; index++) setCell(out, rowAt(rows, index), cellOf(values, rowAt(rows, index)));
  }
  returnVectors(kept);
}

/** No argument is null. One that the call leaves out is EMPTY_CELL. */
export type RowFunction = (a: u64, b: u64, c: u64) => u64;

const LEFT_OUT = memory.data(8, 8);
store<u64>(LEFT_OUT, EMPTY_CELL);

/** The `option` and `table` of the node whose function is running. */
export let option = 0;
export let table: usize = 0;

export function argumentOf(node: Node, index: i32, rows: usize, count: i32): usize {
  return index < node.argumentCount ? evaluate(node.argument(index), rows, count) : LEFT_OUT | 1;
}

/** A null in any argument makes the result null. */
export function callOnRows(apply: RowFunction, node: Node, rows: usize, count: i32, out: usize): void {
  const firsts = argumentOf(node, 0, rows, count);
  const seconds = argumentOf(node, 1, rows, count);
  const thirds = argumentOf(node, 2, rows, count);
  option = node.option;
  table = node.table;
  for (let index = 0; index < count; index++) {
    const row = rowAt(rows, index);
    const a = cellOf(firsts, row);
    const b = cellOf(seconds, row);
    const c = cellOf(thirds, row);
    setResult(out, row, isAbsent(a) || isAbsent(b) || isAbsent(c) ? NULL_CELL : apply(a, b, c));
  }
}
