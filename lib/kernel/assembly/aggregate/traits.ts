// What was seen in a column's values that may surprise the job's author.
import { ColumnTrait, KEY_HEADER_BYTES } from '../../abi/aggregate';
import { cellLength, cellPointer } from '../rows/cells';
import { SPACE } from '../values/characters';
import { dimensionAt, dimensionCount, metricAt, metricCount } from './job';
import { valueLength } from './key';

/** For text that is not empty. */
// @inline
function hasAtAnEnd(text: usize, length: usize, byte: i32): i32 {
  return <i32>(<i32>load<u8>(text) === byte) | <i32>(<i32>load<u8>(text + length - 1) === byte);
}

/** 1 if the text starts or ends with a space, and else 0. */
// @inline
export function paddingOf(cell: u64): i32 {
  return hasAtAnEnd(cellPointer(cell), cellLength(cell), SPACE);
}

// @inline
export function listTraits(list: u64): i32 {
  return cellLength(list) > 1 ? ColumnTrait.InList | ColumnTrait.List : ColumnTrait.InList;
}

/** For a value as it stands in a key. */
// @inline
export function valueTraits(value: usize, length: usize): i32 {
  return (<i32>(length > 0) & hasAtAnEnd(value, length, SPACE + 1)) * ColumnTrait.Padded;
}

/** Looking at each key, whose dimensions are those of `mask`, costs far less than looking at each row. */
export function noteKeyTraits(key: usize, mask: u64): void {
  let value = key + KEY_HEADER_BYTES;
  for (; mask !== 0; mask &= mask - 1) {
    const length = valueLength(value);
    dimensionAt(<i32>ctz(mask)).traits |= valueTraits(value, length);
    value += length + 1;
  }
}

export function columnHasTrait(column: i32, trait: ColumnTrait): bool {
  let traits = 0;
  for (let index = 0; index < metricCount; index++) {
    if (metricAt(index).column === column) traits |= metricAt(index).traits;
  }
  for (let index = 0; index < dimensionCount; index++) {
    if (dimensionAt(index).column === column) traits |= dimensionAt(index).traits;
  }
  return (traits & trait) !== 0;
}
