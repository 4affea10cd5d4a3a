// Logic and choices. Each argument is evaluated only for the rows that the earlier ones left open, so a guarded
// division flags no row, and a pattern behind a cheap test sees few.
import { Op } from '../../../abi/expressions';
import { isNull } from '../../rows/cells';
import { evaluate, evaluateInto } from '../evaluate';
import { doubtfulNumberFault } from '../numbers/read';
import { results } from '../results';
import {
  cellOf,
  columnCell,
  isAbsent,
  isTrue,
  lendVector,
  lentVectors,
  maskOf,
  Node,
  returnVectors,
  rowAt,
  setCell,
  setRow,
  truthCell,
  unlessAbsent,
} from '../vectors';

/** A truth points to no text that was made on the way to it, so a long chain of tests needs no more room than one. */
function test(condition: Node, rows: usize, count: i32): usize {
  const newest = results.newest;
  const next = results.next;
  const truths = evaluate(condition, rows, count);
  if (doubtfulNumberFault() === 0) results.dropSince(newest, next);
  return truths;
}

/** `or` is decided by the first true part, and `and` by the first false one. */
export function untilDecided(node: Node, rows: usize, count: i32, out: usize): void {
  const open = lendVector();
  const kept = lentVectors;
  const deciding = <u32>(truthCell(node.op === Op.Or) >> 32);
  if (node.argumentCount === 0) {
    for (let index = 0; index < count; index++) setCell(out, rowAt(rows, index), truthCell(node.op !== Op.Or));
    return;
  }
  evaluateInto(node.argument(0), rows, count, out);
  for (let part = 1; part < node.argumentCount && count > 0; part++) {
    let left = 0;
    for (let index = 0; index < count; index++) {
      const row = rowAt(rows, index);
      setRow(open, left, row);
      left += <i32>(<u32>(columnCell(out, row) >> 32) !== deciding);
    }
    rows = open;
    count = left;
    const truths = test(node.argument(part), rows, count);
    for (let index = 0; index < count; index++) {
      const row = rowAt(rows, index);
      const truth = cellOf(truths, row);
      const earlier = columnCell(out, row);
      // An unknown part leaves the whole unknown, until another decides it.
      setCell(out, row, truth & maskOf(<i32>(<u32>(truth >> 32) === deciding) | <i32>!isAbsent(earlier)));
    }
    returnVectors(kept);
  }
}

export function negate(node: Node, rows: usize, count: i32, out: usize): void {
  const truths = evaluate(node.argument(0), rows, count);
  for (let index = 0; index < count; index++) {
    const row = rowAt(rows, index);
    const truth = cellOf(truths, row);
    setCell(out, row, unlessAbsent(truth, truthCell(!isTrue(truth))));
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
    const truths = test(node.argument(part), rows, count);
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
