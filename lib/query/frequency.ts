import { DataError, quote } from '../common/errors.js';
import type { Dataset } from '../job/schema.js';
import { keepsNumbers } from '../metrics/index.js';
import type { Estimate } from '../sketches/estimate.js';
import type { KeyValues } from '../store/manifest.js';
import { type Answer, estimateCells, estimateColumns, textColumn } from './answer/answer.js';
import { repeatWarning } from './answer/outputs.js';
import { precisionWarnings } from './answer/precision.js';
import { AnswerRows } from './answer/rows.js';
import { PartialPeriods } from './calendar/partial-periods.js';
import { Timeline } from './calendar/timeline.js';
import { localQueryContext, type QueryContext } from './context.js';
import { Ledger } from './ids/ledger.js';
import { countBelow, estimateIds, sampleOf } from './ids/samples.js';
import type { FinishedLane } from './merge/finished.js';
import { Merge } from './merge/merge.js';
import { isPeriodic } from './merge/spec.js';
import { checkKeepsIds, filterOver, groupingsOf, metricToTally } from './names.js';
import { checkOptions, DEFAULT_AT_LEAST, type FrequencyOptions, frequencyOptions } from './options.js';

const BY_DAY = { name: 'day', period: 'day' } as const;

/** A group's key, and how many of its ids reach a number. Undefined where that cannot be known. */
type Tally = [key: KeyValues, reaching: ((least: number) => Estimate) | undefined];

/** How many ids have at least so many events, so large a sum, or so many active days. */
export function frequency(dataset: Dataset, options: FrequencyOptions = {}): Promise<Answer> {
  return answerFrequency(localQueryContext(dataset), options);
}

export async function answerFrequency(context: QueryContext, options: FrequencyOptions): Promise<Answer> {
  const { from, to, weekStart = context.dataset.weekStart } = checkOptions(frequencyOptions, options);
  const { schema } = context.dataset;
  const by = groupingsOf(schema, options.by ?? [], weekStart);
  const where = filterOver(schema, options.where);
  const declared = metricToTally(schema, options.metric);
  const steps = [...new Set(options.atLeast ?? DEFAULT_AT_LEAST)].sort((a, b) => a - b);
  const answer = new AnswerRows(
    [
      ...by.map(({ name }) => textColumn(name)),
      { name: 'at_least', kind: 'integer' },
      ...estimateColumns(declared.name),
    ],
    { keyColumns: by.length },
  );

  const withNumbers = keepsNumbers(declared);
  const lanes = [{ metric: declared, withNumbers }];
  const grouped = withNumbers ? { by } : { by: [...by, BY_DAY], needsDays: true };
  const merge = await Merge.plan(context, { from, to, where, lanes, ...grouped });
  const metric = checkKeepsIds(merge.plan.metrics[0] ?? declared, 'frequency');
  if (withNumbers && !keepsNumbers(metric)) {
    throw new DataError(
      `The metric ${quote(metric.name)} is of type ${declared.type} in the job, but these days were stored as ` +
        `${metric.type}, which keeps no numbers. Run them again.`,
    );
  }
  const withheld = new Set<string>();
  for await (const [key, reaching] of withNumbers ? storedNumbers(merge, withheld) : daysActive(merge, by.length)) {
    for (const least of steps) answer.add([...key, least, ...estimateCells(reaching?.(least))]);
  }
  if (by.length === 0 && answer.isEmpty) for (const least of steps) answer.add([least, 0, 0, 0]);

  const rows = answer.sorted();
  const labelsOf = (name: string) => rows.map((row) => row[name]);
  const partial = new PartialPeriods(context, merge.plan);
  const warnings = [
    ...merge.plan.warnings,
    ...withheld,
    ...by.filter(isPeriodic).flatMap((own) => partial.check(own, labelsOf(own.name))),
    ...precisionWarnings(rows, metric),
  ];
  return { columns: answer.columns, rows, warnings, partialPeriods: partial.labels, explanation: merge.explanation() };
}

/** Adds to `withheld` the reasons for which some groups have no answer. */
async function* storedNumbers(merge: Merge, withheld: Set<string>): AsyncIterable<Tally> {
  const subject = `The metric ${quote(merge.plan.metrics[0]?.name ?? '')}`;
  const repeated = repeatWarning(subject, merge.plan);
  for await (const { groups, lanes, repeats } of merge.shares()) {
    for (const [group, key] of groups.keys.entries()) {
      const { numbers, theta = 1 } = lanes[0]?.sample(group) ?? {};
      const isLost = numbers?.some(Number.isNaN);
      if (repeats(group)) withheld.add(repeated);
      else if (isLost)
        withheld.add(`${subject} is null where an id's sum passed 2^53 - 1 and has parts of both signs.`);
      if (!numbers || isLost || repeats(group)) yield [key, undefined];
      else
        yield [
          key,
          (least) =>
            estimateIds(
              numbers.reduce((count, own) => count + Number(own >= least), 0),
              theta,
            ),
        ];
    }
  }
}

/** Below the least theta among a group's days, each hash is in the sketch of every day on which its id was active. */
async function* daysActive(merge: Merge, dayColumn: number): AsyncIterable<Tally> {
  const timeline = new Timeline(BY_DAY, dayColumn);
  const ledger = new Ledger();
  for await (const { groups, lanes } of merge.shares({ wholeSeries: true })) {
    const lane = lanes[0] as FinishedLane;
    for (const { key, groupAt } of timeline.seriesIn(groups)) {
      const known = [...groupAt.values()].filter((group) => !lane.isUnknown(group));
      const days = known.map((group) => sampleOf(lane.sample(group)));
      const theta = days.reduce((least, day) => Math.min(least, day.theta), 1);
      /** At each index, the hashes that were met more often than that. */
      const counts = days.map(() => 0);
      const countAgain = (times: number): number => {
        counts[times] = (counts[times] ?? 0) + 1;
        return times + 1;
      };
      ledger.clear();
      for (const day of days) ledger.update(day, countBelow(day, theta), countAgain);
      const reaching = (least: number): Estimate =>
        least > days.length ? estimateIds(0, 1) : estimateIds(counts[Math.max(least - 1, 0)] ?? 0, theta);
      yield [key.slice(0, dayColumn), days.length > 0 ? reaching : undefined];
    }
  }
}
