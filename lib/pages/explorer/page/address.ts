/** The address holds the token and the whole question, all in its fragment. */
import { FIELDS, type Question, questionOf } from '../question.js';

const parameters = (): URLSearchParams => new URLSearchParams(location.hash.slice(1));

export function addressedQuestion(): Question {
  return questionOf(parameters());
}

export function addressedToken(): string {
  return parameters().get('token') ?? '';
}

export function addressOf(question: Question, token = addressedToken()): string {
  const given = FIELDS.filter((field) => question[field]).map((field) => [field, question[field]]);
  return `#${new URLSearchParams([['token', token], ...given])}`;
}
