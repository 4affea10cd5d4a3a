// Reading and writing the records of a spill, whose layout is drawn in abi/aggregate.ts.
import { RECORD_KEY_BYTES_OFFSET, RECORD_KEY_OFFSET } from '../../abi/aggregate';
import { serialize, serializedLimit } from '../kinds/slot';
import { ByteBuffer, compareBytes, copyShort } from '../memory/byte-buffer';

const LENGTH_BYTES: usize = 4;

/** The records that the last call to drainBlock or mergeBlock wrote. */
export const block = changetype<ByteBuffer>(memory.data(<i32>offsetof<ByteBuffer>(), 4));

export function blockStart(): usize {
  return block.data;
}

export function blockLength(): usize {
  return block.length;
}

// @inline
export function recordLength(record: usize): usize {
  return load<u32>(record);
}

// @inline
export function recordKey(record: usize): usize {
  return record + RECORD_KEY_OFFSET;
}

// @inline
export function recordKeyLength(record: usize): usize {
  return load<u32>(record, RECORD_KEY_BYTES_OFFSET);
}

// @inline
export function compareRecords(a: usize, b: usize): i32 {
  return compareBytes(recordKey(a), recordKeyLength(a), recordKey(b), recordKeyLength(b));
}

/** A field is one metric's part of a record. */
// @inline
export function firstField(record: usize): usize {
  return recordKey(record) + recordKeyLength(record);
}

// @inline
export function fieldBytes(field: usize): usize {
  return field + LENGTH_BYTES;
}

// @inline
export function fieldLength(field: usize): i32 {
  return load<i32>(field);
}

// @inline
export function nextField(field: usize): usize {
  return fieldBytes(field) + <usize>fieldLength(field);
}

/** Starts a record, whose key the caller writes. Returns its offset in the block, for `endRecord`. */
// @inline
export function reserveRecord(keyLength: usize): usize {
  const offset = block.length;
  store<u32>(block.extend(<usize>RECORD_KEY_OFFSET + keyLength), keyLength, RECORD_KEY_BYTES_OFFSET);
  return offset;
}

// @inline
export function startRecord(key: usize, keyLength: usize): usize {
  const offset = reserveRecord(keyLength);
  copyShort(recordKey(block.data + offset), key, keyLength);
  return offset;
}

// @inline
export function appendField(spec: usize, slot: usize): void {
  const field = block.reserve(LENGTH_BYTES + <usize>serializedLimit(spec, slot));
  const length = serialize(spec, slot, fieldBytes(field));
  store<i32>(field, length);
  block.length += LENGTH_BYTES + <usize>length;
}

// @inline
export function endRecord(offset: usize): void {
  store<u32>(block.data + offset, block.length - offset);
}
