/**
 * Batches differ, and one of them must not spoil the rows that it has no part in. So where they differ, a question's
 * lane is merged as several, each over the days of one kind, and a row is judged by those that gave it something.
 */

import type { Day } from '../../common/days.js';
import type { Filter } from '../../expressions/index.js';
import { commonForm, isDistinct, kindOf, type Metric, repeatsHarm } from '../../metrics/index.js';
import type { Manifest } from '../../store/manifest.js';
import { formFor, type Lane, type MergeSpec, WITNESS } from '../merge/spec.js';
import { daysFilter } from './days.js';
import type { GrainChoice } from './grains.js';

/** Where a question's lane lies among those that are merged. */
export interface LaneLayout {
  /** One for each size that the metric was stored at. */
  parts: number[];
  /** Has a value wherever a stored row passed the lane's filter. Absent when every batch has the metric. */
  presence?: number;
}

export interface Layout {
  spec: MergeSpec;
  lanes: LaneLayout[];
  /** The groups in which one event may be met twice: all, none, or those that have a value in this lane. */
  repeats: boolean | number;
}

export function layOut(asked: MergeSpec, choices: readonly GrainChoice<Manifest>[]): Layout {
  const merged: Lane[] = [];
  const add = (metric: Metric, ...filters: (Filter | undefined)[]): number => {
    const parts = filters.filter((filter) => filter !== undefined);
    return merged.push({ metric, filter: parts.length > 1 ? { kind: 'and', parts } : parts[0] }) - 1;
  };

  const lanes = asked.lanes.map((lane): LaneLayout => {
    const { metric, filter } = lane;
    const stored = choices.map(({ manifest }) => manifest.schema.metrics.find(({ name }) => name === metric.name));
    const sizes = daysBySize(choices, stored);
    return {
      parts: sizes
        ? sizes.map((size) => add(formFor(lane, size.metric), filter, daysFilter(size.days)))
        : [add(metric, filter)],
      presence: isDistinct(metric) && stored.includes(undefined) ? add(WITNESS, filter) : undefined,
    };
  });

  const repeating = asked.lanes.some(({ metric }) => repeatsHarm(metric))
    ? choices.filter((choice) => choice.repeating.length > 0)
    : [];
  const repeats =
    repeating.length === 0 || repeating.length === choices.length
      ? repeating.length > 0
      : add(WITNESS, daysFilter(repeating.flatMap(({ manifest }) => manifest.days)));
  return { spec: { ...asked, lanes: merged }, lanes, repeats };
}

function sizeOf(metric: Metric): string {
  return isDistinct(metric) ? kindOf(metric).size(metric) : '';
}

/** A day has the smallest size among the batches with rows for it. Undefined when all batches have one size. */
function daysBySize(
  choices: readonly GrainChoice<Manifest>[],
  stored: readonly (Metric | undefined)[],
): { metric: Metric; days: (Day | null)[] }[] | undefined {
  if (new Set(stored.flatMap((metric) => (metric ? sizeOf(metric) : []))).size < 2) return undefined;
  const ofDay = new Map<Day | null, Metric>();
  for (const [index, { manifest }] of choices.entries()) {
    const metric = stored[index];
    if (metric) for (const day of manifest.days) ofDay.set(day, commonForm([ofDay.get(day) ?? metric, metric]));
  }
  const sizes = new Map<string, { metric: Metric; days: (Day | null)[] }>();
  for (const [day, metric] of ofDay) {
    const size = sizes.get(sizeOf(metric)) ?? { metric, days: [] };
    sizes.set(sizeOf(metric), size);
    size.days.push(day);
  }
  return [...sizes.values()];
}
