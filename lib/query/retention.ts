import type { Dataset } from '../job/schema.js';
import { intersectionEstimate } from '../sketches/operations.js';
import type { Sketch } from '../sketches/sketch.js';
import { type Answer, estimateColumns, textColumn } from './answer/answer.js';
import { precisionWarnings } from './answer/precision.js';
import { AnswerRows } from './answer/rows.js';
import { partialPeriodWarnings } from './calendar/partial-periods.js';
import { periodNumber } from './calendar/periods.js';
import { localQueryContext, type QueryContext } from './context.js';
import { Merge } from './merge/merge.js';
import { filterOver, metricToIntersect } from './names.js';
import { checkOptions, type RetentionOptions, retentionOptions } from './options.js';
import { sketchOf } from './sets/evaluate.js';

/** For each period's ids, how many of them return in each later period. */
export function retention(dataset: Dataset, options: RetentionOptions): Promise<Answer> {
  return answerRetention(localQueryContext(dataset), options);
}

export async function answerRetention(context: QueryContext, options: RetentionOptions): Promise<Answer> {
  const { from, to, by: unit } = checkOptions(retentionOptions, options);
  const { schema } = context.dataset;
  const where = filterOver(schema, options.where);
  const metric = metricToIntersect(schema, options.metric);
  const answer = new AnswerRows(
    [
      textColumn('cohort'),
      textColumn('period'),
      { name: 'offset', kind: 'integer' },
      ...estimateColumns(metric.name),
      { name: 'rate', kind: 'ratio' },
    ],
    { keyColumns: 2 },
  );

  const by = [{ name: unit, period: unit }];
  const merge = await Merge.plan(context, { from, to, where, needsDays: true, by, lanes: [{ metric }] });
  const periods: { label: string; number: number; ids: Sketch }[] = [];
  for await (const { groups, lanes } of merge.shares()) {
    for (const [group, [label]] of groups.keys.entries()) {
      if (label && lanes[0]?.estimate(group)) {
        periods.push({ label, number: periodNumber(unit, label), ids: sketchOf(lanes[0], group) });
      }
    }
  }

  for (const cohort of periods) {
    const size = cohort.ids.estimate();
    if (size.estimate === 0) continue;
    for (const period of periods) {
      const offset = period.number - cohort.number;
      if (offset < 0) continue;
      const { estimate, lower, upper } = offset === 0 ? size : intersectionEstimate(cohort.ids, period.ids);
      // The two figures come from different samples, so their ratio can stray past 1.
      answer.add([cohort.label, period.label, offset, estimate, lower, upper, Math.min(1, estimate / size.estimate)]);
    }
  }
  const rows = answer.sorted();
  const warnings = [
    ...merge.plan.warnings,
    ...partialPeriodWarnings(
      context,
      merge.plan,
      unit,
      periods.map(({ label }) => label),
    ),
    ...precisionWarnings(rows, merge.plan.metrics[0] ?? metric),
  ];
  return { columns: answer.columns, rows, warnings, explanation: merge.explanation() };
}
