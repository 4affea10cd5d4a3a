// The aggregateknowledge storage specification, as postgresql-hll reads and writes it. Big-endian.
//
//   0                          1                           2                             3
//   | version:4 bits, form:4   | width - 1:3 bits, log2m:5 | 0:1 bit, sparse:1, cutoff:6 | data
//
//   explicit   hashes in signed order
//   sparse     index and value of each register that is not zero, log2m + width bits a pair
//   full       width bits for every register
import { SketchFault } from '../../abi/sketches';
import { bytesForBits, readField, writeField } from './parts/bytes';
import { addRegisters, addSortedTokens } from './parts/distinct';
import { estimateExactly, estimateRegisters } from './parts/estimators';
import { countEqual, greatestRegister, MAX_REGISTER, raise, SIGN_BIT } from './parts/registers';
import { Scratch, scratch } from './parts/scratch';
import { TOKEN_BYTES, tokenAt } from './parts/sort';
import { allowsSparse, cutoffOf, lgKOf, regwidthOf } from './parts/spec';
import { blockOf, countOf, hasRegisters, registerLgK, tokensOf } from './parts/state';

const SHAPE = 1;
const CUTOFF = 2;
const DATA: usize = 3;

const VERSION_1: u32 = 0x10;
const WIDTH_SHIFT = 5;
const LOG2M_MASK = 0x1f;
const SPARSE_ALLOWED: u32 = 0x40;
const MIN_LOG2M: u32 = 4;
/** PostgreSQL's own limit. It also bounds what three bytes of sparse header can make us allocate. */
const MAX_LOG2M: u32 = 17;

enum Form {
  Undefined = 0,
  Empty = 1,
  Explicit = 2,
  Sparse = 3,
  Full = 4,
}

// @inline
export function startsPgHll(firstByte: u32): bool {
  return firstByte - VERSION_1 <= <u32>Form.Full;
}

function mergeExplicit(spec: usize, slot: usize, data: usize, bytes: usize): SketchFault {
  if (bytes % TOKEN_BYTES !== 0) return SketchFault.Truncated;
  const count = <u32>(bytes / TOKEN_BYTES);
  const tokens = scratch(Scratch.Decoded, bytes);
  for (let index: u32 = 0; index < count; index++) {
    const token = bswap<u64>(tokenAt(data, index)) ^ SIGN_BIT;
    if (index > 0 && token <= tokenAt(tokens, index - 1)) return SketchFault.BadEntries;
    store<u64>(tokens + index * TOKEN_BYTES, token);
  }
  addSortedTokens(spec, slot, tokens, count);
  return SketchFault.None;
}

function unpackSparse(data: usize, bytes: usize, log2m: u32, width: u32, registers: usize): SketchFault {
  if (bytes > bytesForBits((log2m + width) << log2m)) return SketchFault.TrailingBytes;
  const pairs = <u32>(bytes * 8) / (log2m + width);
  if (bytesForBits(pairs * (log2m + width)) !== bytes) return SketchFault.Truncated;
  memory.fill(registers, 0, 1 << log2m);
  for (let index: u32 = 0; index < pairs; index++) {
    const pair = <u32>readField(data, index, log2m + width);
    raise(registers + (pair >> width), pair & ((1 << width) - 1));
  }
  return SketchFault.None;
}

function unpackFull(data: usize, bytes: usize, log2m: u32, width: u32, registers: usize): SketchFault {
  const needed = bytesForBits(width << log2m);
  if (bytes !== needed) return bytes < needed ? SketchFault.Truncated : SketchFault.TrailingBytes;
  for (let index: u32 = 0; index < <u32>(1 << log2m); index++) {
    store<u8>(registers + index, <u8>readField(data, index, width));
  }
  return SketchFault.None;
}

export function mergePgHll(spec: usize, slot: usize, pointer: usize, length: usize): SketchFault {
  const form = <Form>(load<u8>(pointer) - VERSION_1);
  const log2m: u32 = load<u8>(pointer, SHAPE) & LOG2M_MASK;
  const width: u32 = (load<u8>(pointer, SHAPE) >> WIDTH_SHIFT) + 1;
  const bytes = length - DATA;
  if (form === Form.Undefined) return SketchFault.Undefined;
  if (log2m < MIN_LOG2M || log2m > MAX_LOG2M || load<i8>(pointer, CUTOFF) < 0) return SketchFault.BadHeader;
  if (form === Form.Empty) return bytes === 0 ? SketchFault.None : SketchFault.TrailingBytes;
  if (form === Form.Explicit) return mergeExplicit(spec, slot, pointer + DATA, bytes);
  if (width < regwidthOf(spec)) return SketchFault.NarrowRegisters;
  const registers = scratch(Scratch.Decoded, 1 << log2m);
  const fault =
    form === Form.Sparse
      ? unpackSparse(pointer + DATA, bytes, log2m, width, registers)
      : unpackFull(pointer + DATA, bytes, log2m, width, registers);
  if (fault !== SketchFault.None) return fault;
  if (greatestRegister(registers, 1 << log2m) > MAX_REGISTER) return SketchFault.BadEntries;
  addRegisters(spec, slot, registers, log2m);
  return SketchFault.None;
}

function writeHeader(spec: usize, out: usize, form: Form, log2m: u32): void {
  store<u8>(out, VERSION_1 + form);
  store<u8>(out, ((regwidthOf(spec) - 1) << WIDTH_SHIFT) | log2m, SHAPE);
  store<u8>(out, (allowsSparse(spec) ? SPARSE_ALLOWED : 0) | cutoffOf(spec), CUTOFF);
}

/** Sparse while that is the smaller form, as PostgreSQL chooses. */
function writeRegisters(spec: usize, slot: usize, out: usize): usize {
  const log2m = registerLgK(slot);
  const width = regwidthOf(spec);
  const size: u32 = 1 << log2m;
  const sparseBits = (size - countEqual(blockOf(slot), size, 0)) * (log2m + width);
  const sparse = allowsSparse(spec) && sparseBits < size * width;
  const bytes = <usize>bytesForBits(sparse ? sparseBits : size * width);
  writeHeader(spec, out, sparse ? Form.Sparse : Form.Full, log2m);
  memory.fill(out + DATA, 0, bytes);
  let pairs: u32 = 0;
  for (let index: u32 = 0; index < size; index++) {
    const value: u32 = load<u8>(blockOf(slot) + index);
    if (!sparse) writeField(out + DATA, index, width, value);
    else if (value !== 0) writeField(out + DATA, pairs++, log2m + width, (index << width) | value);
  }
  return DATA + bytes;
}

export function pgHllBytesAtMost(slot: usize): usize {
  return DATA + (hasRegisters(slot) ? 1 << registerLgK(slot) : countOf(slot) * TOKEN_BYTES);
}

/** Writes a settled slot. */
export function writePgHll(spec: usize, slot: usize, out: usize): usize {
  if (hasRegisters(slot)) return writeRegisters(spec, slot, out);
  const count = countOf(slot);
  writeHeader(spec, out, count === 0 ? Form.Empty : Form.Explicit, lgKOf(spec));
  for (let index: u32 = 0; index < count; index++) {
    store<u64>(out + DATA + index * TOKEN_BYTES, bswap<u64>(tokenAt(tokensOf(slot), index) ^ SIGN_BIT));
  }
  return DATA + count * TOKEN_BYTES;
}

/** For what `writePgHll` wrote. False if it holds registers, which must be unpacked to be counted. */
export function estimateWrittenPgHll(pointer: usize, length: usize, out: usize): bool {
  if (<Form>(load<u8>(pointer) - VERSION_1) > Form.Explicit) return false;
  estimateExactly(<f64>((length - DATA) / TOKEN_BYTES), out);
  return true;
}

export function estimatePgHll(spec: usize, slot: usize, deviations: f64, out: usize): void {
  if (hasRegisters(slot)) estimateRegisters(spec, slot, deviations, out);
  else estimateExactly(<f64>countOf(slot), out);
}
