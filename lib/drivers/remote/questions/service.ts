/** The query function's side of the call. */
import { randomUUID } from 'node:crypto';
import { checksum } from '../../../common/checksum.js';
import type { Dataset } from '../../../job/schema.js';
import type { Answer } from '../../../query/answer/answer.js';
import type { QueryContext } from '../../../query/context.js';
import { answerFrequency } from '../../../query/frequency.js';
import { answerGrowth } from '../../../query/growth.js';
import { answerOverlap } from '../../../query/overlap.js';
import { answerQuery } from '../../../query/query.js';
import { answerRetention } from '../../../query/retention.js';
import type { Storage } from '../../../storage/storage.js';
import { parseQueryEvent, type QueryResponse, type QuestionEvent, sketchColumnNames } from './event.js';
import { fanOut, type InvokeHelper, type MergeReport, mergeTask, resultLocation } from './fan-out.js';

/** Lambda's limit is 6 MB; this leaves room for the rest of the response. */
const MAX_INLINE_BYTES = 5_000_000;
const PIECE_LENGTH = 1 << 20;
/** The rest is for reading ahead, for the answer's rows and for Node itself. */
const GROUP_SHARE_OF_MEMORY = 1 / 8;

export interface FunctionContext {
  job: Dataset;
  storage: Storage;
  memoryBytes: number;
}

export async function serveQueryEvent(
  { job, storage, memoryBytes }: FunctionContext,
  json: unknown,
  invokeHelper: InvokeHelper,
): Promise<QueryResponse | MergeReport> {
  const event = parseQueryEvent(json);
  const context: QueryContext = { dataset: job, storage, groupBytes: memoryBytes * GROUP_SHARE_OF_MEMORY };
  if (event.command === 'merge') return mergeTask(context, event);
  const delegate: QueryContext['delegate'] = (plan) => fanOut(context, plan, invokeHelper, event.splitBytes);
  return responseOf(context, await answerEvent({ ...context, delegate }, event));
}

export function answerEvent(context: QueryContext, event: QuestionEvent): Promise<Answer> {
  switch (event.command) {
    case 'query':
      return answerQuery(context, event.options ?? {});
    case 'overlap':
      return answerOverlap(context, event.options);
    case 'retention':
      return answerRetention(context, event.options);
    case 'growth':
      return answerGrowth(context, event.options ?? {});
    case 'frequency':
      return answerFrequency(context, event.options ?? {});
  }
}

async function responseOf(context: QueryContext, { rows, ...rest }: Answer): Promise<QueryResponse> {
  const sketchNames = sketchColumnNames(rest.columns);
  const pieces: Uint8Array[] = [];
  let lines = '';
  for (const row of rows) {
    for (const name of sketchNames) {
      const cell = row[name];
      if (cell instanceof Uint8Array) row[name] = Buffer.from(cell).toString('base64');
    }
    lines += `${JSON.stringify(row)}\n`;
    if (lines.length < PIECE_LENGTH) continue;
    pieces.push(Buffer.from(lines));
    lines = '';
  }
  pieces.push(Buffer.from(lines));
  if (pieces.reduce((sum, { length }) => sum + length, 0) <= MAX_INLINE_BYTES) return { ...rest, rows };

  const location = resultLocation(context, randomUUID(), 'rows.jsonl');
  await context.storage.write(location, pieces);
  return { ...rest, location, checksum: await checksum(...pieces) };
}
