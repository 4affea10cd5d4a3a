import { type Filter, rangeOfValue, type ValueRange } from '../../expressions/index.js';
import { repeatsHarm } from '../../metrics/index.js';
import type { DataFile, Grain, Manifest } from '../../store/manifest.js';
import { bytesOfFiles } from '../../store/segments/manifest.js';
import { groupsBy, type MergeSpec } from '../merge/spec.js';
import { keyColumnsOf } from '../merge/stored-rows.js';

/** As much of a manifest as finding the data needs. */
export type StoredBatch = Pick<Manifest, 'schema' | 'grains' | 'multiValued'>;

/** The grain of one batch that a question reads. */
export interface GrainChoice<Batch extends StoredBatch = StoredBatch> {
  manifest: Batch;
  grain: Grain;
  /** Dimensions under which the merge would meet one event more than once. */
  repeating: string[];
}

export function repeatingIn({ multiValued }: StoredBatch, { dimensions }: Grain, { by, filter }: MergeSpec): string[] {
  const isSingle = (name: string) => groupsBy(by, name) || pins(filter, name);
  return multiValued.filter((name) => dimensions.includes(name) && !isSingle(name));
}

/** For each batch, the smallest grain that has every dimension needed; for counts and sums, one that adds up first. */
export function chooseGrains<Batch extends StoredBatch>(
  manifests: readonly Batch[],
  spec: MergeSpec,
): GrainChoice<Batch>[] {
  const keyColumns = keyColumnsOf(spec);
  const adds = spec.lanes.some(({ metric }) => repeatsHarm(metric));
  const choices: GrainChoice<Batch>[] = [];
  let judged: StoredBatch | undefined;
  let suitable: { index: number; repeating: string[] }[] = [];
  for (const manifest of manifests) {
    if (!judged || !isAlike(judged, manifest)) {
      const needed = keyColumns.filter((name) => manifest.schema.dimensions.some((stored) => stored.name === name));
      const all = manifest.grains.flatMap((grain, index) =>
        needed.every((name) => grain.dimensions.includes(name))
          ? { index, repeating: repeatingIn(manifest, grain, spec) }
          : [],
      );
      const addingUp = adds ? all.filter(({ repeating }) => repeating.length === 0) : [];
      [judged, suitable] = [manifest, addingUp.length > 0 ? addingUp : all];
    }
    let best: GrainChoice<Batch> | undefined;
    for (const { index, repeating } of suitable) {
      const grain = manifest.grains[index] as Grain;
      if (!best || bytesOfFiles(grain.files) < bytesOfFiles(best.grain.files)) best = { manifest, grain, repeating };
    }
    if (best) choices.push(best);
  }
  return choices;
}

/** The reader gives batches the very same objects where they are equal. */
function isAlike(a: StoredBatch, b: StoredBatch): boolean {
  const hasGrains =
    a.grains.length === b.grains.length &&
    a.grains.every((own, index) => own.dimensions === b.grains[index]?.dimensions);
  return a.schema === b.schema && a.multiValued === b.multiValued && hasGrains;
}

export function chooseGrain(manifest: StoredBatch, spec: MergeSpec): GrainChoice | undefined {
  return chooseGrains([manifest], spec)[0];
}

/** Whether a filter lets at most one value of the column through. */
function pins(filter: Filter, column: string): boolean {
  if (filter.kind === 'and') return filter.parts.some((part) => pins(part, column));
  if (!('left' in filter) || filter.left.kind !== 'name' || filter.left.value !== column) return false;
  switch (filter.kind) {
    case 'null':
      return true;
    case 'compare':
      return filter.comparison === '=' && filter.right.kind === 'text';
    case 'in':
      return filter.list.length === 1 && filter.list[0]?.kind === 'text';
    case 'like':
      return !filter.ignoreCase && !/[%_]/.test(filter.pattern);
  }
}

/** A file's first and last keys fix the columns on which they agree, and bound the first on which they differ. */
export function rangesOfFile({ dimensions }: Grain, { firstKey, lastKey }: DataFile): [string, ValueRange][] {
  const ranges: [string, ValueRange][] = [];
  for (const [index, name] of ['day', ...dimensions].entries()) {
    const first = firstKey[index] ?? null;
    const last = lastKey[index] ?? null;
    if (first !== last) return [...ranges, [name, { bounds: { min: first ?? '', max: last ?? '' }, hasNull: !first }]];
    ranges.push([name, rangeOfValue(first)]);
  }
  return ranges;
}
