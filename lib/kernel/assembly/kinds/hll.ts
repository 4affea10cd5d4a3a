// DataSketches' HLL sketch, little-endian. Every form is read, and compact HLL_4 is written.
//
//   0               1         2        3     4          5       6                    7
//   | preamble ints | version | family | lgK | lg table | flags | count, or minimum  | packing:2 bits, mode:2 |
//
//   list        8: coupons
//   set         8: count, 12: coupons
//   registers   8: HIP, 16: KxQ0, 24: KxQ1, 32: how many hold the minimum, 36: exception count, 40: registers
//
// HLL_4 holds each value less the minimum in a nibble; 15 points to an exception, a coupon after the registers.
// Updatable sketches store coupons as whole hash tables, with zeros in the free places.

import { SketchFault } from '../../abi/sketches';
import { VECTOR_BYTES } from '../memory/vectors';
import { checkLength } from './parts/bytes';
import { addRegisters, addSortedTokens, addTokens } from './parts/distinct';
import { estimateCoupons, estimateRegisters } from './parts/estimators';
import {
  ADDRESS_BITS,
  ADDRESS_MASK,
  countEqual,
  countValues,
  couponOf,
  couponToken,
  greatestRegister,
  inversePowerSum,
  MAX_REGISTER,
  registersHolding,
} from './parts/registers';
import { Scratch, scratch } from './parts/scratch';
import { TOKEN_BYTES, tokenAt } from './parts/sort';
import { lgKOf, MAX_LIST_COUPONS } from './parts/spec';
import { blockOf, countOf, hasRegisters, registerLgK, tokensOf } from './parts/state';

export const HLL_FAMILY = 7;

const VERSION = 1;
const FAMILY = 2;
const LG_K = 3;
const LG_TABLE = 4;
const FLAGS = 5;
const LIST_COUNT = 6;
const MINIMUM = 6;
const MODE = 7;
const SET_COUNT = 8;
const HIP = 8;
const KXQ0 = 16;
const KXQ1 = 24;
const AT_MINIMUM = 32;
const EXCEPTION_COUNT = 36;
const REGISTERS: u32 = 40;

const COUPON_BYTES: u32 = 4;
const MIN_LG_K: u32 = 4;
const MAX_LG_K: u32 = 21;
const LG_LIST_TABLE: u32 = 3;
const MIN_LG_SET_TABLE: u32 = 5;
const EXCEPTION: u32 = 15;

const BIG_ENDIAN = 1;
const EMPTY = 4;
const COMPACT = 8;
const OUT_OF_ORDER = 16;

enum Mode {
  List = 0,
  Set = 1,
  Registers = 2,
}

enum Packing {
  Hll4 = 0,
  Hll6 = 1,
  Hll8 = 2,
}

// @inline
function headerBytes(mode: Mode): u32 {
  return mode === Mode.List ? 8 : mode === Mode.Set ? 12 : REGISTERS;
}

/** How many places hold `count` coupons, free ones included. */
function tablePlaces(pointer: usize, count: u32): u64 {
  if (load<u8>(pointer, FLAGS) & COMPACT || count === 0) return count;
  return (<u64>1) << min<u64>(load<u8>(pointer, LG_TABLE), 32);
}

// @inline
function couponCount(pointer: usize, mode: Mode): u32 {
  return mode === Mode.List ? <u32>load<u8>(pointer, LIST_COUNT) : load<u32>(pointer, SET_COUNT);
}

function mergeCoupons(spec: usize, slot: usize, pointer: usize, length: usize, mode: Mode): SketchFault {
  const count = couponCount(pointer, mode);
  const places = tablePlaces(pointer, count);
  const fault = checkLength(pointer, length, headerBytes(mode) + places * COUPON_BYTES);
  if (fault !== SketchFault.None) return fault;
  const tokens = scratch(Scratch.Decoded, <usize>places * TOKEN_BYTES);
  let found: u32 = 0;
  let previous: u64 = 0;
  let ascends = true;
  for (let place: u32 = 0; place < <u32>places; place++) {
    const coupon = load<u32>(pointer + headerBytes(mode) + place * COUPON_BYTES);
    if (coupon === 0) continue;
    if (coupon <= ADDRESS_MASK) return SketchFault.BadEntries;
    const token = couponToken(coupon, coupon >> ADDRESS_BITS);
    store<u64>(tokens + found++ * TOKEN_BYTES, token);
    if (token <= previous) ascends = false;
    previous = token;
  }
  if (found !== count) return SketchFault.BadEntries;
  if (ascends) addSortedTokens(spec, slot, tokens, count);
  else addTokens(spec, slot, tokens, count);
  return SketchFault.None;
}

function unpackNibbles(packed: usize, registers: usize, size: u32, minimum: u32): void {
  const base = i8x16.splat(<i8>minimum);
  for (let index: u32 = 0; index < size; index += <u32>VECTOR_BYTES) {
    const pairs = v128.load8x8_u(packed + index / 2);
    const nibbles = v128.and(v128.or(pairs, i16x8.shl(pairs, 4)), i8x16.splat(0x0f));
    v128.store(registers + index, i8x16.add_sat_u(nibbles, base));
  }
}

/** False unless the exceptions and the nibbles that point to them match one for one. */
function applyExceptions(pointer: usize, registers: usize, size: u32, places: u32): bool {
  const marker = load<u8>(pointer, MINIMUM) + EXCEPTION;
  const count = load<u32>(pointer, EXCEPTION_COUNT);
  if (countEqual(registers, size, marker) !== count) return false;
  let found: u32 = 0;
  for (let place: u32 = 0; place < places; place++) {
    const coupon = load<u32>(pointer + REGISTERS + size / 2 + place * COUPON_BYTES);
    if (coupon === 0) continue;
    const register = registers + (coupon & (size - 1));
    if (load<u8>(register) !== marker || coupon >> ADDRESS_BITS < marker) return false;
    store<u8>(register, coupon >> ADDRESS_BITS);
    found++;
  }
  return found === count;
}

function mergeRegisters(spec: usize, slot: usize, pointer: usize, length: usize, packing: Packing): SketchFault {
  const lgK: u32 = load<u8>(pointer, LG_K);
  const size: u32 = 1 << lgK;
  const places = packing === Packing.Hll4 ? tablePlaces(pointer, load<u32>(pointer, EXCEPTION_COUNT)) : 0;
  const packedBytes = packing === Packing.Hll4 ? size / 2 : packing === Packing.Hll6 ? (size * 3) / 4 + 1 : size;
  const fault = checkLength(pointer, length, REGISTERS + packedBytes + places * COUPON_BYTES);
  if (fault !== SketchFault.None) return fault;
  const packed = pointer + REGISTERS;
  const registers = packing === Packing.Hll8 ? packed : scratch(Scratch.Decoded, size);
  if (packing === Packing.Hll4) {
    unpackNibbles(packed, registers, size, load<u8>(pointer, MINIMUM));
    if (!applyExceptions(pointer, registers, size, <u32>places)) return SketchFault.BadEntries;
  } else if (packing === Packing.Hll6) {
    for (let index: u32 = 0; index < size; index++) {
      store<u8>(registers + index, (<u32>load<u16>(packed + (index * 6) / 8) >> ((index * 6) & 7)) & MAX_REGISTER);
    }
  }
  const greatest = greatestRegister(registers, size);
  if (greatest > MAX_REGISTER) return SketchFault.BadEntries;
  if (greatest > 0) addRegisters(spec, slot, registers, lgK);
  return SketchFault.None;
}

export function mergeHll(spec: usize, slot: usize, pointer: usize, length: usize): SketchFault {
  if (load<u8>(pointer, VERSION) !== 1) return SketchFault.UnknownVersion;
  if (length < headerBytes(Mode.List)) return SketchFault.Truncated;
  const lgK: u32 = load<u8>(pointer, LG_K);
  const mode = <Mode>(load<u8>(pointer, MODE) & 3);
  const packing = <Packing>(load<u8>(pointer, MODE) >> 2);
  if (lgK < MIN_LG_K || lgK > MAX_LG_K || mode > Mode.Registers || packing > Packing.Hll8) return SketchFault.BadHeader;
  if (<u32>load<u8>(pointer) * 4 !== headerBytes(mode) || load<u8>(pointer, FLAGS) & BIG_ENDIAN) {
    return SketchFault.BadHeader;
  }
  if (length < headerBytes(mode)) return SketchFault.Truncated;
  if (mode === Mode.Registers) return mergeRegisters(spec, slot, pointer, length, packing);
  return mergeCoupons(spec, slot, pointer, length, mode);
}

// @inline
function writeHeader(out: usize, mode: Mode, lgK: u32, flags: u32): void {
  store<u64>(out, headerBytes(mode) / 4);
  store<u8>(out, 1, VERSION);
  store<u8>(out, HLL_FAMILY, FAMILY);
  store<u8>(out, lgK, LG_K);
  store<u8>(out, flags, FLAGS);
  store<u8>(out, mode, MODE);
}

/** Readers rebuild a hash table that is at most three quarters full. */
function lgTableFor(count: u32, smallest: u32): u32 {
  let lgTable = smallest;
  while (count * 4 > <u32>(3 << lgTable)) lgTable++;
  return lgTable;
}

/** The size at which DataSketches starts its table of exceptions. */
function minLgExceptionTable(lgK: i32): u32 {
  return max(lgK < 7 ? 2 : 3, max(lgK / 2 - 1, lgK - 8));
}

function writeCoupons(spec: usize, slot: usize, out: usize): usize {
  const count = countOf(slot);
  const mode = count <= MAX_LIST_COUPONS ? Mode.List : Mode.Set;
  writeHeader(out, mode, lgKOf(spec), count === 0 ? COMPACT | EMPTY : COMPACT);
  store<u8>(out, mode === Mode.List ? LG_LIST_TABLE : lgTableFor(count, MIN_LG_SET_TABLE), LG_TABLE);
  if (mode === Mode.List) store<u8>(out, count, LIST_COUNT);
  else store<u32>(out, count, SET_COUNT);
  for (let index: u32 = 0; index < count; index++) {
    store<u32>(out + headerBytes(mode) + index * COUPON_BYTES, couponOf(tokenAt(tokensOf(slot), index)));
  }
  return headerBytes(mode) + count * COUPON_BYTES;
}

/** Writes the nibbles and the exceptions after them. Returns how many exceptions there are. */
function packNibbles(registers: usize, size: u32, minimum: u32, packed: usize): u32 {
  const marker = i8x16.splat(<i8>EXCEPTION);
  let exceptions: u32 = 0;
  for (let index: u32 = 0; index < size; index += <u32>VECTOR_BYTES) {
    const nibbles = i8x16.min_u(i8x16.sub(v128.load(registers + index), i8x16.splat(<i8>minimum)), marker);
    const pairs = v128.and(v128.or(nibbles, i16x8.shr_u(nibbles, 4)), i16x8.splat(0xff));
    store<i64>(packed + index / 2, i64x2.extract_lane(i8x16.narrow_i16x8_u(pairs, pairs), 0));
    for (let marked = i8x16.bitmask(i8x16.eq(nibbles, marker)); marked !== 0; marked &= marked - 1) {
      const address = index + ctz(marked);
      const coupon = ((<u32>load<u8>(registers + address)) << ADDRESS_BITS) | address;
      store<u32>(packed + size / 2 + exceptions++ * COUPON_BYTES, coupon);
    }
  }
  return exceptions;
}

/** HIP records the order of updates, so it is left out; Java then estimates from the sums in the header. */
function writeRegisters(slot: usize, out: usize): usize {
  const size: u32 = 1 << registerLgK(slot);
  countValues(slot);
  let minimum: u32 = 0;
  while (registersHolding(minimum) === 0) minimum++;
  const exceptions = packNibbles(blockOf(slot), size, minimum, out + REGISTERS);
  writeHeader(out, Mode.Registers, registerLgK(slot), COMPACT | OUT_OF_ORDER);
  if (exceptions > 0) store<u8>(out, lgTableFor(exceptions, minLgExceptionTable(registerLgK(slot))), LG_TABLE);
  store<u8>(out, minimum, MINIMUM);
  store<f64>(out, 0, HIP);
  store<f64>(out, inversePowerSum(0, 31), KXQ0);
  store<f64>(out, inversePowerSum(32, MAX_REGISTER), KXQ1);
  store<u32>(out, registersHolding(minimum), AT_MINIMUM);
  store<u32>(out, exceptions, EXCEPTION_COUNT);
  return REGISTERS + size / 2 + exceptions * COUPON_BYTES;
}

export function hllBytesAtMost(slot: usize): usize {
  if (!hasRegisters(slot)) return headerBytes(Mode.Set) + countOf(slot) * COUPON_BYTES;
  return REGISTERS + ((COUPON_BYTES + 1) << registerLgK(slot));
}

/** Writes a settled slot. */
export function writeHll(spec: usize, slot: usize, out: usize): usize {
  return hasRegisters(slot) ? writeRegisters(slot, out) : writeCoupons(spec, slot, out);
}

/** For what `writeHll` wrote. False if it holds registers, which must be unpacked to be counted. */
export function estimateWrittenHll(pointer: usize, deviations: f64, out: usize): bool {
  const mode = <Mode>load<u8>(pointer, MODE);
  if (mode === Mode.Registers) return false;
  estimateCoupons(<f64>couponCount(pointer, mode), deviations, out);
  return true;
}

export function estimateHll(spec: usize, slot: usize, deviations: f64, out: usize): void {
  if (hasRegisters(slot)) estimateRegisters(spec, slot, deviations, out);
  else estimateCoupons(<f64>countOf(slot), deviations, out);
}
