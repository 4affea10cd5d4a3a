/** Reading what a table says of itself. */
import type * as z from 'zod/mini';
import { DataError, messageOf, quote } from '../../../common/errors.js';
import { isS3 } from '../../../storage/location.js';
import type { Location } from '../../../storage/storage.js';

/** Enough to hide the wait for each small file, and few enough to bound memory. */
export const FILES_AHEAD = 8;

const LONG_NUMBER = /[:,[]\s*-?\d{16}/;
const TEXT_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** Parses JSON, in which an integer too long for a double becomes text. */
export function parseJson(text: string, location: Location): unknown {
  const keepDigits = (token: string): string =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
  try {
    return JSON.parse(LONG_NUMBER.test(text) ? text.replace(TEXT_OR_NUMBER, keepDigits) : text);
  } catch (error) {
    throw new DataError(`${location} is damaged: ${messageOf(error)}.`);
  }
}

export function checkMetadata<Value>(shape: z.ZodMiniType<Value>, value: unknown, location: Location): Value {
  const result = shape.safeParse(value);
  if (result.success) return result.data;
  const field = result.error.issues[0]?.path.join('.');
  throw new DataError(
    `${location} is damaged: ${field ? quote(field) : 'its content'} is missing or of the wrong kind.`,
  );
}

/** Spells a URI as a location, without decoding it. */
export function plainLocation(uri: string): string {
  return uri.replace(/^s3[an]?:\/\//i, 's3://').replace(/^file:(\/\/(localhost)?)?(?=\/)/, '');
}

/** Refuses a file that cannot be reached from a table at `table`. */
export function checkReachable(location: string, table: Location): Location {
  if (isS3(location) || (location.startsWith('/') && !isS3(table))) return location;
  const places = isS3(table) ? 'is not in S3' : 'is neither in S3 nor an absolute path';
  throw new DataError(`The table at ${table} names the file ${location}, which ${places}.`);
}
