import { UsageError } from '../common/errors.js';
import type { Column } from '../common/table.js';
import { compareText } from '../expressions/index.js';
import type { Dataset } from '../job/schema.js';
import type { Metric } from '../metrics/index.js';
import { estimateSample } from '../sketches/bank.js';
import { NO_LIMITS, sharedShare, within } from '../sketches/limits.js';
import { type Answer, estimateColumns, textColumn } from './answer/answer.js';
import { precisionWarnings } from './answer/precision.js';
import { AnswerRows } from './answer/rows.js';
import { partialPeriodWarnings } from './calendar/partial-periods.js';
import { localQueryContext, type QueryContext } from './context.js';
import type { Finished } from './merge/finished.js';
import { Merge } from './merge/merge.js';
import { isPeriodic } from './merge/spec.js';
import { checkKeepsIds, filterOver, groupingsOf, metricToIntersect } from './names.js';
import { checkOptions, type OverlapOptions, overlapOptions } from './options.js';
import { visitPairs } from './pairs/pairs.js';
import { Segments } from './pairs/segments.js';

/** Hashes held at once, per byte of the budget for groups. Inverting takes about 20 bytes for each. */
const HASHES_PER_BYTE = 1 / 8;

export type Pair = [a: string, b: string, estimate: number, lower: number, upper: number, jaccard: number];

/** The ids in common, and the Jaccard index, of every two values of a dimension. */
export function overlap(dataset: Dataset, options: OverlapOptions): Promise<Answer> {
  return answerOverlap(localQueryContext(dataset), options);
}

export async function answerOverlap(context: QueryContext, options: OverlapOptions): Promise<Answer> {
  const { from, to, top, weekStart = context.dataset.weekStart } = checkOptions(overlapOptions, options);
  const { schema } = context.dataset;
  const by = groupingsOf(schema, [options.by], weekStart);
  const where = filterOver(schema, options.where);
  const declared = metricToIntersect(schema, options.metric);
  const answer = new AnswerRows(pairColumns(declared), { keyColumns: 2, top });

  const merge = await Merge.plan(context, { from, to, where, by, lanes: [{ metric: declared }] });
  const advice = 'For one pair, use query with two --set and an --expr.';
  const metric = checkKeepsIds(merge.plan.metrics[0] ?? declared, 'overlap', advice);
  await findPairs(merge.shares(), context.groupBytes, answer);
  const rows = answer.sorted();
  const period = by.find(isPeriodic);
  const warnings = [
    ...merge.plan.warnings,
    ...partialPeriodWarnings(context, merge.plan, period, period ? rows.flatMap(({ a, b }) => [a, b]) : []),
    ...precisionWarnings(rows, metric),
  ];
  return { columns: answer.columns, rows, warnings, explanation: merge.explanation() };
}

export function pairColumns({ name }: Metric): Column[] {
  return [textColumn('a'), textColumn('b'), ...estimateColumns(name), { name: 'jaccard', kind: 'ratio' }];
}

/** Adds the pairs in order. `shares` has one Theta lane, grouped by one column; null is no value, and pairs with none. */
export async function findPairs(
  shares: AsyncIterable<Finished>,
  groupBytes: number,
  pairs: { admits(estimate: number): boolean; add(pair: Pair): void },
): Promise<void> {
  const maxHashes = Math.floor(groupBytes * HASHES_PER_BYTE);
  const segments = new Segments();
  const names: string[] = [];
  /** Of each segment: its size, if it holds all of its ids. */
  const mostIds: number[] = [];
  for await (const { groups, lanes } of shares) {
    for (const [group, [name]] of groups.keys.entries()) {
      const sample = name ? lanes[0]?.sample(group) : undefined;
      if (!name || !sample?.hashes.length) continue;
      names[segments.add(sample)] = name;
      mostIds.push(sample.theta < 1 ? NO_LIMITS.most : sample.hashes.length);
      if (segments.entryCount > maxHashes) {
        throw new UsageError(`There are too many values to pair: their sketches hold more than ${maxHashes} hashes.`);
      }
    }
  }

  const order = [...names.keys()].sort((a, b) => compareText(names[a] ?? '', names[b] ?? ''));
  visitPairs(segments, order, (a, b, shared, either, theta) => {
    if (!pairs.admits(shared / theta)) return;
    const most = Math.min(mostIds[a] ?? 0, mostIds[b] ?? 0);
    const { estimate, lower, upper } = within(estimateSample(shared, theta), { least: 0, most });
    pairs.add([names[a] ?? '', names[b] ?? '', estimate, lower, upper, sharedShare(shared, either, theta, most)]);
  });
}
