import { DataError } from '../../../common/errors.js';
import type { InputOptions } from '../../../job/input-options.js';
import { type CellEncoding, MAX_RECORD_BYTES } from '../../../kernel/abi/scan.js';
import type { ByteReader, Location } from '../../../storage/storage.js';
import { compressionByName, compressionOf, decompress, SIGNATURE_BYTES } from '../compression/index.js';
import type { InputObject, InputSource } from '../reader.js';
import { checkGuess, chooseEncoding, ENCODING_SIGNATURE_BYTES, transcode } from './encoding.js';
import { PeekableReader, StoredReader } from './readers.js';

const HEAD_BYTES = 1 << 16;
/** A title, a header and a few rows. */
const HEAD_LINES = 16;
/** Firehose gzips what CloudWatch Logs has gzipped already. */
const MAX_LAYERS = 3;
/** As a head spells it, with a character for each byte. */
export const UTF8_MARK = '\xef\xbb\xbf';

/** The start of an object's text. All that is detected follows from it, so every split comes to the same view. */
export interface Head {
  location: Location;
  /** One character for each byte, so that an index is an offset. */
  text: string;
  /** The offset past a byte-order mark. */
  start: number;
  /** Whether this is all of the text. */
  isWhole: boolean;
  encoding: CellEncoding;
}

export interface OpenText {
  /** Stands at the start of the text, decompressed, and transcoded if the kernel cannot decode it. */
  reader: PeekableReader;
  head: Head;
  isCompressed: boolean;
  /** Whether offsets in the text are offsets in the object. */
  isAsStored: boolean;
}

/** Closing the result's reader closes `stored`, as does a failure. */
export async function openText(stored: StoredReader, object: InputObject, options: InputOptions): Promise<OpenText> {
  const { location } = object;
  let reader = new PeekableReader(stored);
  try {
    let layers = 0;
    const first = await reader.peek(Math.min(HEAD_BYTES, object.size));
    // Parquet may be named after the codec of its pages.
    const named = first.toString('latin1', 0, 4) === 'PAR1' ? undefined : compressionByName(location);
    for (let compression = compressionOf(first) ?? named; compression; ) {
      if (++layers > MAX_LAYERS) throw new DataError(`${location} is compressed more than ${MAX_LAYERS} times over.`);
      stored.plannedEnd = object.size;
      reader = new PeekableReader(await decompress(compression, reader, location));
      compression = compressionOf(await reader.peek(SIGNATURE_BYTES));
    }
    const { cells, from } = chooseEncoding(await reader.peek(ENCODING_SIGNATURE_BYTES), options.encoding, location);
    if (from) reader = new PeekableReader(transcode(reader, from, location));
    const head = await readHead(reader, location, cells);
    return { reader, head, isCompressed: layers > 0, isAsStored: layers === 0 && !from };
  } catch (error) {
    await reader.close();
    throw error;
  }
}

/** A second reader of the text that `first` is reading. Compressed text is unpacked again from its start. */
export async function openTextAt(
  { storage, options }: InputSource,
  object: InputObject,
  first: OpenText,
  offset: number,
): Promise<ByteReader> {
  if (first.isAsStored) return new StoredReader(storage, object, offset, object.size);
  const { reader } = await openText(new StoredReader(storage, object, 0, object.size), object, options);
  const passed = new Uint8Array(HEAD_BYTES);
  try {
    for (let left = offset, count = 1; left > 0 && count > 0; left -= count) {
      count = await reader.read(passed.subarray(0, Math.min(left, passed.length)));
    }
  } catch (error) {
    await reader.close();
    throw error;
  }
  return reader;
}

async function readHead(reader: PeekableReader, location: Location, encoding: CellEncoding): Promise<Head> {
  for (let length = HEAD_BYTES; ; length *= 4) {
    const text = (await reader.peek(length)).toString('latin1');
    const start = text.startsWith(UTF8_MARK) ? UTF8_MARK.length : 0;
    const isWhole = text.length < length;
    if (isWhole || length >= MAX_RECORD_BYTES || holdsEnough(text.slice(start))) {
      return { location, text, start, isWhole, encoding: checkGuess(encoding, text) };
    }
  }
}

/** JSON may have no line ends at all, and has no header to find. */
function holdsEnough(text: string): boolean {
  return /^(PAR[1E]|\s*(\[\s*)?\{)/.test(text) || text.split(/\r\n?|\n/, HEAD_LINES + 1).length > HEAD_LINES;
}

export function countLineEnds(text: string): number {
  return text.match(/\r\n?|\n/g)?.length ?? 0;
}
