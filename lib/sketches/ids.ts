import { quote, UsageError } from '../common/errors.js';
import type { SketchBank } from './bank.js';
import type { IdType } from './settings.js';

/** Null, undefined and empty ids are skipped. Bytes are hashed as they are. */
export type Id = string | number | bigint | Uint8Array | null | undefined;

/** For a tuple sketch: an id, and the whole number to add to its own. An id alone adds 1. */
export type NumberedId = readonly [id: Id, number: number | bigint | null | undefined];

/** Ids cross into the kernel this many at a time, which keeps them in the processor's cache. */
const CHUNK_IDS = 1024;
const LENGTHS_BYTES = 4 * CHUNK_IDS;
const MAX_BYTES_PER_UNIT = 3;
const lengths = new Uint32Array(CHUNK_IDS);
const encoder = new TextEncoder();

function refuse(id: unknown, wanted: string): never {
  const shown = typeof id === 'string' ? quote(id) : typeof id === 'object' ? 'an object' : String(id);
  const advice =
    Number.isInteger(id) && !Number.isSafeInteger(id) ? ' Pass a large integer as a bigint or as text.' : '';
  throw new UsageError(`An id must be ${wanted}, not ${shown}.${advice}`);
}

/** Text or bytes; empty when the id is to be skipped. */
function textOf(id: Id): string | Uint8Array {
  if (typeof id === 'string' || id instanceof Uint8Array) return id;
  if (id === null || id === undefined) return '';
  if (typeof id === 'bigint' || (typeof id === 'number' && Math.abs(id) <= Number.MAX_SAFE_INTEGER)) return String(id);
  return refuse(id, 'text, bytes, a bigint or a number that is held exactly');
}

/** Undefined when the id is to be skipped. */
function integerOf(id: Id, bits: number): number | bigint | undefined {
  if (typeof id === 'number' && (bits === 64 ? Number.isSafeInteger(id) : (id | 0) === id)) return id;
  if (id === null || id === undefined || id === '') return undefined;
  const integer = typeof id === 'string' && /^[+-]?\d{1,40}$/.test(id) ? BigInt(id) : id;
  if (typeof integer === 'bigint' && BigInt.asIntN(bits, integer) === integer) return integer;
  return refuse(id, `a ${bits}-bit integer`);
}

/** Refuses a bad id now, and returns one that is safe to keep until it is hashed. */
export function checkedId(id: Id, idType: IdType): Id {
  if (idType === 'long' || idType === 'int') return integerOf(id, idType === 'long' ? 64 : 32);
  return id instanceof Uint8Array ? Uint8Array.from(id) : textOf(id);
}

/** Undefined when the id is to be skipped, as one with no number is. */
export function checkedEntry(entry: Id | NumberedId, idType: IdType): [id: Id, number: number] | undefined {
  const [given, number] = Array.isArray(entry) ? (entry as NumberedId) : [entry as Id, 1];
  const id = checkedId(given, idType);
  if (number === null || number === undefined) return undefined;
  if (!Number.isSafeInteger(typeof number === 'bigint' ? Number(number) : number)) {
    throw new UsageError(`An id's number must be whole and within 2^53 - 1, not ${number}. Count money in cents.`);
  }
  const isEmpty = id === undefined || id === '' || (id instanceof Uint8Array && id.length === 0);
  // Adding 0 turns -0 into 0.
  return isEmpty ? undefined : [id, Number(number) + 0];
}

function addIntegers(bank: SketchBank, slot: number, ids: ArrayLike<Id>, start: number, width: number): void {
  const end = Math.min(ids.length, start + CHUNK_IDS);
  const first = bank.reserve(8 * CHUNK_IDS);
  const { view } = bank.kernel;
  let pointer = first;
  for (let index = start; index < end; index++) {
    const id = integerOf(ids[index], 8 * width);
    if (id === undefined) continue;
    if (typeof id === 'bigint') {
      view.setBigInt64(pointer, id, true);
    } else {
      view.setInt32(pointer, id, true);
      view.setInt32(pointer + 4, Math.floor(id / 2 ** 32), true);
    }
    pointer += 8;
  }
  bank.addIntegers(slot, (pointer - first) / 8, width);
}

function writeText(id: string | Uint8Array, target: Uint8Array, idType: IdType): number {
  if (typeof id !== 'string') {
    target.set(id);
    return id.length;
  }
  if (idType === 'string') return encoder.encodeInto(id, target).written;
  for (let index = 0; index < id.length; index++) {
    target[2 * index] = id.charCodeAt(index);
    target[2 * index + 1] = id.charCodeAt(index) >> 8;
  }
  return 2 * id.length;
}

/** Encodes a whole chunk with one call, which gives the ids' lengths only if each character took a byte. */
function addIfAscii(bank: SketchBank, slot: number, ids: ArrayLike<Id>, start: number): boolean {
  const end = Math.min(ids.length, start + CHUNK_IDS);
  let joined = '';
  let count = 0;
  for (let index = start; index < end; index++) {
    const text = textOf(ids[index]);
    if (typeof text !== 'string') return false;
    joined += text;
    if (text.length > 0) lengths[count++] = text.length;
  }
  const pointer = bank.reserve(LENGTHS_BYTES + joined.length);
  const { read } = encoder.encodeInto(joined, bank.kernel.span(pointer + LENGTHS_BYTES, joined.length));
  if (read < joined.length) return false;
  bank.addIds(slot, lengths.subarray(0, count), LENGTHS_BYTES);
  return true;
}

function addTexts(bank: SketchBank, slot: number, ids: ArrayLike<Id>, start: number, idType: IdType): void {
  const chunk = Array.from({ length: Math.min(CHUNK_IDS, ids.length - start) }, (_, at) => textOf(ids[start + at]));
  const texts = chunk.filter((text) => text.length > 0);
  const room = MAX_BYTES_PER_UNIT * texts.reduce((units, text) => units + text.length, 0);
  let target = bank.kernel.span(bank.reserve(LENGTHS_BYTES + room) + LENGTHS_BYTES, room);
  texts.forEach((text, index) => {
    lengths[index] = writeText(text, target, idType);
    target = target.subarray(lengths[index]);
  });
  bank.addIds(slot, lengths.subarray(0, texts.length), LENGTHS_BYTES);
}

export function addIds(bank: SketchBank, slot: number, ids: ArrayLike<Id>, idType: IdType): void {
  for (let start = 0; start < ids.length; start += CHUNK_IDS) {
    if (idType === 'long' && ids instanceof BigInt64Array) {
      const count = Math.min(CHUNK_IDS, ids.length - start);
      bank.load(new Uint8Array(ids.buffer, ids.byteOffset + 8 * start, 8 * count));
      bank.addIntegers(slot, count, 8);
    } else if (idType === 'long' || idType === 'int') {
      addIntegers(bank, slot, ids, start, idType === 'long' ? 8 : 4);
    } else if (idType !== 'string' || !addIfAscii(bank, slot, ids, start)) {
      addTexts(bank, slot, ids, start, idType);
    }
  }
}
