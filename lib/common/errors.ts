import { closest, distance } from 'fastest-levenshtein';

/** A failure whose message is meant for the user. Names are stable, since retry rules match on them. */
export class SketchtreeError extends Error {
  override name = 'SketchtreeError';
}

/** The call or the job file is wrong. */
export class UsageError extends SketchtreeError {
  override name = 'UsageError';
}

/** The input, a sketch or the store is wrong; trying again will not help. */
export class DataError extends SketchtreeError {
  override name = 'DataError';
}

/** The input lacks a column that the job names. */
export class MissingColumnError extends DataError {
  constructor(
    readonly column: string,
    sentences: readonly (string | undefined)[],
  ) {
    super(sentences.filter(Boolean).join(' '));
  }
}

/** A disk or a service refused, and will refuse again. */
export class ServiceError extends SketchtreeError {
  override name = 'ServiceError';
}

/** A service kept failing in a way that may pass. */
export class TransientError extends ServiceError {
  override name = 'TransientError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Rebuilds an error that crossed a thread or a service as a name and a message. */
export function reviveError(name: string, message: string): Error {
  const errors = [UsageError, DataError, TransientError, ServiceError].map((Kind) => new Kind(message));
  return errors.find((error) => error.name === name) ?? new ServiceError(`${name}: ${message}`);
}

export const MAX_QUOTED_LENGTH = 80;

/** Users' text for a message: quoted, cut short, and with no character that a terminal would obey. */
export function quote(text: string): string {
  const shown = text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text;
  return JSON.stringify(shown).replace(/\p{Cc}/gu, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
}

const MAX_LISTED_NAMES = 20;

/** A sentence to follow "unknown name": the near miss, or else `advice`, or else the names that exist. */
export function suggest(name: string, known: readonly string[], advice?: string): string {
  if (known.length === 0) return 'There are none to choose from.';
  const folded = known.map((candidate) => candidate.toLowerCase());
  const wanted = name.slice(0, MAX_QUOTED_LENGTH).toLowerCase();
  const nearest = closest(wanted, folded);
  if (distance(wanted, nearest) <= Math.max(Math.min(2, wanted.length / 2.5), wanted.length / 3)) {
    return `Did you mean ${quote(known[folded.indexOf(nearest)] ?? nearest)}?`;
  }
  const more = known.length > MAX_LISTED_NAMES ? ', …' : '';
  return advice ?? `Choose from ${known.slice(0, MAX_LISTED_NAMES).map(quote).join(', ')}${more}.`;
}
