import type { Row } from '../../../common/table.js';
import type { Dataset } from '../../../job/schema.js';
import type { Answer } from '../../../query/answer/answer.js';
import type {
  FrequencyOptions,
  GrowthOptions,
  OverlapOptions,
  QueryOptions,
  RetentionOptions,
} from '../../../query/options.js';
import { createStorage } from '../../../storage/index.js';
import { verifyChecksum } from '../../../store/json.js';
import { type JsonRow, type QueryResponse, type QuestionEvent, sketchColumnNames } from './event.js';
import { invokeQueryFunction } from './invoke.js';

const NEWLINE = 0x0a;

/** `query`, answered by the deployed function: that of a job's stack, or the one with this name or ARN. */
export function queryRemote(target: Dataset | string, options: QueryOptions = {}): Promise<Answer> {
  return askRemote(target, { command: 'query', options });
}

/** `overlap`, answered by the deployed function. */
export function overlapRemote(target: Dataset | string, options: OverlapOptions): Promise<Answer> {
  return askRemote(target, { command: 'overlap', options });
}

/** `retention`, answered by the deployed function. */
export function retentionRemote(target: Dataset | string, options: RetentionOptions): Promise<Answer> {
  return askRemote(target, { command: 'retention', options });
}

/** `growth`, answered by the deployed function. */
export function growthRemote(target: Dataset | string, options: GrowthOptions = {}): Promise<Answer> {
  return askRemote(target, { command: 'growth', options });
}

/** `frequency`, answered by the deployed function. */
export function frequencyRemote(target: Dataset | string, options: FrequencyOptions = {}): Promise<Answer> {
  return askRemote(target, { command: 'frequency', options });
}

export async function askRemote(target: Dataset | string, event: QuestionEvent): Promise<Answer> {
  if (typeof target === 'string') return answerOf(await invokeQueryFunction(target, event));
  const { findDeployment, undeployedEditWarnings } = await import('../stack.js');
  const { name, store, schema } = target;
  const deployment = await findDeployment({ name, store, schema });
  // The caller's job decides the weeks. None is named without need, since an earlier release would refuse it.
  const weekStart = event.options?.weekStart ?? target.weekStart ?? (deployment.setsWeekStart ? 'monday' : undefined);
  const asked = weekStart ? ({ ...event, options: { ...event.options, weekStart } } as QuestionEvent) : event;
  const answer = await answerOf(await invokeQueryFunction(deployment.queryFunctionName, asked));
  return { ...answer, warnings: [...undeployedEditWarnings(deployment, target), ...answer.warnings] };
}

export async function answerOf(response: QueryResponse): Promise<Answer> {
  const { columns, warnings, partialPeriods, explanation } = response;
  const rows = 'rows' in response ? response.rows : await fetchRows(response.location, response.checksum);
  for (const name of sketchColumnNames(columns)) {
    for (const row of rows) {
      const cell = row[name];
      if (typeof cell === 'string') row[name] = new Uint8Array(Buffer.from(cell, 'base64'));
    }
  }
  return { columns, rows: rows as Row[], warnings, partialPeriods, explanation };
}

/** Line by line, since the whole may not fit in one string. */
async function fetchRows(location: string, checksum: string): Promise<JsonRow[]> {
  const bytes = await createStorage().read(location);
  await verifyChecksum(location, bytes, checksum);
  const lines = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const rows: JsonRow[] = [];
  for (let start = 0, end = lines.indexOf(NEWLINE); end >= 0; start = end + 1, end = lines.indexOf(NEWLINE, start)) {
    rows.push(JSON.parse(lines.toString('utf8', start, end)));
  }
  return rows;
}
