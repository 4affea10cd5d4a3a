import { UsageError } from '../common/errors.js';
import { borrowBank, type ThetaSample } from './bank.js';
import type { Deviations, Estimate } from './estimate.js';
import { addIds, checkedEntry, checkedId, type Id, type NumberedId } from './ids.js';
import { type Limits, limitsInHeader, tighter, within } from './limits.js';
import type { IdType, SketchSettings } from './settings.js';
import { keepsSample, LG_K_RANGES } from './spec.js';

/** Single updates wait until there are this many, so that loading the sketch for them costs little each. */
const MIN_PENDING_IDS = 4096;
const BYTES_PER_PENDING_ID = 4;
const WIDEST_DEVIATIONS = 3;

/** A distinct count. It is an ordinary object, and the garbage collector takes all of it. */
export class Sketch {
  readonly settings: SketchSettings;
  /** Never changed in place, so sketches can share it. */
  #bytes: Uint8Array;
  #pending: Id[] = [];
  /** Of a tuple sketch: one for each pending id. */
  #pendingNumbers: number[] = [];
  /** Of the result of a set operation: what its operands prove of its size. The bytes have no place for it. */
  #limits: Limits | undefined;

  constructor(settings: SketchSettings, bytes: Uint8Array, limits?: Limits) {
    this.settings = settings;
    this.#bytes = bytes;
    this.#limits = limits;
  }

  /** It may borrow the bank, as `bytesOf` may. */
  static limitsOf(sketch: Sketch): Limits {
    const { type } = sketch.settings;
    const own = limitsInHeader(type, Sketch.bytesOf(sketch));
    // Two ids can share a coupon, so there may be more ids than coupons.
    if (type === 'hll' && Number.isFinite(own.most)) own.most = sketch.estimate(WIDEST_DEVIATIONS).upper;
    return sketch.#limits ? tighter(own, sketch.#limits) : own;
  }

  /** The serialised sketch without a copy. It may borrow the bank, so call it before borrowing. */
  static bytesOf(sketch: Sketch): Uint8Array {
    if (sketch.#pending.length > 0) {
      sketch.#add(sketch.#pending);
      sketch.#pending = [];
      sketch.#pendingNumbers = [];
    }
    return sketch.#bytes;
  }

  update(id: Id | NumberedId): this {
    if (this.#hasNumbers) {
      const entry = checkedEntry(id, this.#idType);
      if (!entry) return this;
      this.#pending.push(entry[0]);
      this.#pendingNumbers.push(entry[1]);
    } else {
      this.#pending.push(checkedId(id as Id, this.#idType));
    }
    const waiting = this.#pending.length;
    if (waiting >= MIN_PENDING_IDS && waiting * BYTES_PER_PENDING_ID >= this.#bytes.length) Sketch.bytesOf(this);
    return this;
  }

  /** Arrays and typed arrays are the quickest. */
  updateAll(ids: Iterable<Id | NumberedId>): this {
    if (typeof ids === 'string' || ids instanceof Uint8Array) {
      throw new UsageError('Expected a collection of ids, but text or bytes are one id. Put it in an array.');
    }
    if (!(Symbol.iterator in Object(ids))) throw new UsageError('Expected a collection of ids, such as an array.');
    const list = Array.isArray(ids) || ArrayBuffer.isView(ids) ? (ids as unknown as ArrayLike<Id>) : undefined;
    if (list && list.length >= MIN_PENDING_IDS && !this.#hasNumbers) this.#add(list);
    else for (const id of ids) this.update(id);
    return this;
  }

  /** The number of distinct ids, with bounds at two standard deviations unless told. */
  estimate(deviations?: Deviations): Estimate {
    const { bank, slot } = this.#open();
    const size = bank.estimate(slot, deviations);
    return this.#limits ? within(size, this.#limits) : size;
  }

  /** The hashes that a Theta or tuple sketch keeps. */
  sample(): ThetaSample {
    if (!keepsSample(this.settings)) throw new UsageError(`A sketch of type ${this.settings.type} keeps no sample.`);
    const { bank, slot } = this.#open();
    return bank.sample(slot);
  }

  /** Compact Theta or Tuple version 3, compact HLL_4, or PostgreSQL's `hll`. */
  serialize(): Uint8Array {
    return Sketch.bytesOf(this).slice();
  }

  clone(): Sketch {
    return new Sketch(this.settings, Sketch.bytesOf(this), this.#limits);
  }

  get #hasNumbers(): boolean {
    return this.settings.type === 'tuple';
  }

  get #idType(): IdType {
    return this.settings.idType ?? 'string';
  }

  /** For reading. Other systems' Theta sketches hold more than k hashes, and reading must not trim them. */
  #open() {
    const bytes = Sketch.bytesOf(this);
    const { settings } = this;
    const bank = borrowBank(keepsSample(settings) ? { ...settings, lgK: LG_K_RANGES.theta.max } : settings);
    const slot = bank.add();
    bank.merge(slot, bytes);
    return { bank, slot };
  }

  #add(ids: ArrayLike<Id>): void {
    const bank = borrowBank(this.settings);
    const slot = bank.add();
    bank.merge(slot, this.#bytes);
    if (this.#hasNumbers) bank.useNumbers(this.#pendingNumbers);
    addIds(bank, slot, ids, this.#idType);
    this.#bytes = bank.serialize(slot);
    this.#limits = undefined;
  }
}
