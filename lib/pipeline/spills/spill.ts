/**
 * A spill is a sequence of records in key order (kernel/abi/aggregate.ts), cut into checksummed blocks and stored in
 * one or more parts. Its index is JSON at the end of its last part.
 */
import { MEBIBYTE } from '../../common/numbers.js';
import { KEY_HEADER_BYTES, NO_DAY, RECORD_KEY_BYTES_OFFSET, RECORD_KEY_OFFSET } from '../../kernel/abi/aggregate.js';

/** Bytes of a key in hex, which sorts as they do. */
type HexKey = string;

export interface SpillBlock {
  firstKey: HexKey;
  start: number;
  end: number;
  checksum: string;
}

export interface SpillPart {
  /** Relative to the work folder. */
  path: string;
  blocks: SpillBlock[];
}

export interface Spill {
  bytes: number;
  /** Where the index is: the earlier parts, and the blocks of the part that holds it. */
  index: { path: string; start: number; checksum: string };
}

export interface SpillIndex {
  parts: SpillPart[];
  lastBlocks: SpillBlock[];
}

/** Stands for `bytes` of records, from `key` on. */
export interface KeySample {
  key: HexKey;
  bytes: number;
}

/** From `low`, up to but not including `high`. */
export interface KeyRange {
  low: HexKey;
  high: HexKey;
}

/** No key starts with the byte FF. */
export const ALL_KEYS: KeyRange = { low: '', high: 'ff' };

export const BLOCK_BYTES = 1 << 18;
export const SPILL_PART_BYTES = 16 * MEBIBYTE;
const MAX_FETCH_BYTES = 4 * MEBIBYTE;
/** It is taken twice, since each spill has one fetch in use and one under way. */
const MEMORY_SHARE_FOR_FETCHES = 1 / 8;

/** How much of each spill a merge asks for at a time. */
export function fetchBytesFor(memoryBytes: number, spillCount: number): number {
  return Math.min(MAX_FETCH_BYTES, Math.floor((memoryBytes * MEMORY_SHARE_FOR_FETCHES) / spillCount));
}

/** The key of the record that `records` starts with. */
export function keyOfRecord(records: Uint8Array): Buffer {
  const bytes = Buffer.from(records.buffer, records.byteOffset, records.length);
  return bytes.subarray(RECORD_KEY_OFFSET, RECORD_KEY_OFFSET + bytes.readUInt32LE(RECORD_KEY_BYTES_OFFSET));
}

export function decodeKey(key: Buffer): { grain: number; day: number | null; values: (string | null)[] } {
  const day = key.readUIntBE(1, KEY_HEADER_BYTES - 1) + NO_DAY;
  const values: (string | null)[] = [];
  for (let start = KEY_HEADER_BYTES; start < key.length; start = key.indexOf(0, start) + 1) {
    const shifted = key.subarray(start, key.indexOf(0, start));
    values.push(Buffer.from(Uint8Array.from(shifted, (byte) => byte - 1)).toString() || null);
  }
  return { grain: key.readUInt8(0), day: day === NO_DAY ? null : day, values };
}
