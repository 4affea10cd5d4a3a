import { DataError } from '../common/errors.js';
import { ESTIMATE_BYTES, SketchFault, SLOT_BYTES, TUPLE_ENTRY_BYTES, TUPLE_FAMILY } from '../kernel/abi/sketches.js';
import { checkDeviations, DEFAULT_DEVIATIONS, type Deviations, type Estimate, readEstimate } from './estimate.js';
import { type SketchKernel, startSketchKernel } from './kernel.js';
import { describeSketchFault, keepsSample, type SketchSpec, specArguments } from './spec.js';

const FIRST_SLOTS = 16;
const SHORT_THETA_BYTES = 256;
const THETA_COUNT_OFFSET = 8;
const FAMILY_OFFSET = 2;
const WORD_BYTES = 8;

/** What a Theta sketch keeps: every hash below `theta`, a fraction of the hashes' range. */
export interface ThetaSample {
  theta: number;
  /** Ascending. */
  hashes: BigUint64Array;
  /** Of a tuple sketch: each hash's number. It is not finite if it has left the range of ±(2^53 - 1). */
  numbers?: Float64Array;
}

/**
 * Many accumulators of one metric, known by number, with no object for any of them.
 * A bank has a kernel of its own, whose memory goes when the bank is collected.
 */
export class SketchBank {
  readonly kernel: SketchKernel = startSketchKernel();
  readonly #exports = this.kernel.exports;
  readonly #result = this.#exports.allocate(ESTIMATE_BYTES);
  readonly #loaded = { pointer: 0, capacity: 0 };
  readonly #written = { pointer: 0, capacity: 0 };
  readonly #numbers = { pointer: 0, capacity: 0 };
  #hasNumbers = false;
  /** Whether `mergeOwnTheta` may be called. */
  holdsTheta = false;
  #spec = 0;
  #slots = 0;
  #slotCount = 0;
  #slotCapacity = 0;

  constructor(spec: SketchSpec) {
    this.reset(spec);
  }

  get memoryBytes(): number {
    return this.#exports.arenaBytes() + this.#slotCapacity * SLOT_BYTES;
  }

  /** Drops every slot, and starts again for `spec`. */
  reset(spec: SketchSpec): void {
    for (; this.#slotCount > 0; this.#slotCount--) this.clear(this.#slotCount - 1);
    this.holdsTheta = keepsSample(spec);
    this.#hasNumbers = spec.type === 'tuple';
    this.#exports.release(this.#spec);
    this.#spec = this.#exports.newSpec(...specArguments(spec));
    if (spec.seed !== undefined) this.#exports.setSeed(this.#spec, spec.seed);
  }

  /** A new, empty slot. */
  add(): number {
    if (this.#slotCount === this.#slotCapacity) {
      this.#slotCapacity = Math.max(FIRST_SLOTS, 2 * this.#slotCapacity);
      this.#slots = this.#exports.reallocate(this.#slots, this.#slotCapacity * SLOT_BYTES);
      this.kernel.bytes.fill(0, this.#address(this.#slotCount), this.#address(this.#slotCapacity));
    }
    return this.#slotCount++;
  }

  clear(slot: number): void {
    this.#exports.clearSlot(this.#spec, this.#address(slot));
  }

  /** The address of the input buffer, with room for `bytes`. What was loaded before may be lost. */
  reserve(bytes: number): number {
    return this.#grow(this.#loaded, bytes);
  }

  /** Copies bytes into the input buffer, and returns its address. */
  load(bytes: Uint8Array): number {
    const pointer = this.reserve(bytes.length);
    this.kernel.bytes.set(bytes, pointer);
    return pointer;
  }

  /** Merges the serialised state at a range of the input buffer. */
  mergeLoaded(slot: number, offset: number, length: number): void {
    check(this.#exports.mergeSerialized(this.#spec, this.#address(slot), this.#loaded.pointer + offset, length));
  }

  /** Replaces what was loaded. */
  merge(slot: number, bytes: Uint8Array): void {
    this.load(bytes);
    this.mergeLoaded(slot, 0, bytes.length);
  }

  /** As `merge`, for a Theta or tuple sketch that `serialize` wrote. Hashes that the slot would drop are not even copied. */
  mergeOwnTheta(slot: number, bytes: Uint8Array): void {
    if (bytes.length < SHORT_THETA_BYTES) {
      this.merge(slot, bytes);
      return;
    }
    const admitted = this.#exports.admittedHighBits(this.#spec, this.#address(slot));
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const preamble = view.getUint8(0) * WORD_BYTES;
    const entryBytes = bytes[FAMILY_OFFSET] === TUPLE_FAMILY ? TUPLE_ENTRY_BYTES : WORD_BYTES;
    const all = (bytes.length - preamble) / entryBytes;
    const isAdmitted = (entry: number): boolean => view.getInt32(preamble + entry * entryBytes + 4, true) <= admitted;
    // Striding from the front touches little but the memory that is then copied.
    let count = 0;
    while (count < all && isAdmitted(count)) count += 2 + (count >> 1);
    count = Math.min(count, all);
    const length = preamble + count * entryBytes;
    const pointer = this.load(bytes.subarray(0, length));
    this.kernel.view.setUint32(pointer + THETA_COUNT_OFFSET, count, true);
    this.mergeLoaded(slot, 0, length);
  }

  /** For a tuple: the numbers that go with the ids that are added next, in their order. */
  useNumbers(numbers: readonly number[]): void {
    const pointer = this.#grow(this.#numbers, numbers.length * WORD_BYTES);
    new Float64Array(this.kernel.bytes.buffer, pointer, numbers.length).set(numbers);
    this.#exports.useNumbers(pointer);
  }

  /** Adds and overwrites `count` 64-bit integers at the start of the input buffer, hashing `width` bytes of each. */
  addIntegers(slot: number, count: number, width: number): void {
    this.#exports.addIntegers(this.#spec, this.#address(slot), this.#loaded.pointer, count, width);
  }

  /** Adds the ids that lie end to end from `offset` of the input buffer. Their lengths are written before it. */
  addIds(slot: number, lengths: Uint32Array, offset: number): void {
    const { pointer } = this.#loaded;
    new Uint32Array(this.kernel.bytes.buffer, pointer, lengths.length).set(lengths);
    this.#exports.addIds(this.#spec, this.#address(slot), pointer + offset, lengths.length, pointer);
  }

  unite(slot: number, other: number): void {
    check(this.#exports.unite(this.#spec, this.#address(slot), this.#address(other)));
  }

  /** Theta only. */
  intersect(slot: number, other: number): void {
    this.#exports.intersect(this.#spec, this.#address(slot), this.#address(other));
  }

  /** Theta only. */
  subtract(slot: number, other: number): void {
    this.#exports.subtract(this.#spec, this.#address(slot), this.#address(other));
  }

  estimate(slot: number, deviations: Deviations = DEFAULT_DEVIATIONS): Estimate {
    this.#exports.estimate(this.#spec, this.#address(slot), checkDeviations(deviations), this.#result);
    return readEstimate(this.kernel, this.#result);
  }

  /** The number of ids behind `count` hashes that lie below `theta`. */
  estimateSample(count: number, theta: number, deviations: Deviations = DEFAULT_DEVIATIONS): Estimate {
    this.#exports.estimateSample(count, theta, deviations, this.#result);
    return readEstimate(this.kernel, this.#result);
  }

  /** Theta and tuple only. The sample is a copy. */
  sample(slot: number): ThetaSample {
    this.#exports.describeSample(this.#spec, this.#address(slot), this.#result);
    const { view } = this.kernel;
    const [pointer, count] = [view.getUint32(this.#result + 8, true), view.getUint32(this.#result + 12, true)];
    const theta = view.getFloat64(this.#result, true);
    if (!this.#hasNumbers) return { theta, hashes: new BigUint64Array(view.buffer, pointer, count).slice() };
    const [hashes, numbers] = [new BigUint64Array(count), new Float64Array(count)];
    for (let entry = 0, at = pointer; entry < count; entry++, at += 2 * WORD_BYTES) {
      hashes[entry] = view.getBigUint64(at, true);
      numbers[entry] = view.getFloat64(at + WORD_BYTES, true);
    }
    return { theta, hashes, numbers };
  }

  serialize(slot: number): Uint8Array {
    const out = this.#grow(this.#written, this.#exports.serializedLimit(this.#spec, this.#address(slot)));
    const length = this.#exports.serialize(this.#spec, this.#address(slot), out);
    return this.kernel.bytes.slice(out, out + length);
  }

  #address(slot: number): number {
    return this.#slots + slot * SLOT_BYTES;
  }

  #grow(buffer: { pointer: number; capacity: number }, bytes: number): number {
    if (bytes >= buffer.capacity) {
      const capacity = Math.ceil(bytes * 1.25) + 1;
      const pointer = this.#exports.allocate(capacity);
      this.#exports.release(buffer.pointer);
      Object.assign(buffer, { pointer, capacity });
    }
    return buffer.pointer;
  }
}

function check(fault: SketchFault): void {
  if (fault !== SketchFault.None) throw new DataError(`Cannot read a sketch: ${describeSketchFault(fault)}.`);
}

let shared: SketchBank | undefined;

/**
 * The one bank that library calls borrow, emptied. They keep their state as bytes and use it only as a calculator,
 * so there is nothing to free. The loan ends at the next call of this function.
 */
export function borrowBank(spec: SketchSpec): SketchBank {
  if (shared) shared.reset(spec);
  else shared = new SketchBank(spec);
  return shared;
}

/** The number of ids behind `count` hashes that lie below `theta`. It leaves the borrowed bank as it is. */
export function estimateSample(count: number, theta: number): Estimate {
  return (shared ?? borrowBank({ type: 'count' })).estimateSample(count, theta);
}
