// Logic and choices. Each argument is evaluated only for the rows that the earlier ones left open, so a guarded
// division flags no row, and a pattern behind a cheap test sees few.
import { isNull, NULL_CELL } from '../../rows/cells';
import { evaluate, evaluateInto } from '../evaluate';
import {
  cellOf,
  isAbsent,
  isTrue,
  lendVector,
  lentVectors,
  Node,
  returnVectors,
  rowAt,
  setCell,
  setRow,
  truthCell,
} from '../vectors';

/** `or` is decided by the first true part, and `and` by the first false one. */
export function untilDecided(deciding: bool, node: Node, rows: usize, count: i32, out: usize): void {
  const open = lendVector();
  const kept = lentVectors;
  const decided = truthCell(deciding);
  for (let index = 0; index < count; index++) setCell(out, rowAt(rows, index), truthCell(!deciding));
  for (let part = 0; part < node.argumentCount && count > 0; part++) {
    const truths = evaluate(node.argument(part), rows, count);
    let left = 0;
    for (let index = 0; index < count; index++) {
      const row = rowAt(rows, index);
      const truth = cellOf(truths, row);
      const decides = <u32>(truth >> 32) === <u32>(decided >> 32);
      setCell(out, row, select<u64>(truth, cellOf(out, row), <i32>decides | <i32>isAbsent(truth)));
      setRow(open, left, row);
      left += <i32>!decides;
    }
    rows = open;
    count = left;
    returnVectors(kept);
  }
}

export function negate(node: Node, rows: usize, count: i32, out: usize): void {
  const truths = evaluate(node.argument(0), rows, count);
  for (let index = 0; index < count; index++) {
    const row = rowAt(rows, index);
    const truth = cellOf(truths, row);
    setCell(out, row, select<u64>(NULL_CELL, truthCell(!isTrue(truth)), isAbsent(truth)));
  }
}

export function testNull(node: Node, rows: usize, count: i32, out: usize): void {
  const values = evaluate(node.argument(0), rows, count);
  for (let index = 0; index < count; index++) {
    const row = rowAt(rows, index);
    setCell(out, row, truthCell(isNull(cellOf(values, row))));
  }
}

export function coalesce(node: Node, rows: usize, count: i32, out: usize): void {
  const open = lendVector();
  const kept = lentVectors;
  for (let part = 0; part < node.argumentCount && count > 0; part++) {
    const values = evaluate(node.argument(part), rows, count);
    let left = 0;
    for (let index = 0; index < count; index++) {
      const row = rowAt(rows, index);
      const value = cellOf(values, row);
      setCell(out, row, value);
      setRow(open, left, row);
      left += <i32>isNull(value);
    }
    rows = open;
    count = left;
    returnVectors(kept);
  }
}

/** The arguments are conditions and their values in turn, and last the value for all other rows. */
export function choose(node: Node, rows: usize, count: i32, out: usize): void {
  const open = lendVector();
  const chosen = lendVector();
  const kept = lentVectors;
  const last = node.argumentCount - 1;
  for (let part = 0; part < last && count > 0; part += 2) {
    const truths = evaluate(node.argument(part), rows, count);
    let left = 0;
    for (let index = 0; index < count; index++) {
      const row = rowAt(rows, index);
      setRow(chosen, index - left, row);
      setRow(open, left, row);
      left += <i32>!isTrue(cellOf(truths, row));
    }
    evaluateInto(node.argument(part + 1), chosen, count - left, out);
    rows = open;
    count = left;
    returnVectors(kept);
  }
  evaluateInto(node.argument(last), rows, count, out);
}
