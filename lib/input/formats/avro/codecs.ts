import { crc32, inflateRawSync } from 'node:zlib';
import { DataError, messageOf, quote } from '../../../common/errors.js';
import type { Location } from '../../../storage/storage.js';
import { type Compression, decompress } from '../compression/index.js';

/** Writers' blocks are seldom over a megabyte. */
export const MAX_BLOCK_BYTES = 1 << 28;
const CHECKSUM_BYTES = 4;
const PIECE_BYTES = 1 << 16;

type Codec = (stored: Buffer, location: Location) => Buffer | Promise<Buffer>;

async function snappy(stored: Buffer): Promise<Buffer> {
  const { snappyUncompressor } = await import('hysnappy');
  let length = 0;
  for (let at = stored.findIndex((byte) => byte < 128); at >= 0; at--)
    length = length * 128 + ((stored[at] ?? 0) & 127);
  if (length > MAX_BLOCK_BYTES) throw new Error('it is too large');
  unsnappy ??= snappyUncompressor();
  const plain = Buffer.from(unsnappy(stored.subarray(0, -CHECKSUM_BYTES), length));
  if (crc32(plain) !== stored.readUInt32BE(stored.length - CHECKSUM_BYTES)) throw new Error('it fails its checksum');
  return plain;
}
let unsnappy: ((stored: Uint8Array, length: number) => Uint8Array) | undefined;

/** A block that is a whole compressed file. */
function asFile(compression: Compression): Codec {
  return async (stored, location) => {
    let position = 0;
    const read = async (into: Uint8Array): Promise<number> => {
      const count = stored.copy(into, 0, position);
      position += count;
      return count;
    };
    const reader = await decompress(compression, { read, async close() {} }, location);
    const pieces: Buffer[] = [];
    try {
      for (let total = 0; total <= MAX_BLOCK_BYTES; ) {
        const piece = Buffer.allocUnsafe(PIECE_BYTES);
        const count = await reader.read(piece);
        if (count === 0) return Buffer.concat(pieces);
        pieces.push(piece.subarray(0, count));
        total += count;
      }
      throw new Error('it is too large');
    } finally {
      await reader.close();
    }
  };
}

const CODECS = new Map<string, Codec>([
  ['null', (stored) => stored],
  ['deflate', (stored) => inflateRawSync(stored, { maxOutputLength: MAX_BLOCK_BYTES })],
  ['snappy', snappy],
  ['zstandard', asFile('zstd')],
  ['bzip2', asFile('bzip2')],
]);

/** A function that decompresses the blocks of the file at `location`. */
export function codecOf(name: string, location: Location): (stored: Buffer) => Promise<Buffer> {
  const codec = CODECS.get(name);
  if (!codec) {
    throw new DataError(
      `${location} uses the Avro codec ${quote(name)}, which is not supported. Use deflate, snappy, zstandard or bzip2.`,
    );
  }
  return async (stored) => {
    try {
      return await codec(stored, location);
    } catch (error) {
      throw error instanceof DataError ? error : new DataError(`${location} has a damaged block: ${messageOf(error)}.`);
    }
  };
}
