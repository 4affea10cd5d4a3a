/** The encodings that are decoded a whole page at a time. */
import type { SchemaElement } from 'hyparquet';
import { alpDecode } from 'hyparquet/src/alp.js';
import { messageOf } from '../../../../common/errors.js';
import { CELL_LENGTH_MASK } from '../../../../kernel/abi/cells.js';
import type { Allocations } from '../../../../kernel/allocations.js';
import type { Engine } from '../../../../kernel/engine.js';
import type { ByteRange } from '../bytes/ranges.js';
import { ChunkFault, damaged, unsupported } from '../faults.js';
import { storedWidth } from './conversion.js';

export const LENGTH_BYTES = 4;

export interface EncodedValues extends ByteRange {
  encoding: string | undefined;
  /** At least one. */
  count: number;
  element: SchemaElement;
}

/** Values end to end. Byte arrays have their lengths apart, as u32s. */
export interface DecodedValues extends ByteRange {
  lengths?: number;
}

export function decodeValues(engine: Engine, memory: Allocations, page: EncodedValues): DecodedValues {
  const { encoding, element, count } = page;
  const { type } = element;
  const width = storedWidth(element);
  const decoder = new PageDecoder(engine, memory, page);
  if (encoding === 'DELTA_BINARY_PACKED' && (type === 'INT32' || type === 'INT64')) return decoder.deltas(width ?? 0);
  if (encoding === 'BYTE_STREAM_SPLIT' && width) return decoder.byteStreams(width);
  if (encoding === 'ALP' && (type === 'FLOAT' || type === 'DOUBLE')) return decoder.alp(type);
  const isBytes = type === 'BYTE_ARRAY' || type === 'FIXED_LEN_BYTE_ARRAY';
  if (!isBytes || (encoding !== 'DELTA_BYTE_ARRAY' && encoding !== 'DELTA_LENGTH_BYTE_ARRAY')) {
    throw unsupported(encoding ? `the ${encoding} encoding for ${type}` : 'an unknown encoding');
  }
  const { lengths, ...values } = encoding === 'DELTA_BYTE_ARRAY' ? decoder.prefixedArrays() : decoder.arrays();
  if (!width) return { ...values, lengths };
  if (engine.exports.countLevel(lengths, count, width) !== count) throw damaged('a value is not of its fixed length');
  return values;
}

class PageDecoder {
  readonly #engine: Engine;
  readonly #memory: Allocations;
  readonly #page: EncodedValues;
  #cursor: number;

  constructor(engine: Engine, memory: Allocations, page: EncodedValues) {
    this.#engine = engine;
    this.#memory = memory;
    this.#page = page;
    this.#cursor = page.start;
  }

  deltas(width: number): ByteRange {
    const { count, end } = this.#page;
    const integers = this.#take(count * width);
    this.#cursor = this.#engine.exports.unpackDeltas(this.#cursor, end, integers.start, count, width);
    if (this.#cursor === 0) throw this.#unsound();
    return integers;
  }

  arrays(): Required<DecodedValues> {
    const lengths = this.deltas(LENGTH_BYTES).start;
    const end = this.#cursor + this.#engine.exports.sumLengths(lengths, this.#page.count);
    if (end > this.#page.end) throw this.#unsound();
    return { start: this.#cursor, end, lengths };
  }

  prefixedArrays(): Required<DecodedValues> {
    const { joinPrefixes, sumLengths } = this.#engine.exports;
    const { count } = this.#page;
    const prefixes = this.deltas(LENGTH_BYTES).start;
    const { lengths, ...suffixes } = this.arrays();
    const values = this.#take(sumLengths(prefixes, count) + suffixes.end - suffixes.start);
    if (!joinPrefixes(prefixes, lengths, suffixes.start, count, values.start)) throw this.#unsound();
    return { ...values, lengths };
  }

  byteStreams(width: number): ByteRange {
    const { start, end, count } = this.#page;
    if (count * width > end - start) throw damaged('a page has too few values');
    if (count * width < end - start) throw this.#unsound();
    const values = this.#take(count * width);
    this.#engine.exports.joinByteStreams(start, count, width, values.start);
    return values;
  }

  /** Few writers make these pages, so a library decodes them. */
  alp(type: 'FLOAT' | 'DOUBLE'): ByteRange {
    const { start, end, count } = this.#page;
    // A copy, so that a false length cannot reach the bytes around the page.
    const view = new DataView(this.#engine.bytes.slice(start, end).buffer);
    let floats: ArrayBufferView;
    try {
      floats = alpDecode({ view, offset: 0 }, count, type) as ArrayBufferView;
    } catch (error) {
      throw this.#unsound(` (${messageOf(error)})`);
    }
    const values = this.#take(floats.byteLength);
    this.#engine.bytes.set(new Uint8Array(floats.buffer, floats.byteOffset, floats.byteLength), values.start);
    return values;
  }

  #take(length: number): ByteRange {
    if (length > CELL_LENGTH_MASK) {
      throw new ChunkFault('has a page too large to decode. Write the file with smaller pages');
    }
    const start = this.#memory.take(length);
    return { start, end: start + length };
  }

  #unsound(detail = ''): ChunkFault {
    return damaged(`a ${this.#page.encoding} page cannot be decoded${detail}`);
  }
}
