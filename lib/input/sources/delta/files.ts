/** Where the files that a log names are. */
import { DataError, quote } from '../../../common/errors.js';
import type { Location } from '../../../storage/storage.js';
import { uuidText } from '../../view/values.js';
import type { DeletionVector } from '../../view/view.js';
import { checkReachable, plainLocation } from '../table/metadata.js';
import type { Vector } from './actions.js';

const Z85 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#';
const UUID_CHARACTERS = 20;
/** A frame has a length before its bitmap and a checksum after. */
const FRAME_BYTES = 8;
/** A file of vectors starts with its version. */
const FIRST_FRAME = 1;

/** `uri` is absolute, or relative to `folder`. */
export function locate(uri: string, folder: Location): Location {
  let path: string;
  try {
    path = decodeURIComponent(uri);
  } catch {
    throw new DataError(`The log of ${folder} names the file ${quote(uri)}, which is not a URI.`);
  }
  return /^([a-z][a-z\d+.-]*:)?\//i.test(uri) ? checkReachable(plainLocation(path), folder) : folder + path;
}

function decodeZ85(text: string, table: Location): Buffer {
  const digits = [...text].map((character) => Z85.indexOf(character));
  if (digits.length % 5 !== 0 || digits.includes(-1)) {
    throw new DataError(`The log of ${table} has a damaged deletion vector: ${quote(text)}.`);
  }
  const bytes = Buffer.alloc((digits.length / 5) * 4);
  for (let word = 0; word < digits.length / 5; word++) {
    bytes.writeUInt32BE(digits.slice(word * 5, word * 5 + 5).reduce((sum, digit) => sum * 85 + digit) >>> 0, word * 4);
  }
  return bytes;
}

export function vectorOf(vector: Vector, table: Location): DeletionVector {
  const { storageType, pathOrInlineDv: text, offset, sizeInBytes } = vector;
  if (storageType === 'i') return { bitmap: decodeZ85(text, table).subarray(0, sizeInBytes).toString('base64') };
  const start = offset || FIRST_FRAME;
  const range = { start, end: start + sizeInBytes + FRAME_BYTES };
  if (storageType === 'p') return { location: locate(text, table), ...range };
  if (storageType !== 'u') {
    throw new DataError(`${table} has a deletion vector of the kind ${quote(storageType)}, which is not supported.`);
  }
  const folder = text.slice(0, -UUID_CHARACTERS);
  const name = `deletion_vector_${uuidText(decodeZ85(text.slice(-UUID_CHARACTERS), table))}.bin`;
  return { location: `${table}${folder}${folder && '/'}${name}`, ...range };
}

/** An action is about a file together with its vector. */
export function keyOf(
  { path, deletionVector: vector }: { path: string; deletionVector?: Vector | null },
  table: Location,
): string {
  const id = vector ? `${vector.storageType}${vector.pathOrInlineDv}@${vector.offset ?? ''}` : '';
  return `${locate(path, table)}\0${id}`;
}
