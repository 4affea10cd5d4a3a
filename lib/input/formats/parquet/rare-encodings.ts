import type { SchemaElement } from 'hyparquet';
import { alpDecode } from 'hyparquet/src/alp.js';
import { deltaBinaryUnpack, deltaByteArray, deltaLengthByteArray } from 'hyparquet/src/delta.js';
import { byteStreamSplit } from 'hyparquet/src/encoding.js';
import { messageOf } from '../../../common/errors.js';
import { CELL_LENGTH_MASK } from '../../../kernel/abi/cells.js';
import { ChunkFault, damaged, unsupported } from './faults.js';

type Reader = { view: DataView; offset: number };

const LENGTH_BYTES = 4;

/** Decodes `count` values with hyparquet and returns them in the plain encoding, which the kernel reads. */
export function toPlain(
  encoding: string | undefined,
  stored: Uint8Array,
  count: number,
  element: SchemaElement,
): Uint8Array {
  if (count === 0) return new Uint8Array();
  try {
    // A copy, so that a false length cannot reach the bytes around the page.
    const values = decode(encoding, { view: new DataView(stored.slice().buffer), offset: 0 }, count, element);
    if (Array.isArray(values)) return joinValues(values, element);
    return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  } catch (error) {
    throw error instanceof ChunkFault ? error : damaged(`a ${encoding} page cannot be decoded (${messageOf(error)})`);
  }
}

function decode(
  encoding: string | undefined,
  reader: Reader,
  count: number,
  { type, type_length }: SchemaElement,
): ArrayBufferView | Uint8Array[] {
  const isBytes = type === 'BYTE_ARRAY' || type === 'FIXED_LEN_BYTE_ARRAY';
  if (encoding === 'DELTA_BINARY_PACKED' && (type === 'INT32' || type === 'INT64')) {
    const integers = type === 'INT32' ? new Int32Array(count) : new BigInt64Array(count);
    deltaBinaryUnpack(reader, count, integers);
    return integers;
  }
  if (isBytes && (encoding === 'DELTA_BYTE_ARRAY' || encoding === 'DELTA_LENGTH_BYTE_ARRAY')) {
    const arrays: Uint8Array[] = [];
    (encoding === 'DELTA_BYTE_ARRAY' ? deltaByteArray : deltaLengthByteArray)(reader, count, arrays);
    return arrays;
  }
  if (encoding === 'BYTE_STREAM_SPLIT' && type) {
    if (count * (type === 'FIXED_LEN_BYTE_ARRAY' ? (type_length ?? 0) : 1) > reader.view.byteLength) {
      throw damaged('a page has too few values');
    }
    return byteStreamSplit(reader, count, type, type_length);
  }
  if (encoding === 'ALP' && type) return alpDecode(reader, count, type);
  throw unsupported(encoding ? `the ${encoding} encoding for ${type}` : 'an unknown encoding');
}

function joinValues(values: readonly Uint8Array[], { type, type_length }: SchemaElement): Uint8Array {
  const prefix = type === 'BYTE_ARRAY' ? LENGTH_BYTES : 0;
  const total = values.reduce((sum, value) => sum + prefix + value.length, 0);
  if (total > CELL_LENGTH_MASK)
    throw new ChunkFault('has a page too large to decode. Write the file with smaller pages');
  const plain = new Uint8Array(total);
  const view = new DataView(plain.buffer);
  let offset = 0;
  for (const value of values) {
    if (prefix) view.setUint32(offset, value.length, true);
    else if (value.length !== type_length) throw damaged('a value is not of its fixed length');
    plain.set(value, offset + prefix);
    offset += prefix + value.length;
  }
  return plain;
}
