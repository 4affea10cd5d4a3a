/** What the query function accepts and returns. No field names a location: it reads only its own job's store. */
import * as z from 'zod/mini';
import { checkShape } from '../../../common/shape.js';
import { type Column, isSketchColumn } from '../../../common/table.js';
import type { Answer } from '../../../query/answer/answer.js';
import {
  frequencyOptions,
  growthOptions,
  overlapOptions,
  queryOptions,
  retentionOptions,
} from '../../../query/options.js';
import type { Location } from '../../../storage/storage.js';

const splitBytes = z.optional(z.int().check(z.gte(1)));

const queryEvent = z.discriminatedUnion('command', [
  z.strictObject({ command: z.literal('query'), options: z.optional(queryOptions), splitBytes }),
  z.strictObject({ command: z.literal('overlap'), options: overlapOptions, splitBytes }),
  z.strictObject({ command: z.literal('retention'), options: retentionOptions, splitBytes }),
  z.strictObject({ command: z.literal('growth'), options: z.optional(growthOptions), splitBytes }),
  z.strictObject({ command: z.literal('frequency'), options: z.optional(frequencyOptions), splitBytes }),
  // The function sends this one to itself.
  z.strictObject({ command: z.literal('merge'), id: z.uuid(), task: z.int().check(z.gte(0)) }),
]);

export type QueryEvent = z.infer<typeof queryEvent>;
export type MergeEvent = Extract<QueryEvent, { command: 'merge' }>;
export type QuestionEvent = Exclude<QueryEvent, MergeEvent>;

export function parseQueryEvent(event: unknown): QueryEvent {
  return checkShape(queryEvent, event, 'event');
}

/** A row in JSON, where a sketch is base64. */
export type JsonRow = Record<string, unknown>;

/** Rows too many for a response are left in the store as JSON Lines. */
export type QueryResponse = Omit<Answer, 'rows'> & ({ rows: JsonRow[] } | { location: Location; checksum: string });

export function sketchColumnNames(columns: readonly Column[]): string[] {
  return columns.filter(isSketchColumn).map(({ name }) => name);
}
