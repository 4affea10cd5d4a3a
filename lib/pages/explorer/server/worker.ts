/** What an explorer's thread runs: one call of the page. */
import * as z from 'zod/mini';
import { messageOf } from '../../../common/errors.js';
import { checkShape } from '../../../common/shape.js';
import { createStorage } from '../../../storage/index.js';
import type { Asked, CallName, Reply } from '../calls.js';
import { complete } from '../complete.js';
import { outlineOf } from '../outline.js';
import { keywordFilter, questionOf, settle } from '../question.js';
import { type Source, type Subject, sourceOf } from '../source.js';
import { listOf } from '../values.js';
import { answerAsCsv, answerAsHtml } from '../views/index.js';

export interface Task {
  subject: Subject;
  name: CallName | 'rehearse';
  /** As the page sent it. */
  body: string;
  /** One flag, which the server's thread sets. */
  cancelled: Int32Array;
}

const POLL_MILLISECONDS = 20;
const REHEARSED_KEYWORDS = 3;

const span = z.optional(z.object({ first: z.iso.date(), last: z.iso.date() }));
const askedShape = z.object({ question: z.record(z.string(), z.string()), span });
const typedShape = z.object({ text: z.string(), caret: z.int().check(z.gte(0)), span });

const storage = createStorage();

function askedIn(request: unknown): Asked {
  const { question, span } = checkShape(askedShape, request, 'request');
  return { question: questionOf(new Map(Object.entries(question))), span };
}

/** Asks for a few keywords, so that the user's first finds the indexes read and the code compiled. */
async function rehearse(source: Source): Promise<Reply<'outline'>> {
  const outline = await outlineOf(source);
  const words = source.dataset.schema.dimensions.find(({ split }) => split === 'words');
  const rarest = words && (await listOf(source, words.name))?.slice(-REHEARSED_KEYWORDS);
  for (const { value } of rarest ?? []) {
    const question = settle(questionOf(new Map([['where', keywordFilter(value, outline)]])), outline);
    await answerAsHtml(source, { question, span: outline.span });
  }
  return outline;
}

async function replyTo(source: Source, { name, body }: Task): Promise<Reply<CallName>> {
  const request: unknown = JSON.parse(body);
  switch (name) {
    case 'outline':
      return outlineOf(source);
    case 'answer':
      return answerAsHtml(source, askedIn(request));
    case 'csv':
      return answerAsCsv(source, askedIn(request));
    case 'complete':
      return complete(source, checkShape(typedShape, request, 'request'));
    case 'rehearse':
      return rehearse(source);
  }
}

/** Returns the reply as JSON. */
export default async function perform(task: Task): Promise<string> {
  const isCancelled = (): boolean => Atomics.load(task.cancelled, 0) !== 0;
  const cancellation = new Error('The question was cancelled.');
  const source = sourceOf(task.subject, storage, () => {
    if (isCancelled()) throw cancellation;
  });
  // A cancelled call that only waits for the network gives its thread up at once.
  let poll: NodeJS.Timeout | undefined;
  const abandoned = new Promise<never>((_, reject) => {
    poll = setInterval(() => isCancelled() && reject(cancellation), POLL_MILLISECONDS);
  });
  try {
    return JSON.stringify(await Promise.race([replyTo(source, task), abandoned]));
  } catch (error) {
    return JSON.stringify({ fault: { message: messageOf(error) } });
  } finally {
    clearInterval(poll);
  }
}
