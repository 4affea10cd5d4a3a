/** What the state machine sends to its functions. No event holds a location: those come from the deployed job. */
import * as z from 'zod/mini';
import { batchShape, stageRefShape, taskRefShape } from '../../pipeline/tasks/steps.js';
import { COMPACTION } from '../../store/layout.js';

const execution = z.string().check(z.regex(/^[0-9a-f]{16}$/));
const text = z.optional(z.string());
const stateError = z.object({ Error: text, Cause: text });

/** The input of an execution. A misspelt field is refused, since passing over it would run yesterday instead. */
export const executionInputShape = z.strictObject({
  date: text,
  from: text,
  to: text,
  force: z.optional(z.boolean()),
  scheduledTime: text,
  /** Run no batch, and make the segments that the store lacks. */
  compact: z.optional(z.literal(true)),
});
export type ExecutionInput = z.infer<typeof executionInputShape>;

export const controlEventShape = z.discriminatedUnion('action', [
  z.object({ action: z.literal('start'), executionArn: z.string(), input: z.unknown() }),
  z.object({
    action: z.literal('fail'),
    execution,
    batch: batchShape,
    error: stateError,
    restarts: z.optional(z.int()),
  }),
  z.object({
    action: z.literal('finish'),
    state: z.object({
      execution,
      dueBatch: batchShape,
      error: z.optional(stateError),
      compactionError: z.optional(stateError),
    }),
  }),
]);

export const planEventShape = z.discriminatedUnion('action', [
  z.object({ action: z.literal('plan'), execution, batch: batchShape, force: z.boolean() }),
  z.object({ action: z.literal('advance'), execution, step: stageRefShape }),
  z.object({ action: z.literal('survey'), execution, maxConcurrency: z.int().check(z.gte(1)) }),
]);

export const taskEventShape = z.object({ execution: z.optional(execution), task: taskRefShape });

const compactionStage = z.object({
  ...stageRefShape.shape,
  batch: z.literal(COMPACTION),
  ran: z.optional(z.object({ first: batchShape, last: batchShape })),
});

export const commitEventShape = z.discriminatedUnion('action', [
  z.object({ action: z.optional(z.literal('commit')), execution, step: stageRefShape }),
  z.object({ action: z.literal('compact'), state: z.object({ execution, step: z.optional(compactionStage) }) }),
]);
