/**
 * `--top` need not merge every group. A union is no larger than the sum of its parts, and a segment lists those sums
 * for the values of its first dimension. So each value has a ceiling before any sketch is read. Merging the highest few
 * gives a floor for the last place, and of the others only those whose ceiling reaches that floor are merged.
 */
import pMap from 'p-map';
import type { Filter } from '../../expressions/index.js';
import { count } from '../../metrics/count.js';
import { type DistinctMetric, isDistinct } from '../../metrics/index.js';
import { CONCURRENT_LOOKUPS } from '../../store/reader/metadata.js';
import { textsOf } from '../../store/reader/page.js';
import type { StoreReader } from '../../store/reader/reader.js';
import { compileValueTest } from '../../store/segments/keys.js';
import type { SegmentBlock } from '../../store/segments/read-group.js';
import { valuesFilter } from '../plan/days.js';
import { selectPieces } from '../plan/pieces.js';
import type { Plan } from '../plan/plan.js';
import { partOver } from '../plan/tables.js';
import type { MergePlan } from './spec.js';
import { storedRows } from './stored-rows.js';

/** With fewer values than this for each row that is asked for, most would be merged anyway. */
const FEWEST_VALUES_PER_ROW = 4;
/** What a value takes in memory while it is ranked. */
const VALUE_BYTES = 128;
/** A longer list of values costs more to filter by than it saves. */
const MOST_LISTED = 5000;
/**
 * A segment's sums are ceilings for any of its days too, and far cheaper than the batches' estimates. But for less than
 * about one in this many of its days, they are so loose that they rule out too little.
 */
const LIST_DISCOUNT = 8;
/** Both the parts' estimates and the union's may err. Each is allowed eight standard errors, and a few ids. */
const SLACK = { deviations: 16, ids: 4 };
/** PostgreSQL's registers fill up below this width, and its estimates then say nothing. */
const NARROWEST_REGISTERS = 5;

type Value = string | null;

export interface Contenders {
  /** Passes the groups that are likeliest to be on top. */
  first: Filter;
  /** Given those groups' estimates, passes any others that could still get there. */
  others(estimates: number[]): Filter | undefined;
}

/** The first lane's metric, if its stored sizes bound its unions and leaving groups out changes no warning. */
function rankedMetric({ spec, lanes: [ranked], repeats, choices }: Plan): DistinctMetric | undefined {
  const lane = spec.lanes[0];
  if (!lane || lane.filter || ranked?.parts.length !== 1 || typeof repeats !== 'boolean') return undefined;
  const { metric } = lane;
  if (!isDistinct(metric) || ('regwidth' in metric && metric.regwidth < NARROWEST_REGISTERS)) return undefined;
  // Other systems' sketches may be sampled at any rate.
  const isOwn = choices.every(({ manifest }) =>
    manifest.schema.metrics.some((stored) => stored.name === metric.name && !('from' in stored && stored.from)),
  );
  return isOwn ? metric : undefined;
}

/** Where the sizes of a dimension's values are found: in the lists of segments' files, or beside batches' keys. */
async function planSizes(reader: StoreReader, plan: Plan, name: string, metric: string): Promise<MergePlan> {
  // A batch's estimates are in the column that a count of that name would have.
  const spec = { by: [{ name }], filter: plan.spec.filter, lanes: [{ metric: { name: metric, type: count.type } }] };
  const { blocks } = await selectPieces(reader, { ...plan.snapshot, discount: LIST_DISCOUNT }, spec);
  return { spec, blocks };
}

/** For each value of the dimension, no less than the sum of its keys' estimates. Undefined when they outgrow `groupBytes`. */
export async function sumSizes(reader: StoreReader, plan: Plan, name: string, metric: string, groupBytes: number) {
  return addUp(reader, await planSizes(reader, plan, name, metric), name, metric, groupBytes);
}

async function addUp(
  reader: StoreReader,
  { spec, blocks }: MergePlan,
  name: string,
  metric: string,
  groupBytes: number,
) {
  const sums = new Map<Value, number>();
  const add = (value: Value, size: number) => sums.set(value, (sums.get(value) ?? 0) + size);
  const fits = (): boolean => sums.size * VALUE_BYTES <= groupBytes;
  const files = new Map(blocks.flatMap((block) => ('chunks' in block ? [] : [[block.path, block] as const])));
  if ([...files.values()].some(({ keys }) => keys[0] !== name)) return undefined;

  const own = partOver(spec.filter, name);
  const test = own && compileValueTest(own);
  const addFile = async ({ path, leading }: SegmentBlock): Promise<void> => {
    if (!fits()) return;
    const [values, sizes] = await Promise.all([
      reader.leadingValues(path, leading),
      reader.leadingSizes(path, leading, metric),
    ]);
    const marks = test?.(values);
    for (const [index, text] of textsOf(values).entries())
      if (marks?.[index] !== 0) add(text, sizes[index] ?? Number.NaN);
  };
  await pMap(files.values(), addFile, { concurrency: CONCURRENT_LOOKUPS });

  for await (const { keys, lanes } of storedRows(reader, {
    spec,
    blocks: blocks.filter((block) => 'chunks' in block),
  })) {
    if (!lanes[0] || !fits()) return undefined;
    const { bytes, starts } = lanes[0];
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (const [row, key] of keys.entries()) if (key) add(key[0] ?? null, view.getFloat64(starts[row] ?? 0, true));
  }
  return fits() ? sums : undefined;
}

/** The dimension of the answer's key, if any, whose values the segments list. */
async function leadingOf(reader: StoreReader, plan: Plan, metric: string) {
  for (const { name } of plan.spec.by.filter(({ period }) => !period)) {
    const sizes = await planSizes(reader, plan, name, metric);
    if (sizes.blocks.some((block) => 'keys' in block && block.keys[0] === name)) return { name, sizes };
  }
  return undefined;
}

/** Undefined where ranking first would not pay, or could not be trusted. */
export async function contendersFor(
  reader: StoreReader,
  plan: Plan,
  top: number,
  groupBytes: number,
): Promise<Contenders | undefined> {
  const metric = rankedMetric(plan);
  if (!metric || top > MOST_LISTED) return undefined;
  const leading = await leadingOf(reader, plan, metric.name);
  if (!leading) return undefined;
  const { name, sizes } = leading;
  const sums = await addUp(reader, sizes, name, metric.name, groupBytes);
  if (!sums || sums.size < FEWEST_VALUES_PER_ROW * top) return undefined;

  const slack = Math.exp(SLACK.deviations / Math.sqrt(2 ** metric.lgK));
  const ranked = Array.from(sums, ([value, sum]) => {
    return { value, ceiling: Number.isFinite(sum) ? (sum + SLACK.ids) * slack : Number.MAX_VALUE };
  }).sort((a, b) => b.ceiling - a.ceiling);
  const listOf = (some: typeof ranked) =>
    valuesFilter(
      name,
      some.map(({ value }) => value),
    );
  const first = ranked.slice(0, top);
  return {
    first: listOf(first),
    others(estimates) {
      const floor = estimates.sort((a, b) => b - a)[top - 1] ?? 0;
      const others = ranked.slice(top).filter(({ ceiling }) => ceiling >= floor);
      if (others.length <= MOST_LISTED) return others.length > 0 ? listOf(others) : undefined;
      // A list never passes null, and nor does its opposite.
      const rest = { kind: 'not', part: listOf(first.filter(({ value }) => value !== null)) } as const;
      return { kind: 'or', parts: [rest, listOf(others.filter(({ value }) => value === null))] };
    },
  };
}
