/** What the page may ask of its server: a POST of JSON to /api/NAME. */
import type { Field, Outline, Question } from './question.js';

/** Why there is no answer. */
export interface Fault {
  message: string;
  /** Where in the form it lies, if it lies there. */
  place?: { field: Field; at: number };
}

export interface Completion {
  label: string;
  detail: string;
  text: string;
  /** It ends a condition, so the filter can be applied. */
  isWhole: boolean;
}

/** Each would replace the filter's text from `start` to `end`. */
export interface Completions {
  start: number;
  end: number;
  options: Completion[];
}

export interface Asked extends Pick<Outline, 'span'> {
  question: Question;
}

/** A filter that is being written. */
export interface Typed extends Pick<Outline, 'span'> {
  text: string;
  caret: number;
}

export interface Calls {
  outline: { request: Record<string, never>; reply: Outline };
  answer: { request: Asked; reply: { html: string } };
  csv: { request: Asked; reply: { csv: string } };
  complete: { request: Typed; reply: Completions };
}

export type CallName = keyof Calls;
export type Reply<Name extends CallName> = Calls[Name]['reply'] | { fault: Fault };

export const MAX_REQUEST_BYTES = 64 * 1024;
