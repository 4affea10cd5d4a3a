import type { Cell } from '../common/table.js';
import type { Dataset } from '../job/schema.js';
import { type Answer, estimateCells, estimateColumns, textColumn } from './answer/answer.js';
import { precisionWarnings } from './answer/precision.js';
import { AnswerRows } from './answer/rows.js';
import { shortHistoryWarnings } from './calendar/history.js';
import { PartialPeriods } from './calendar/partial-periods.js';
import { lastKnownDay, type Series, Timeline } from './calendar/timeline.js';
import { localQueryContext, type QueryContext } from './context.js';
import { Lifecycle, STAGES, type Stages } from './ids/lifecycle.js';
import { NO_IDS, sampleOf } from './ids/samples.js';
import type { FinishedLane } from './merge/finished.js';
import { Merge } from './merge/merge.js';
import { checkKeepsIds, filterOver, groupingsOf, metricToIntersect } from './names.js';
import { checkOptions, type GrowthOptions, growthOptions } from './options.js';

/** For each period, how many ids are new, stayed, came back and left. */
export function growth(dataset: Dataset, options: GrowthOptions = {}): Promise<Answer> {
  return answerGrowth(localQueryContext(dataset), options);
}

export async function answerGrowth(context: QueryContext, options: GrowthOptions): Promise<Answer> {
  const { from, to, weekStart = context.dataset.weekStart } = checkOptions(growthOptions, options);
  const { schema } = context.dataset;
  const by = groupingsOf(schema, options.by ?? ['week'], weekStart);
  const timeline = Timeline.within(by, 'growth');
  const where = filterOver(schema, options.where);
  const declared = metricToIntersect(schema, options.metric);
  const columns = [...by.map(({ name }) => textColumn(name)), ...STAGES.flatMap(estimateColumns)];
  const answer = new AnswerRows(columns, { keyColumns: by.length });

  const lanes = [{ metric: declared }];
  const merge = await Merge.plan(context, { from, to, withHistory: true, where, needsDays: true, by, lanes });
  const { plan } = merge;
  const metric = checkKeepsIds(plan.metrics[0] ?? declared, 'growth');
  const shown = timeline.shown(from, lastKnownDay(to, plan), plan);
  const firstStored = plan.span ? timeline.numberOf(plan.span.first) : 0;
  const lifecycle = new Lifecycle();
  /** The periods that the rows compare. */
  const compared = new Set<number>();
  for await (const share of merge.shares({ wholeSeries: true })) {
    for (const series of timeline.seriesIn(share.groups)) {
      const [first = 0] = series.groupAt.keys();
      for (const [period, stages] of follow(series, share.lanes[0] as FinishedLane, lifecycle)) {
        if (!shown.has(period)) continue;
        const cells: Cell[] = timeline.keyAt(series, period);
        for (const stage of STAGES) cells.push(...estimateCells(stages[stage]));
        answer.add(cells);
        compared.add(period);
        // A period with no events may be one that the store lacks, and then nobody seems to have stayed from it.
        if (period > Math.max(first, firstStored) || series.groupAt.has(period - 1)) compared.add(period - 1);
      }
    }
  }

  const rows = answer.sorted();
  const labels = [...compared].map((period) => timeline.labelOf(period));
  const partial = new PartialPeriods(context, plan);
  const warnings = [
    ...plan.warnings,
    ...(rows.length > 0 ? shortHistoryWarnings(timeline.calendar, from, plan) : []),
    ...partial.check(timeline.calendar, labels),
    ...precisionWarnings(rows, metric, STAGES),
  ];
  return { columns, rows, warnings, partialPeriods: partial.labels, explanation: merge.explanation() };
}

/** Each period with events, and each idle one after such. Stages that rest on days without the metric are unknown. */
function* follow({ groupAt }: Series, lane: FinishedLane, lifecycle: Lifecycle): Iterable<[number, Partial<Stages>]> {
  lifecycle.restart();
  let followsUnknown = false;
  for (const [period, group] of groupAt) {
    const stages = lifecycle.advance(sampleOf(lane.sample(group)));
    const isUnknown = lane.isUnknown(group);
    yield [period, isUnknown ? {} : followsUnknown ? { active: stages.active, new: stages.new } : stages];
    const isLastInRow = !groupAt.has(period + 1);
    followsUnknown = isUnknown && !isLastInRow;
    if (!isLastInRow) continue;
    const idle = lifecycle.advance(NO_IDS);
    if (idle.dormant.upper > 0) yield [period + 1, idle];
  }
}
