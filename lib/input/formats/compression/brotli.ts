import { pipeline, Readable } from 'node:stream';
import { createBrotliDecompress } from 'node:zlib';
import type { ByteReader } from '../../../storage/storage.js';
import { CompressionFault } from './window.js';

const PIECE_BYTES = 1 << 18;

async function* piecesOf(reader: ByteReader): AsyncGenerator<Uint8Array> {
  for (;;) {
    const piece = Buffer.allocUnsafe(PIECE_BYTES);
    const count = await reader.read(piece);
    if (count === 0) return;
    yield piece.subarray(0, count);
  }
}

export async function* unbrotli(reader: ByteReader): AsyncGenerator<Uint8Array> {
  const decoder = createBrotliDecompress({ chunkSize: PIECE_BYTES });
  try {
    // A failure on either side destroys the decoder, and so comes out of the loop.
    yield* pipeline(Readable.from(piecesOf(reader), { highWaterMark: 1 }), decoder, () => {});
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (code === 'Z_BUF_ERROR') throw new CompressionFault('it is cut short');
    throw code.startsWith('ERR__ERROR') ? new CompressionFault('it is damaged') : error;
  }
}
