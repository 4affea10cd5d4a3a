import type { Filter } from '../expressions/index.js';
import type { Dataset } from '../job/schema.js';
import type { Estimate } from '../sketches/estimate.js';
import { intersectionEstimate } from '../sketches/operations.js';
import { type Answer, estimateCells, estimateColumns, textColumn } from './answer/answer.js';
import { precisionWarnings } from './answer/precision.js';
import { AnswerRows } from './answer/rows.js';
import { shortHistoryWarnings } from './calendar/history.js';
import { PartialPeriods } from './calendar/partial-periods.js';
import { Timeline } from './calendar/timeline.js';
import { localQueryContext, type QueryContext } from './context.js';
import { FirstTimers } from './ids/first-timers.js';
import { sampleOf } from './ids/samples.js';
import type { FinishedLane } from './merge/finished.js';
import { Merge } from './merge/merge.js';
import { checkKeepsIds, filterOver, metricToIntersect } from './names.js';
import { checkOptions, type RetentionOptions, retentionOptions } from './options.js';
import { dayFilter } from './plan/days.js';
import { sketchOf } from './sets/evaluate.js';

/** The lanes of the events that start a cohort, that count as a return, and that would have started one before. */
interface Sides {
  start: FinishedLane;
  back: FinishedLane;
  history?: FinishedLane;
}

/** A period's own cohort, and how many ids of each earlier period's cohort it has. */
type Step = (group: number) => { size: Estimate; returning: Estimate[] };

/** For each period's ids, how many of them return in each later period. */
export function retention(dataset: Dataset, options: RetentionOptions): Promise<Answer> {
  return answerRetention(localQueryContext(dataset), options);
}

export async function answerRetention(context: QueryContext, options: RetentionOptions): Promise<Answer> {
  const { from, to, by: period, weekStart = context.dataset.weekStart } = checkOptions(retentionOptions, options);
  const { schema } = context.dataset;
  const where = filterOver(schema, options.where);
  const declared = metricToIntersect(schema, options.metric);
  const answer = new AnswerRows(
    [
      textColumn('cohort'),
      textColumn('period'),
      { name: 'offset', kind: 'integer' },
      ...estimateColumns(declared.name),
      { name: 'rate', kind: 'ratio' },
    ],
    { keyColumns: 2 },
  );

  const since = options.new && from ? dayFilter(from, '>=') : undefined;
  const start = filterOver(schema, options.start, '--start');
  const back = filterOver(schema, options.return, '--return');
  const filters = [both(start, since), ...(start || back ? [both(back, since)] : [])];
  const backLane = filters.length - 1;
  if (since) filters.push(both(start, { kind: 'not', part: since }));
  // It has no name, since a dimension may have that of its period.
  const grouping = { name: '', period, weekStart };
  const lanes = filters.map((filter) => ({ metric: declared, filter }));
  const request = { from, to, withHistory: options.new, where, needsDays: true, by: [grouping], lanes };
  const merge = await Merge.plan(context, request);
  const metric = merge.plan.metrics[0] ?? declared;
  if (options.new) checkKeepsIds(metric, '--new');

  const timeline = new Timeline(grouping, 0);
  const cohorts: { label: string; number: number; size: Estimate }[] = [];
  for await (const { groups, lanes: merged } of merge.shares({ wholeSeries: true })) {
    const sides = { start: merged[0], back: merged[backLane], history: merged[backLane + 1] } as Sides;
    for (const { groupAt } of timeline.seriesIn(groups)) {
      const step = options.new ? firstTimeSteps(sides, groupAt.values()) : steps(sides);
      for (const [number, group] of groupAt) {
        if (!sides.start.estimate(group) && !sides.back.estimate(group)) continue;
        const label = timeline.labelOf(number);
        const { size, returning } = step(group);
        cohorts.push({ label, number, size });
        for (const [index, cohort] of cohorts.entries()) {
          const ids = returning[index] ?? size;
          // The two figures come from different samples, so their ratio can stray past 1.
          const rate = cohort.size.estimate > 0 ? Math.min(1, ids.estimate / cohort.size.estimate) : null;
          if (cohort.size.upper > 0)
            answer.add([cohort.label, label, number - cohort.number, ...estimateCells(ids), rate]);
        }
      }
    }
  }

  const rows = answer.sorted();
  const labels = cohorts.map(({ label }) => label);
  const partial = new PartialPeriods(context, merge.plan, from);
  const warnings = [
    ...merge.plan.warnings,
    ...(options.new && rows.length > 0 ? shortHistoryWarnings(grouping, from, merge.plan) : []),
    ...partial.check(grouping, labels),
    ...precisionWarnings(rows, metric),
  ];
  return { columns: answer.columns, rows, warnings, partialPeriods: partial.labels, explanation: merge.explanation() };
}

function both(a: Filter | undefined, b: Filter | undefined): Filter | undefined {
  return a && b ? { kind: 'and', parts: [a, b] } : (a ?? b);
}

function steps({ start, back }: Sides): Step {
  const cohorts: ReturnType<typeof sketchOf>[] = [];
  return (group) => {
    const [cohort, later] = [sketchOf(start, group), sketchOf(back, group)];
    const returning = cohorts.map((earlier) => intersectionEstimate(earlier, later));
    cohorts.push(cohort);
    return { size: cohort.estimate(), returning };
  };
}

function firstTimeSteps({ start, back, history }: Sides, groups: Iterable<number>): Step {
  const cohorts = new FirstTimers();
  for (const group of groups) cohorts.addHistory(sampleOf(history?.sample(group)));
  return (group) => {
    const returning = cohorts.returning(sampleOf(back.sample(group)));
    return { size: cohorts.addCohort(sampleOf(start.sample(group))), returning };
  };
}
