import bzip2 from 'unbzip2-stream/lib/bzip2.js';
import type { ByteReader } from '../../../storage/storage.js';
import { CompressionFault, cutShort, InputWindow } from './window.js';

const BLOCK_UNIT = 100_000;
const HEADER_BYTES = 4;
/** The longest that a block can be stored: 900,000 codes of 20 bits, and their tables. */
const MAX_STORED_BLOCK_BYTES = 2_400_000;

/** The package's own stream decodes without pause, so it is driven here a block at a time, in bounded memory. */
export async function* bunzip2(reader: Pick<ByteReader, 'read'>): AsyncGenerator<Uint8Array> {
  const window = new InputWindow(reader, new Uint8Array(2 * MAX_STORED_BLOCK_BYTES));
  const bits = bitReader(window);
  const work = new Int32Array(9 * BLOCK_UNIT);
  let output = new Uint8Array(work.length);
  let length = 0;
  const write = (byte: number) => {
    if (length === output.length) {
      const larger = new Uint8Array(2 * length);
      larger.set(output);
      output = larger;
    }
    output[length++] = byte;
  };

  do {
    await window.fill(HEADER_BYTES);
    const blockSize = decoding(() => bzip2.header(bits)) * BLOCK_UNIT;
    for (let checksum: number | null = 0; checksum !== null; length = 0) {
      await window.fill(MAX_STORED_BLOCK_BYTES);
      const before: number = checksum;
      checksum = decoding(() => bzip2.decompress(bits, write, work, blockSize, before));
      yield output.subarray(0, length);
    }
  } while (await window.hasMore());
}

/** The package's messages would mean nothing to a user. */
function decoding<Result>(step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    throw error instanceof CompressionFault ? error : new CompressionFault('its data is damaged');
  }
}

/** Reads up to 32 bits at a time, the highest first. */
function bitReader(window: InputWindow): (count: number | null) => number {
  let byte = 0;
  let unread = 0;
  return (count) => {
    if (count === null) unread = 0;
    let value = 0;
    for (let left = count ?? 0; left > 0; left--) {
      if (unread === 0) {
        if (window.start === window.end) throw cutShort();
        byte = window.bytes[window.start++] as number;
        unread = 8;
      }
      value = (value << 1) | ((byte >> --unread) & 1);
    }
    return value;
  };
}
