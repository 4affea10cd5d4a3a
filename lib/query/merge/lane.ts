import type { Metric } from '../../metrics/index.js';
import { specOf } from '../../metrics/index.js';
import { SketchBank, type ThetaSample } from '../../sketches/bank.js';
import type { Estimate } from '../../sketches/estimate.js';
import type { PackedValues } from '../../store/reader/page.js';
import { LEFT_OUT } from './stored-rows.js';

export const NO_GROUP = -1;
const LARGE_THETA_BYTES = 4096;

/** One lane's running merge in every group. A group that was given no value has none, which differs from empty. */
export class LaneState {
  readonly metric: Metric;
  readonly #bank: SketchBank;
  readonly #scratch: number;
  readonly #slots: (number | undefined)[] = [];

  constructor(metric: Metric) {
    this.metric = metric;
    this.#bank = new SketchBank(specOf(metric));
    this.#scratch = this.#bank.add();
  }

  get memoryBytes(): number {
    return this.#bank.memoryBytes;
  }

  /** Merges each value into the group that `groups` gives for its row. */
  merge({ bytes, starts, lengths }: PackedValues, groups: Int32Array): void {
    // Only the start of a large Theta sketch may be needed, so those are copied into the kernel one by one.
    const areLarge = this.#bank.holdsTheta && bytes.length > groups.length * LARGE_THETA_BYTES;
    if (!areLarge) this.#bank.load(bytes);
    let [latest, slot] = [NO_GROUP, 0];
    for (let row = 0; row < groups.length; row++) {
      const group = groups[row] ?? NO_GROUP;
      const length = lengths[row] ?? LEFT_OUT;
      if (group === NO_GROUP || length === LEFT_OUT) continue;
      const start = starts[row] ?? 0;
      if (group !== latest) slot = this.#slotOf(group);
      latest = group;
      if (areLarge) this.#bank.mergeOwnTheta(slot, bytes.subarray(start, start + length));
      else this.#bank.mergeLoaded(slot, start, length);
    }
  }

  /** Gives a group the union of `parts`, until this or `unionOf` is next called. */
  lend(group: number, parts: readonly Uint8Array[] | undefined): void {
    this.#slots[group] = parts && this.#unite(parts);
  }

  unionOf(parts: readonly Uint8Array[]): Uint8Array {
    return this.#bank.serialize(this.#unite(parts));
  }

  has(group: number): boolean {
    return this.#slots[group] !== undefined;
  }

  bytes(group: number): Uint8Array | undefined {
    const slot = this.#slots[group];
    return slot === undefined ? undefined : this.#bank.serialize(slot);
  }

  estimate(group: number): Estimate | undefined {
    const slot = this.#slots[group];
    return slot === undefined ? undefined : this.#bank.estimate(slot);
  }

  sample(group: number): ThetaSample | undefined {
    const slot = this.#slots[group];
    return slot === undefined ? undefined : this.#bank.sample(slot);
  }

  #slotOf(group: number): number {
    // Filling the gap keeps the array dense; V8 would turn a sparse one into a dictionary.
    while (this.#slots.length <= group) this.#slots.push(undefined);
    this.#slots[group] ??= this.#bank.add();
    return this.#slots[group];
  }

  #unite(parts: readonly Uint8Array[]): number {
    this.#bank.clear(this.#scratch);
    for (const part of parts) this.#bank.merge(this.#scratch, part);
    return this.#scratch;
  }
}
