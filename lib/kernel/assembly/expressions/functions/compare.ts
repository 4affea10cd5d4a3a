// Comparisons of text, numbers and truths.

import { CellKind } from '../../../abi/cells';
import { MAX_NUMBER_DIGITS, Order } from '../../../abi/expressions';
import { compareBytes } from '../../memory/byte-buffer';
import { VECTOR_BYTES } from '../../memory/vectors';
import { cellKind, cellLength, cellPointer, isNull, NULL_CELL } from '../../rows/cells';
import { byteAt } from '../../scan/bytes';
import { isLetter, lowerCase } from '../../values/characters';
import { sameBytes } from '../characters';
import { argumentOf, table } from '../evaluate';
import { READ, readWide } from '../numbers/read';
import {
  pairFirst,
  pairSecond,
  readSmall,
  readSmallPair,
  shortInteger,
  smallPlaces,
  smallValue,
  writeSmall,
} from '../numbers/small';
import { compareWide, first, second, writeWide } from '../numbers/wide';
import {
  cellEnd,
  cellOf,
  constantOf,
  isAbsent,
  isTrue,
  lendVector,
  MISFIT,
  Node,
  rowAt,
  setCell,
  setResult,
  setRow,
  tableCell,
  tableSize,
  truthCell,
  UNDECIDABLE,
  unlessAbsent,
} from '../vectors';
import { trimSpaces } from './text';

/** pandas writes `True`, spreadsheets `TRUE`, PostgreSQL `t` and MySQL `1`. Each word is a little-endian integer. */
const TRUE_WORDS = memory.data<u64>([0x65757274, 0x74, 0x736579, 0x79, 0x31]);
const FALSE_WORDS = memory.data<u64>([0x65736c6166, 0x66, 0x6f6e, 0x6e, 0x30]);
const WORDS: usize = 5;
const LONGEST_WORD = 5;

// @inline
function isIn(orders: i32, difference: i64): bool {
  return ((orders >> (<i32>(difference >= 0) + <i32>(difference > 0))) & 1) !== 0;
}

// @inline
function sameText(a: u64, b: u64): bool {
  return cellLength(a) === cellLength(b) && sameBytes(cellPointer(a), cellPointer(b), cellLength(a));
}

/** A constant of up to 16 bytes stays in a register. */
function matchShortText(texts: usize, wanted: u64, isEqual: bool, rows: usize, count: i32, out: usize): void {
  const bytes = v128.load(cellPointer(wanted));
  const length = cellLength(wanted);
  const mask = (1 << length) - 1;
  for (let index = 0; index < count; index++) {
    const row = rowAt(rows, index);
    const text = cellOf(texts, row);
    const differences =
      (i8x16.bitmask(i8x16.ne(v128.load(cellPointer(text)), bytes)) & mask) | (cellLength(text) ^ length);
    setCell(out, row, unlessAbsent(text, truthCell((differences === 0) === isEqual)));
  }
}

export function compareTexts(node: Node, rows: usize, count: i32, out: usize): void {
  const lefts = argumentOf(node, 0, rows, count);
  const rights = argumentOf(node, 1, rows, count);
  const orders = node.option;
  const needsOrder = orders !== Order.Equal && orders !== (Order.Less | Order.Greater);
  const constant = constantOf(node.argument(1));
  if (!needsOrder && !isAbsent(constant) && cellLength(constant) <= <i32>VECTOR_BYTES) {
    matchShortText(lefts, constant, orders === Order.Equal, rows, count, out);
    return;
  }
  for (let index = 0; index < count; index++) {
    const row = rowAt(rows, index);
    const a = cellOf(lefts, row);
    const b = cellOf(rights, row);
    const difference = needsOrder
      ? compareBytes(cellPointer(a), cellLength(a), cellPointer(b), cellLength(b))
      : <i32>!sameText(a, b);
    setCell(out, row, unlessAbsent(a, unlessAbsent(b, truthCell(isIn(orders, difference)))));
  }
}

function compareWideNumbers(a: u64, b: u64, orders: i32): u64 {
  let status = readWide(a, first);
  if (status === READ) status = readWide(b, second);
  return status === READ ? truthCell(isIn(orders, compareWide(first, second))) : status;
}

// @inline
function compareNumber(a: u64, b: u64, orders: i32): u64 {
  if (isNull(a) || isNull(b)) return NULL_CELL;
  return readSmallPair(a, b) ? truthCell(isIn(orders, pairFirst - pairSecond)) : compareWideNumbers(a, b, orders);
}

/** Compares the rows that hold plain integers. Lists the others in `others`, and returns how many they are. */
function compareIntegers(
  values: usize,
  limit: i64,
  orders: i32,
  rows: usize,
  count: i32,
  out: usize,
  others: usize,
): i32 {
  let left = 0;
  for (let index = 0; index < count; index++) {
    const row = rowAt(rows, index);
    const cell = cellOf(values, row);
    const value = cellKind(cell) === CellKind.Integer ? load<i64>(cellPointer(cell)) : shortInteger(cell);
    if (value < 0) setRow(others, left++, row);
    else setCell(out, row, truthCell(((orders >> (<i32>(value >= limit) + <i32>(value > limit))) & 1) !== 0));
  }
  return left;
}

export function compareNumbers(node: Node, rows: usize, count: i32, out: usize): void {
  const lefts = argumentOf(node, 0, rows, count);
  const rights = argumentOf(node, 1, rows, count);
  const orders = node.option;
  const constant = constantOf(node.argument(1));
  if (cellKind(constant) === CellKind.Integer) {
    const others = lendVector();
    count = compareIntegers(lefts, load<i64>(cellPointer(constant)), orders, rows, count, out, others);
    rows = others;
  }
  for (let index = 0; index < count; index++) {
    const row = rowAt(rows, index);
    setResult(out, row, compareNumber(cellOf(lefts, row), cellOf(rights, row), orders));
  }
}

/** Text that is no number equals none, and so stays. */
export function nullIf(node: Node, rows: usize, count: i32, out: usize): void {
  const values = argumentOf(node, 0, rows, count);
  const others = argumentOf(node, 1, rows, count);
  for (let index = 0; index < count; index++) {
    const row = rowAt(rows, index);
    const value = cellOf(values, row);
    const other = cellOf(others, row);
    const isSame = node.option === 0 ? truthCell(sameText(value, other)) : compareNumber(value, other, Order.Equal);
    setResult(out, row, isSame === UNDECIDABLE ? isSame : isTrue(isSame) ? NULL_CELL : value);
  }
}

export function textIn(text: u64, _: u64, __: u64): u64 {
  const length = cellLength(text);
  let low = 0;
  let high = tableSize(table);
  while (low < high) {
    const middle = (low + high) >> 1;
    const item = tableCell(table, middle);
    let order = length - cellLength(item);
    if (order === 0) order = compareBytes(cellPointer(text), length, cellPointer(item), length);
    if (order === 0) return truthCell(true);
    if (order < 0) high = middle;
    else low = middle + 1;
  }
  return truthCell(false);
}

/** The table holds whole numbers, written as functions write them. */
export function numberIn(number: u64, _: u64, __: u64): u64 {
  if (readSmall(number)) return textIn(writeSmall(smallValue, smallPlaces), 0, 0);
  const status = readWide(number, first);
  if (status !== READ) return status;
  return first.low < 0 || first.top > MAX_NUMBER_DIGITS ? truthCell(false) : textIn(writeWide(first), 0, 0);
}

export function toTruth(text: u64, _: u64, __: u64): u64 {
  const trimmed = trimSpaces(text, true);
  if (cellLength(trimmed) > LONGEST_WORD) return MISFIT;
  let word: u64 = 0;
  for (let at = cellEnd(trimmed); at > cellPointer(trimmed); ) {
    const byte = byteAt(--at);
    if (byte === 0) return MISFIT;
    word = (word << 8) | <u64>(isLetter(byte) ? lowerCase(byte) : byte);
  }
  for (let offset: usize = 0; offset < WORDS * sizeof<u64>(); offset += sizeof<u64>()) {
    if (load<u64>(TRUE_WORDS + offset) === word) return truthCell(true);
    if (load<u64>(FALSE_WORDS + offset) === word) return truthCell(false);
  }
  return MISFIT;
}
