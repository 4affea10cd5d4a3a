import type { Day } from '../../common/days.js';
import type { Metric } from '../../metrics/index.js';
import type { Manifest } from '../../store/manifest.js';
import type { StoreReader } from '../../store/reader/reader.js';
import { LOCAL_GROUP_BYTES } from '../context.js';
import { type Finished, finish } from '../merge/finished.js';
import { mergeInShares } from '../merge/merge.js';
import type { MergeSpec } from '../merge/spec.js';
import { storedRows } from '../merge/stored-rows.js';
import { selectBlocks } from '../plan/blocks.js';
import { dayFilter } from '../plan/days.js';
import { chooseGrain } from '../plan/grains.js';
import { gatherSegments, type NamedSegments } from './gather.js';

/** A dimension's values on one day of a batch that is being written, and so is in no catalog yet. */
export function segmentsOfDay(
  reader: StoreReader,
  batch: Pick<Manifest, 'schema' | 'grains'>,
  { metric, by, day }: { metric: Metric; by: string; day: Day | null },
): Promise<NamedSegments> {
  const spec: MergeSpec = { by: [{ name: by }], filter: dayFilter(day), lanes: [{ metric }] };
  async function* shares(): AsyncIterable<Finished> {
    const choice = chooseGrain({ ...batch, multiValued: [] }, spec);
    const { blocks } = await selectBlocks(reader, choice ? [choice] : [], spec);
    for await (const groups of mergeInShares(spec, () => storedRows(reader, { spec, blocks }), LOCAL_GROUP_BYTES)) {
      yield finish(groups, { lanes: [{ parts: [0] }], repeats: false });
    }
  }
  return gatherSegments(shares(), LOCAL_GROUP_BYTES);
}
