import { loadHasher } from '../../../common/checksum.js';
import { MAX_BLOCK_BYTES } from '../../../kernel/abi/zstd.js';
import { base64, type Exports } from '../../../kernel/generated/zstd.js';
import { type KernelInstance, kernelFactory } from '../../../kernel/instance.js';
import type { ByteReader } from '../../../storage/storage.js';
import { CompressionFault, InputWindow } from './window.js';
import { Frame, type FrameHeader, MAX_STEP_BYTES, readFrameHeader } from './zstd-frame.js';

const INPUT_BYTES = 4 * MAX_STEP_BYTES;
/** The reference decoder's own limit, unless it is told otherwise. */
const MAX_WINDOW_BYTES = 1 << 27;
/** Output goes on for this much past the window, which then slides back to the start. */
const SLIDE_BYTES = 1 << 24;
/** Memory never shrinks, so a kernel that has held a larger window than the usual levels make is not kept. */
const MAX_IDLE_BYTES = 1 << 26;

/** A kernel of its own, so that streams do not disturb each other. */
interface Decoder {
  kernel: KernelInstance<Exports>;
  input: number;
}

const startKernel = kernelFactory<Exports>(base64);
const idleDecoders: Decoder[] = [];

function newDecoder(): Decoder {
  const kernel = startKernel();
  return { kernel, input: kernel.exports.allocate(INPUT_BYTES) };
}

export async function* unzstd(reader: Pick<ByteReader, 'read'>): AsyncGenerator<Uint8Array> {
  const decoder = idleDecoders.pop() ?? newDecoder();
  const window = new InputWindow(reader, decoder.kernel.span(decoder.input, INPUT_BYTES));
  try {
    do {
      await window.fill(MAX_STEP_BYTES);
      const header = readFrameHeader(window);
      if ('skipBytes' in header) await skip(window, header.skipBytes);
      else yield* decodeFrame(decoder, window, header);
    } while (await window.hasMore());
  } finally {
    if (decoder.kernel.bytes.length <= MAX_IDLE_BYTES) idleDecoders.push(decoder);
  }
}

async function skip(window: InputWindow, length: number): Promise<void> {
  for (let left = length; left > 0; left -= INPUT_BYTES) await window.take(Math.min(left, INPUT_BYTES));
}

async function* decodeFrame(
  { kernel, input }: Decoder,
  window: InputWindow,
  header: FrameHeader,
): AsyncGenerator<Uint8Array> {
  const { windowBytes } = header;
  if (windowBytes > MAX_WINDOW_BYTES) {
    throw new CompressionFault(
      `it needs a window of more than ${MAX_WINDOW_BYTES >> 20} MiB; compress it without --long`,
    );
  }
  const capacity = windowBytes + Math.min(SLIDE_BYTES, 3 * windowBytes) + MAX_BLOCK_BYTES;
  const history = kernel.exports.allocate(capacity);
  // The memory may have grown, which detaches every view of it.
  window.bytes = kernel.span(input, INPUT_BYTES);
  const room = { history, start: history, end: history + capacity };
  try {
    for (const frame = new Frame(kernel, window, header, await loadHasher()); !frame.isFinished; ) {
      if (room.start + MAX_BLOCK_BYTES > room.end) {
        kernel.bytes.copyWithin(history, room.start - windowBytes, room.start);
        room.start = history + windowBytes;
      }
      await window.fill(MAX_STEP_BYTES);
      const length = frame.decodeBlock(room);
      yield kernel.span(room.start, length);
      room.start += length;
    }
  } finally {
    kernel.exports.release(history);
  }
}
