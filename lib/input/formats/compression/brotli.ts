import { type BrotliDecompress, createBrotliDecompress } from 'node:zlib';
import type { ByteReader } from '../../../storage/storage.js';
import { CompressionFault, cutShort, InputWindow } from './window.js';

const PIECE_BYTES = 1 << 18;

export async function* unbrotli(reader: Pick<ByteReader, 'read'>): AsyncGenerator<Uint8Array> {
  const window = new InputWindow(reader, new Uint8Array(PIECE_BYTES));
  try {
    // A stream may start with a zero byte, so none can be taken for padding.
    do {
      const decoder = createBrotliDecompress({ chunkSize: PIECE_BYTES });
      // A failure on either side destroys the decoder, and so comes out of its loop.
      const fed = feed(decoder, window).catch((error) => decoder.destroy(error));
      yield* decoder;
      await fed;
    } while (await window.fill(1));
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (code === 'Z_BUF_ERROR') throw cutShort();
    throw code.startsWith('ERR__ERROR') ? new CompressionFault('its data is damaged') : error;
  }
}

/** Node ignores whatever follows a stream's end, so that is left in the window. */
async function feed(decoder: BrotliDecompress, window: InputWindow): Promise<void> {
  while (!decoder.destroyed && (await window.fill(1))) {
    const before = decoder.bytesWritten;
    await new Promise((resolve) => decoder.write(window.bytes.subarray(window.start, window.end), resolve));
    window.start += decoder.bytesWritten - before;
    if (window.start < window.end) return;
  }
  decoder.end();
}
