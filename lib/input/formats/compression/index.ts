import { DataError } from '../../../common/errors.js';
import type { ByteReader, Location } from '../../../storage/storage.js';
import { CompressionFault } from './window.js';

/** How each kind of file starts, in hexadecimal. None of these can start ordinary text. */
const SIGNATURES = {
  gzip: /^1f8b/,
  zstd: /^28b52ffd|^5.2a4d18/,
  bzip2: /^425a683[1-9](314159265359|177245385090)/,
  xz: /^fd377a585a00/,
  lz4: /^04224d18|^02214c18/,
  snappy: /^ff060000734e61507059|^82534e4150505900/,
  lzop: /^894c5a4f000d0a1a0a/,
  lzip: /^4c5a495001/,
  compress: /^1f9d/,
  zip: /^504b0304|^504b0506/,
  '7z': /^377abcaf271c/,
  rar: /^526172211a07/,
};
export const SIGNATURE_BYTES = 10;

export type Compression = keyof typeof SIGNATURES | 'brotli';

/** `head` is the object's first bytes: ten, or all that it has. */
export function compressionOf(head: Uint8Array): Compression | undefined {
  const hex = Buffer.from(head.subarray(0, SIGNATURE_BYTES)).toString('hex');
  return (Object.keys(SIGNATURES) as (keyof typeof SIGNATURES)[]).find((compression) =>
    SIGNATURES[compression].test(hex),
  );
}

/** Brotli has no signature. */
export function compressionByName(location: Location): Compression | undefined {
  return /\.br$/i.test(location) ? 'brotli' : undefined;
}

/** Yields runs of decoded bytes, each valid until the next is asked for. */
type Decoder = (reader: ByteReader) => AsyncGenerator<Uint8Array>;

const DECODERS: Partial<Record<Compression, () => Promise<Decoder>>> = {
  gzip: async () => (await import('./gzip.js')).gunzip,
  zstd: async () => (await import('./zstd.js')).unzstd,
  brotli: async () => (await import('./brotli.js')).unbrotli,
  bzip2: async () => (await import('./bzip2.js')).bunzip2,
};

/**
 * `reader` stands at the object's start. Closing the result closes it, as does a refusal.
 * Checksums come last, so the bytes are known to be right only once `read` has returned 0.
 */
export async function decompress(
  compression: Compression,
  reader: ByteReader,
  location: Location,
): Promise<ByteReader> {
  const decoder = await DECODERS[compression]?.();
  if (!decoder) {
    await reader.close();
    if (/\.(xls[xmb]|ods)$/i.test(location)) throw new DataError(`${location} is a workbook. Save its sheet as CSV.`);
    throw new DataError(
      `${location} is compressed with ${compression}, which is not supported. Use gzip, zstd or bzip2.`,
    );
  }
  const runs = decoder(reader);
  let pending: Uint8Array = new Uint8Array();
  let failure: unknown;
  return {
    async read(into) {
      while (pending.length === 0) {
        // A generator that has thrown says that it is done, which must not pass for the end of the data.
        if (failure) throw failure;
        try {
          const { done, value } = await runs.next();
          if (done) return 0;
          pending = value;
        } catch (error) {
          const isFault = error instanceof CompressionFault;
          failure = isFault ? new DataError(`${location} cannot be read as ${compression}: ${error.message}.`) : error;
        }
      }
      const length = Math.min(into.length, pending.length);
      into.set(pending.subarray(0, length));
      pending = pending.subarray(length);
      return length;
    },
    async close() {
      await runs.return(undefined);
      await reader.close();
    },
  };
}
