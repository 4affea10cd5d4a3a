import { quote } from '../common/errors.js';
import type { Cell } from '../common/table.js';
import type { Dataset } from '../job/schema.js';
import { type Answer, textColumn } from './answer/answer.js';
import { measuresOf } from './answer/measures.js';
import { outputsOf } from './answer/outputs.js';
import { precisionWarnings } from './answer/precision.js';
import { AnswerRows } from './answer/rows.js';
import { PartialPeriods } from './calendar/partial-periods.js';
import { Window } from './calendar/window.js';
import { localQueryContext, type QueryContext } from './context.js';
import { Merge } from './merge/merge.js';
import { isPeriodic } from './merge/spec.js';
import { filterOver, groupingsOf } from './names.js';
import { checkOptions, type QueryOptions, queryOptions } from './options.js';

/** Answers a question about a job's events from its stored sketches. */
export function query(dataset: Dataset, options: QueryOptions = {}): Promise<Answer> {
  return answerQuery(localQueryContext(dataset), options);
}

export async function answerQuery(context: QueryContext, options: QueryOptions): Promise<Answer> {
  const {
    from,
    to,
    top,
    sketches = false,
    weekStart = context.dataset.weekStart,
  } = checkOptions(queryOptions, options);
  const { schema } = context.dataset;
  const by = groupingsOf(schema, options.by ?? [], weekStart);
  const where = filterOver(schema, options.where);
  const window = Window.of(options, by);
  const { measures, warnings } = measuresOf(schema, options);

  const lanes = measures.flatMap((measure) => measure.lanes);
  const firstRead = window && from ? window.reach(from) : from;
  const merge = await Merge.plan(context, { from: firstRead, to, where, needsDays: Boolean(window), by, lanes });
  const { plan } = merge;
  const outputs = outputsOf(measures, plan, sketches);
  const columns = [...by.map(({ name }) => textColumn(name)), ...outputs.flatMap((output) => output.columns)];
  const answer = new AnswerRows(columns, { keyColumns: by.length, top });

  const isPlain = !window && !measures[0]?.expression;
  for await (const share of merge.shares({ wholeSeries: Boolean(window), top: isPlain ? top : undefined })) {
    for (const [group, key] of window?.slide(share.groups, options, plan) ?? share.groups.keys.entries()) {
      const cells: Cell[] = [...key];
      for (const output of outputs) output.append(cells, share, group);
      answer.add(cells);
    }
  }
  if (by.length === 0 && answer.isEmpty) answer.add(outputs.flatMap((output) => output.ofNothing()));

  const rows = answer.sorted();
  warnings.push(...plan.warnings, ...outputs.flatMap((output) => output.warnings));
  const [ranked] = outputs;
  if (answer.unranked > 0 && ranked?.warnings.length) {
    warnings.push(
      `--top leaves out the rows in which ${quote(ranked.metric.name)} is null: ${answer.unranked} of them.`,
    );
  }
  const partial = new PartialPeriods(context, plan);
  // Rows of single days are whole, whichever weeks or months they are also labelled with.
  const periods = by.filter(isPeriodic);
  const days = periods.filter(({ period }) => period === 'day');
  for (const grouping of days.length > 0 ? days : periods) {
    const labels = rows.map((row) => row[grouping.name]);
    const behind = window && grouping.period !== 'day' ? window.periodsBehind(labels, plan) : labels;
    warnings.push(...partial.check(grouping, behind));
  }
  if (window && !from && plan.span) warnings.push(...window.shortWindowWarnings(plan.span.first));
  warnings.push(...outputs.flatMap(({ metric }) => precisionWarnings(rows, metric)));
  return {
    columns,
    rows,
    warnings: [...new Set(warnings)],
    partialPeriods: partial.labels,
    explanation: merge.explanation(),
  };
}
