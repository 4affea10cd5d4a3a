import { getSystemErrorMap } from 'node:util';
import { DataError, ServiceError } from '../common/errors.js';
import type { Location } from './storage.js';

/** It keeps DataError's name, which is all that survives a thread or a service. */
export class MissingObjectError extends DataError {
  constructor(readonly location: Location) {
    super(`${location} does not exist.`);
  }
}

export class ReplacedObjectError extends DataError {
  constructor(location: Location) {
    super(`${location} changed while it was being read. Run again once it has stopped changing.`);
  }
}

export const RESTORE_ADVICE =
  'Restore archived objects (aws s3api restore-object, or S3 Batch Operations for many), and run again when that has finished.';

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException).code ?? '');
}

export function isAbsent(error: unknown): boolean {
  return hasCode(error, 'ENOENT', 'ENOTDIR');
}

/** Words a system error for the user, as in "Cannot write /store/x: no space left on device." Others pass unchanged. */
export function diskFailure(error: unknown, action: string, path: string): unknown {
  const cause = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1];
  return cause === undefined ? error : new ServiceError(`Cannot ${action} ${path}: ${cause}.`, { cause: error });
}
