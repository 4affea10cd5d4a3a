import type { Column } from '../common/table.js';
import type { Dataset } from '../job/schema.js';
import type { Metric } from '../metrics/index.js';
import { estimateSample } from '../sketches/bank.js';
import { sharedShare, within } from '../sketches/limits.js';
import { type Answer, estimateColumns, textColumn } from './answer/answer.js';
import { precisionWarnings } from './answer/precision.js';
import { AnswerRows } from './answer/rows.js';
import { PartialPeriods } from './calendar/partial-periods.js';
import { localQueryContext, type QueryContext } from './context.js';
import { Merge } from './merge/merge.js';
import { isPeriodic } from './merge/spec.js';
import { checkKeepsIds, filterOver, groupingsOf, metricToIntersect } from './names.js';
import { checkOptions, type OverlapOptions, overlapOptions } from './options.js';
import { gatherSegments } from './pairs/gather.js';
import { visitPairs } from './pairs/pairs.js';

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
  const { segments, names, order, mostShared } = await gatherSegments(merge.shares(), context.groupBytes);
  visitPairs(segments, order, (a, b, shared, either, theta) => {
    if (!answer.admits(shared / theta)) return;
    const most = mostShared(a, b);
    const { estimate, lower, upper } = within(estimateSample(shared, theta), { least: 0, most });
    answer.add([names[a] ?? '', names[b] ?? '', estimate, lower, upper, sharedShare(shared, either, theta, most)]);
  });
  const rows = answer.sorted();
  const partial = new PartialPeriods(context, merge.plan);
  const warnings = [
    ...merge.plan.warnings,
    ...by.filter(isPeriodic).flatMap((period) =>
      partial.check(
        period,
        rows.flatMap(({ a, b }) => [a, b]),
      ),
    ),
    ...precisionWarnings(rows, metric),
  ];
  return { columns: answer.columns, rows, warnings, partialPeriods: partial.labels, explanation: merge.explanation() };
}

export function pairColumns({ name }: Metric): Column[] {
  return [textColumn('a'), textColumn('b'), ...estimateColumns(name), { name: 'jaccard', kind: 'ratio' }];
}
