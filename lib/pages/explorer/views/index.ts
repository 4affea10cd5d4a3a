import { csvLines } from '../../../common/csv.js';
import { MarkedError } from '../../../expressions/index.js';
import { DEFAULT_DISTINCT_TYPE } from '../../../metrics/index.js';
import { filterOver } from '../../../query/names.js';
import type { Asked, Fault, Reply } from '../calls.js';
import { FILTER_FIELDS, type Question, type ViewName, viewOf } from '../question.js';
import { messageCard, type Result, resultMarkup } from '../result.js';
import type { Source } from '../source.js';
import { frequency, overlap, top } from './by-value.js';
import { compare } from './compare.js';
import { Inquiry } from './inquiry.js';
import { growth, retention, trend } from './over-time.js';

/** Text says why a view cannot answer. */
const ANSWERS: Record<ViewName, (inquiry: Inquiry) => Promise<Result | string>> = {
  trend,
  top,
  compare,
  growth,
  retention,
  frequency,
  overlap,
};

/** Filters are checked here even for the query function, whose errors come back as text alone. */
function filterFault({ dataset }: Source, question: Question): Fault | undefined {
  for (const field of FILTER_FIELDS) {
    try {
      filterOver(dataset.schema, question[field]);
    } catch (error) {
      if (!(error instanceof MarkedError)) throw error;
      return { message: error.reason, place: { field, at: error.at } };
    }
  }
  return undefined;
}

async function resultOf(inquiry: Inquiry): Promise<Result | string> {
  const { metric, by } = inquiry.question;
  const { name, title, sets, needsDimension } = viewOf(inquiry.question);
  if (!metric) {
    const need = sets?.includes('unions') ? 'a distinct count' : 'a metric that keeps a sample of its ids';
    return `${title} needs ${need}, and this job has none. Add a metric of type "${DEFAULT_DISTINCT_TYPE}", and run the job again.`;
  }
  if (needsDimension && !by)
    return `${title} needs a dimension, and this job has none. Add one to "dimensions", and run the job again.`;
  return ANSWERS[name](inquiry);
}

export async function answerAsHtml(source: Source, asked: Asked): Promise<Reply<'answer'>> {
  const fault = filterFault(source, asked.question);
  if (fault) return { fault };
  const inquiry = new Inquiry(source, asked);
  const result = await resultOf(inquiry);
  const markup =
    typeof result === 'string' ? messageCard(result) : resultMarkup(result, inquiry.warnings, inquiry.commands);
  return { html: markup.source };
}

/** All the rows, as `--format csv` prints them. */
export async function answerAsCsv(source: Source, asked: Asked): Promise<Reply<'csv'>> {
  const result = await resultOf(new Inquiry(source, asked));
  if (typeof result === 'string') return { fault: { message: result } };
  const guardFormulas = (): void => {};
  return { csv: `${[...csvLines({ ...result.table, warnings: [] }, guardFormulas)].join('\n')}\n` };
}
