import type { Metric } from '../../metrics/index.js';
import { commonForm, specOf } from '../../metrics/index.js';
import { borrowBank, type ThetaSample } from '../../sketches/bank.js';
import type { Estimate } from '../../sketches/estimate.js';
import type { LaneLayout, Layout } from '../plan/lanes.js';
import type { Groups } from './groups.js';
import type { LaneState } from './lane.js';

/** One of a question's lanes, put together from those that were merged for it. */
export class FinishedLane {
  readonly #parts: LaneState[];
  readonly #only: LaneState | undefined;
  readonly #presence: LaneState | undefined;

  constructor(merged: readonly LaneState[], { parts, presence }: LaneLayout) {
    this.#parts = parts.flatMap((part) => merged[part] ?? []);
    this.#only = parts.length === 1 ? this.#parts[0] : undefined;
    this.#presence = presence === undefined ? undefined : merged[presence];
  }

  /** At the smallest size among the group's own days. */
  metric(group: number): Metric {
    if (this.#only) return this.#only.metric;
    const present = this.#parts.filter((part) => part.has(group));
    return commonForm((present.length > 0 ? present : this.#parts).map(({ metric }) => metric));
  }

  /** Events passed the lane's filter, but none of their batches stored the metric. That is not the same as no ids. */
  isUnknown(group: number): boolean {
    return Boolean(this.#presence?.has(group)) && !this.#parts.some((part) => part.has(group));
  }

  bytes(group: number): Uint8Array | undefined {
    if (this.#only) return this.#only.bytes(group);
    const united = this.#unite(group);
    return united?.bank.serialize(united.slot);
  }

  estimate(group: number): Estimate | undefined {
    if (this.#only) return this.#only.estimate(group);
    const united = this.#unite(group);
    return united?.bank.estimate(united.slot);
  }

  sample(group: number): ThetaSample | undefined {
    if (this.#only) return this.#only.sample(group);
    const united = this.#unite(group);
    return united?.bank.sample(united.slot);
  }

  #unite(group: number): { bank: ReturnType<typeof borrowBank>; slot: number } | undefined {
    const values = this.#parts.map((part) => part.bytes(group)).filter((bytes) => bytes !== undefined);
    if (values.length === 0) return undefined;
    const bank = borrowBank(specOf(this.metric(group)));
    const slot = bank.add();
    for (const bytes of values) bank.merge(slot, bytes);
    return { bank, slot };
  }
}

/** One share of a question's groups, ready to be read. */
export interface Finished {
  groups: Groups;
  lanes: FinishedLane[];
  /** Whether the group may have met one event under several values of a dimension. */
  repeats(group: number): boolean;
}

export function finish(groups: Groups, { lanes, repeats }: Omit<Layout, 'spec'>): Finished {
  return {
    groups,
    lanes: lanes.map((layout) => new FinishedLane(groups.lanes, layout)),
    repeats: (group) => (typeof repeats === 'boolean' ? repeats : Boolean(groups.lanes[repeats]?.has(group))),
  };
}
