/**
 * Deletion vectors, which Iceberg and Delta Lake write alike. Numbers are little-endian unless marked BE.
 *
 *   frame:    | BE u32 length | bitmap | BE u32 CRC-32 of the bitmap |
 *   bitmap:   | u32 magic | u64 buckets | for each: u32 high half of its positions, then a portable Roaring bitmap |
 */
import { crc32 } from 'node:zlib';
import { DataError } from '../../../../common/errors.js';

const MAGIC = 1681511377;
const COOKIE = 12346;
const COOKIE_WITH_RUNS = 12347;
/** With runs, fewer containers than this have no offsets. */
const LEAST_WITH_OFFSETS = 4;
const MAX_ARRAY_VALUES = 4096;
const CONTAINER_VALUES = 1 << 16;
const WORD_BYTES = 4;

const damaged = (place: string, cause: string) => new DataError(`${place} has a damaged deletion vector: ${cause}.`);

export function unframe(frame: Uint8Array, place: string): Uint8Array {
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  const bitmap = frame.subarray(WORD_BYTES, -WORD_BYTES);
  if (bitmap.length === 0 || view.getUint32(0) !== bitmap.length) throw damaged(place, 'its length is wrong');
  if (view.getUint32(frame.length - WORD_BYTES) !== crc32(bitmap)) throw damaged(place, 'it fails its checksum');
  return bitmap;
}

class Cursor {
  readonly #view: DataView;
  #position = 0;

  constructor(bytes: Uint8Array) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Returns where the bytes start. */
  skip(length: number): number {
    this.#position += length;
    return this.#position - length;
  }

  u8 = (at: number): number => this.#view.getUint8(at);
  u16 = (at = this.skip(2)): number => this.#view.getUint16(at, true);
  u32 = (): number => this.#view.getUint32(this.skip(WORD_BYTES), true);
}

function readRoaring(cursor: Cursor, high: number, add: (row: number) => void, place: string): void {
  const cookie = cursor.u32();
  const hasRuns = (cookie & 0xffff) === COOKIE_WITH_RUNS;
  if (!hasRuns && cookie !== COOKIE) throw damaged(place, 'it is not a Roaring bitmap');
  const containers = hasRuns ? (cookie >>> 16) + 1 : cursor.u32();
  const runFlags = cursor.skip(hasRuns ? Math.ceil(containers / 8) : 0);
  const headers = cursor.skip(containers * WORD_BYTES);
  if (!hasRuns || containers >= LEAST_WITH_OFFSETS) cursor.skip(containers * WORD_BYTES);

  for (let index = 0; index < containers; index++) {
    const base = high + cursor.u16(headers + index * WORD_BYTES) * CONTAINER_VALUES;
    const size = cursor.u16(headers + index * WORD_BYTES + 2) + 1;
    if (hasRuns && (cursor.u8(runFlags + (index >> 3)) >> (index & 7)) & 1) {
      for (let runs = cursor.u16(); runs > 0; runs--) {
        const start = base + cursor.u16();
        for (let row = start, last = start + cursor.u16(); row <= last; row++) add(row);
      }
    } else if (size <= MAX_ARRAY_VALUES) {
      for (let left = size; left > 0; left--) add(base + cursor.u16());
    } else {
      for (let row = base; row < base + CONTAINER_VALUES; row += 32) {
        for (let word = cursor.u32(); word !== 0; word &= word - 1) add(row + 31 - Math.clz32(word & -word));
      }
    }
  }
}

/** Calls `add` with each position, in order. `place` names the bitmap's file in errors. */
export function readBitmap(bitmap: Uint8Array, add: (row: number) => void, place: string): void {
  const cursor = new Cursor(bitmap);
  try {
    if (cursor.u32() !== MAGIC) throw damaged(place, 'it does not start as one does');
    const buckets = cursor.u32() + cursor.u32() * 2 ** 32;
    for (let bucket = 0; bucket < buckets; bucket++) readRoaring(cursor, cursor.u32() * 2 ** 32, add, place);
  } catch (error) {
    throw error instanceof RangeError ? damaged(place, 'it is cut short') : error;
  }
}
