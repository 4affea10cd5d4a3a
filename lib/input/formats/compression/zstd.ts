import { ZSTDDecoder } from 'zstddec/stream';
import type { ByteReader } from '../../../storage/storage.js';
import { CompressionFault, cutShort } from './window.js';

/** The reference library's own functions. A negative result is an error code. */
interface Library {
  memory: WebAssembly.Memory;
  malloc(bytes: number): number;
  free(pointer: number): void;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  ZSTD_decompress(output: number, outputLength: number, input: number, inputLength: number): number;
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

/** The package's own methods drop the library's errors, so only its WebAssembly instance is used. */
class LibraryLoader extends ZSTDDecoder {
  static library: Library;

  override _init = (source: WebAssembly.WebAssemblyInstantiatedSource): void => {
    super._init(source);
    LibraryLoader.library = source.instance.exports as unknown as Library;
  };
}

async function loadLibrary(): Promise<Library> {
  await new LibraryLoader().init();
  return LibraryLoader.library;
}

const BUFFER_BYTES = 1 << 18;
/** ZSTD_inBuffer and ZSTD_outBuffer are both three u32s: address, size, position. */
const CURSOR_BYTES = 12;
const POSITION = 2;
const CAUSES = new Map([
  [-10, 'something other than zstd follows its data'],
  [-16, 'it needs a window of more than 128 MiB; compress it without --long'],
  [-22, 'it fails its checksum'],
  [-32, 'it needs a dictionary; compress it without one'],
]);

function allocate(library: Library, bytes: number): number {
  const pointer = library.malloc(bytes);
  if (pointer === 0) throw new RangeError('The zstd decoder ran out of memory.');
  return pointer;
}

/** Returns whether `stored` is sound and fills `into` exactly. */
export async function unzstdInto(stored: Uint8Array, into: Uint8Array): Promise<boolean> {
  const library = await loadLibrary();
  const input = allocate(library, stored.length + into.length);
  const output = input + stored.length;
  new Uint8Array(library.memory.buffer).set(stored, input);
  const length = library.ZSTD_decompress(output, into.length, input, stored.length);
  into.set(new Uint8Array(library.memory.buffer, output, into.length));
  library.free(input);
  return length === into.length;
}

/** Every stream shares the library's memory, which may move at any `await`. So bytes are copied in and out. */
export async function* unzstd(reader: Pick<ByteReader, 'read'>): AsyncGenerator<Uint8Array> {
  const library = await loadLibrary();
  const inputCursor = allocate(library, 2 * (CURSOR_BYTES + BUFFER_BYTES));
  const outputCursor = inputCursor + CURSOR_BYTES;
  const input = outputCursor + CURSOR_BYTES;
  const output = input + BUFFER_BYTES;
  const cursor = (address: number) => new Uint32Array(library.memory.buffer, address, CURSOR_BYTES / 4);
  const context = library.ZSTD_createDCtx();
  const stored = new Uint8Array(BUFFER_BYTES);
  const decoded = new Uint8Array(BUFFER_BYTES);
  try {
    let isInFrame = true;
    for (let length = await reader.read(stored); length > 0; length = await reader.read(stored)) {
      new Uint8Array(library.memory.buffer).set(stored.subarray(0, length), input);
      cursor(inputCursor).set([input, length, 0]);
      // The library holds back a frame's last byte until all of the frame's output is taken.
      while (cursor(inputCursor)[POSITION] !== length) {
        cursor(outputCursor).set([output, BUFFER_BYTES, 0]);
        const result = library.ZSTD_decompressStream(context, outputCursor, inputCursor);
        if (result < 0) throw new CompressionFault(CAUSES.get(result) ?? 'its data is damaged');
        isInFrame = result > 0;
        const written = cursor(outputCursor)[POSITION];
        decoded.set(new Uint8Array(library.memory.buffer, output, written));
        yield decoded.subarray(0, written);
      }
    }
    if (isInFrame) throw cutShort();
  } finally {
    library.ZSTD_freeDCtx(context);
    library.free(inputCursor);
  }
}
