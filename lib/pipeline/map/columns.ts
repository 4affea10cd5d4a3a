import { filterColumns, namesInPlaceOfValues, numericColumns, parseFilter } from '../../expressions/index.js';
import type { ColumnRequest, ColumnUse, InputSource } from '../../input/formats/reader.js';
import type { Job } from '../../job/job.js';
import { Feed } from '../../kernel/abi/aggregate.js';
import { kindOf } from '../../metrics/index.js';
import type { Context } from '../tasks/steps.js';

const USE_OF_FEED: Record<Feed, ColumnUse> = {
  [Feed.TextIds]: 'text',
  [Feed.Utf16Ids]: 'text',
  [Feed.LongIds]: 'long',
  [Feed.IntIds]: 'long',
  [Feed.Sketches]: 'sketch',
  [Feed.Amounts]: 'number',
  [Feed.Count]: 'text',
};

const QUOTING_ADVICE = 'In input.where, put text in single quotes.';

function columnsOf({ input, time, schema }: Job): ColumnRequest[] {
  const uses = new Map<string, Set<ColumnUse>>();
  const request = (name: string | undefined, use: ColumnUse): void => {
    if (name !== undefined) uses.set(name, (uses.get(name) ?? new Set<ColumnUse>()).add(use));
  };
  let doubtful: string[] = [];
  if (input.where !== undefined) {
    // The kernel's cache of verdicts expects the filter's columns first, in this order.
    const filter = parseFilter(input.where, 'input.where');
    for (const name of filterColumns(filter)) request(name, 'text');
    for (const name of numericColumns(filter)) request(name, 'number');
    // Only the input can show that `country = "DE"` names no column.
    doubtful = namesInPlaceOfValues(filter);
  }
  request(time?.column, 'time');
  for (const { column } of schema.dimensions) request(column, 'text');
  for (const metric of schema.metrics) request(metric.column, USE_OF_FEED[kindOf(metric).feed(metric)]);
  return [...uses].map(([name, set]) => ({
    name,
    uses: [...set],
    advice: doubtful.includes(name) ? QUOTING_ADVICE : undefined,
  }));
}

/** What the job asks of a reader. */
export function inputSourceOf({ job, storage }: Context): InputSource {
  // A row of totals has no time, which makes it a bad row; and a filter already says which rows count.
  const refusesTotals = job.time === undefined && job.input.where === undefined;
  return { storage, options: job.input, time: job.time, columns: columnsOf(job), refusesTotals };
}
