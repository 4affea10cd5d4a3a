// How the two HyperLogLog families turn a hash into a token, and a token into a register's value.

import { SketchKind } from '../../../abi/sketches';
import { takeBlock } from '../../memory/arena';
import { VECTOR_BYTES } from '../../memory/vectors';
import { tokenAt } from './sort';
import { kindOf, regwidthOf } from './spec';
import { adoptRegisters, blockOf, countOf, hasRegisters, registerLgK, tokensOf } from './state';

export const MAX_REGISTER: u32 = 63;
/** A DataSketches coupon is `value << 26 | address`. */
export const ADDRESS_BITS = 26;
export const ADDRESS_MASK: u32 = (1 << ADDRESS_BITS) - 1;
const ADDRESS_SHIFT: u64 = 64 - ADDRESS_BITS;
/** Flipping it makes unsigned order the signed order in which PostgreSQL keeps hashes. */
export const SIGN_BIT: u64 = 0x8000000000000000;

/** How many registers hold each value, as u32, after `countValues`. */
const HISTOGRAM = memory.data((MAX_REGISTER + 1) * 4, 4);

// @inline
export function turnsToRegisters(kind: SketchKind): bool {
  return kind === SketchKind.Hll || kind === SketchKind.PgHll;
}

/** The address leads, so that tokens are spread evenly for the sort. Bits above the address are dropped. */
// @inline
export function couponToken(address: u64, value: u64): u64 {
  return (address << ADDRESS_SHIFT) | value;
}

// @inline
export function couponOf(token: u64): u32 {
  return ((<u32>token) << ADDRESS_BITS) | <u32>(token >> ADDRESS_SHIFT);
}

// @inline
export function maxPgRegister(spec: usize): u32 {
  return min<u32>((1 << regwidthOf(spec)) - 1, MAX_REGISTER);
}

// @inline
export function raise(register: usize, value: u32): void {
  store<u8>(register, max<u32>(load<u8>(register), value));
}

// @inline
export function raiseByCoupon(registers: usize, mask: usize, token: u64): void {
  raise(registers + (<usize>(token >> ADDRESS_SHIFT) & mask), <u32>token);
}

// @inline
export function registerIndex(kind: SketchKind, lgK: u32, token: u64): usize {
  return (kind === SketchKind.Hll ? <usize>(token >> ADDRESS_SHIFT) : <usize>token) & <usize>((1 << lgK) - 1);
}

// @inline
export function registerValue(spec: usize, kind: SketchKind, lgK: u32, token: u64): u32 {
  if (kind === SketchKind.Hll) return <u32>token;
  const rest = (token ^ SIGN_BIT) >> lgK;
  return rest === 0 ? 0 : min(<u32>ctz(rest) + 1, maxPgRegister(spec));
}

// @inline
export function raiseByToken(spec: usize, registers: usize, lgK: u32, token: u64): void {
  const kind = kindOf(spec);
  raise(registers + registerIndex(kind, lgK, token), registerValue(spec, kind, lgK, token));
}

/** Raises 2^lgK registers by as many or more. */
export function foldInto(spec: usize, target: usize, lgK: u32, source: usize, sourceLgK: u32): void {
  const size: usize = 1 << lgK;
  const ceiling = i8x16.splat(<i8>(kindOf(spec) === SketchKind.Hll ? MAX_REGISTER : maxPgRegister(spec)));
  // PostgreSQL counts zeros from just above the index, so index bits that a fold drops become the first of them.
  const recounts = kindOf(spec) === SketchKind.PgHll && sourceLgK > lgK;
  for (let part: u32 = 0; part < <u32>(1 << (sourceLgK - lgK)); part++) {
    for (let index: usize = 0; index < size; index += VECTOR_BYTES) {
      let values = v128.load(source + <usize>part * size + index);
      if (recounts) {
        const recounted =
          part === 0 ? i8x16.add(values, i8x16.splat(<i8>(sourceLgK - lgK))) : i8x16.splat(<i8>(ctz(part) + 1));
        values = v128.andnot(recounted, i8x16.eq(values, i8x16.splat(0)));
      }
      v128.store(target + index, i8x16.max_u(v128.load(target + index), i8x16.min_u(values, ceiling)));
    }
  }
}

/** Leaves the slot with registers, 2^lgK at most. */
export function toRegisters(spec: usize, slot: usize, lgK: u32): void {
  if (hasRegisters(slot) && registerLgK(slot) <= lgK) return;
  const registers = takeBlock(1 << lgK);
  memory.fill(registers, 0, 1 << lgK);
  if (hasRegisters(slot)) foldInto(spec, registers, lgK, blockOf(slot), registerLgK(slot));
  for (let index: u32 = 0; index < countOf(slot); index++) {
    raiseByToken(spec, registers, lgK, tokenAt(tokensOf(slot), index));
  }
  adoptRegisters(slot, registers, lgK);
}

export function greatestRegister(registers: usize, size: usize): u32 {
  let lanes = i8x16.splat(0);
  for (let index: usize = 0; index < size; index += VECTOR_BYTES)
    lanes = i8x16.max_u(lanes, v128.load(registers + index));
  let greatest: u32 = 0;
  while (greatest < u8.MAX_VALUE && v128.any_true(i8x16.gt_u(lanes, i8x16.splat(<i8>greatest)))) greatest++;
  return greatest;
}

export function countEqual(registers: usize, size: usize, value: u32): u32 {
  const wanted = i8x16.splat(<i8>value);
  let count: u32 = 0;
  for (let index: usize = 0; index < size; index += VECTOR_BYTES) {
    count += popcnt(i8x16.bitmask(i8x16.eq(v128.load(registers + index), wanted)));
  }
  return count;
}

/** Values span a narrow range, so a vector pass for each beats one scalar pass. */
export function countValues(slot: usize): void {
  const size: u32 = 1 << registerLgK(slot);
  memory.fill(HISTOGRAM, 0, (MAX_REGISTER + 1) * 4);
  let left = size;
  for (let value = greatestRegister(blockOf(slot), size); left > 0; value--) {
    const count = countEqual(blockOf(slot), size, value);
    store<u32>(HISTOGRAM + value * 4, count);
    left -= count;
  }
}

// @inline
export function registersHolding(value: u32): u32 {
  return load<u32>(HISTOGRAM + value * 4);
}

/** The sum of 2^-value over the counted registers whose values lie from `first` to `last`. */
export function inversePowerSum(first: u32, last: u32): f64 {
  let sum: f64 = 0;
  for (let value = first; value <= last; value++) sum += <f64>registersHolding(value) / <f64>((<u64>1) << value);
  return sum;
}
