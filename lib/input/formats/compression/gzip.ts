import { HISTORY_BYTES, InflateStatus, OVERRUN_BYTES } from '../../../kernel/abi/inflate.js';
import { base64, type Exports } from '../../../kernel/generated/inflate.js';
import { type KernelInstance, kernelFactory } from '../../../kernel/instance.js';
import type { ByteReader } from '../../../storage/storage.js';
import { crcInKernel } from './crc.js';
import { CompressionFault, cutShort, InputWindow } from './window.js';

/** Both buffers fit the processor's second-level cache. */
const INPUT_BYTES = 1 << 17;
const OUTPUT_BYTES = 1 << 18;

/** A member's header and trailer (RFC 1952, 2.3). */
const MAGIC_AND_METHOD = [0x1f, 0x8b, 8];
const HEADER_BYTES = 10;
const FLAGS = 3;
const HAS_HEADER_CHECKSUM = 2;
const HAS_EXTRA = 4;
const HAS_NAME = 8;
const HAS_COMMENT = 16;
const TRAILER_BYTES = 8;

/** A kernel of its own, whose memory never grows once these buffers are in it. */
interface Inflater {
  kernel: KernelInstance<Exports>;
  input: number;
  output: number;
}

const startKernel = kernelFactory<Exports>(base64);
const idleInflaters: Inflater[] = [];

function newInflater(): Inflater {
  const kernel = startKernel();
  const { allocate } = kernel.exports;
  return { kernel, input: allocate(INPUT_BYTES + 2 * OVERRUN_BYTES), output: allocate(OUTPUT_BYTES + OVERRUN_BYTES) };
}

export async function* gunzip(reader: Pick<ByteReader, 'read'>): AsyncGenerator<Uint8Array> {
  const inflater = idleInflaters.pop() ?? newInflater();
  const window = new InputWindow(reader, inflater.kernel.span(inflater.input, INPUT_BYTES));
  try {
    do {
      await skipHeader(window);
      yield* inflateMember(inflater, window);
    } while (await window.hasMore());
  } finally {
    idleInflaters.push(inflater);
  }
}

async function skipHeader(window: InputWindow): Promise<void> {
  const header = await window.take(HEADER_BYTES);
  if (MAGIC_AND_METHOD.some((byte, index) => header[index] !== byte)) {
    throw new CompressionFault('it holds something other than gzip data');
  }
  const flags = header[FLAGS] as number;
  if (flags & HAS_EXTRA) await window.take(Buffer.from(await window.take(2)).readUInt16LE());
  for (const text of [HAS_NAME, HAS_COMMENT]) {
    for (let isInText = (flags & text) !== 0; isInText; ) isInText = (await window.take(1))[0] !== 0;
  }
  if (flags & HAS_HEADER_CHECKSUM) await window.take(2);
}

async function* inflateMember({ kernel, input, output }: Inflater, window: InputWindow): AsyncGenerator<Uint8Array> {
  const { inflate, inputPosition, outputPosition, startStream } = kernel.exports;
  const outputLimit = output + OUTPUT_BYTES;
  let checksum = 0;
  let size = 0;
  let from = output;
  startStream();
  for (let status = InflateStatus.Paused; status !== InflateStatus.Finished; ) {
    await window.fill(2 * OVERRUN_BYTES);
    const inputLimit = input + window.end - (window.isLast ? 0 : OVERRUN_BYTES);
    status = inflate(input + window.start, inputLimit, output, from, outputLimit);
    window.start = inputPosition() - input;
    // A trailer must follow, so whatever was decoded from its place or beyond is not data.
    if (window.isLast && window.start + TRAILER_BYTES > window.end) throw cutShort();
    if (status === InflateStatus.Damaged) throw new CompressionFault('its data is damaged');

    const decoded = kernel.bytes.subarray(from, outputPosition());
    checksum = crcInKernel(kernel, from, decoded.length, checksum);
    size += decoded.length;
    yield decoded;
    from += decoded.length;
    if (from >= outputLimit) {
      kernel.bytes.copyWithin(output, from - HISTORY_BYTES, from);
      from = output + HISTORY_BYTES;
    }
  }
  const trailer = Buffer.from(await window.take(TRAILER_BYTES));
  if (trailer.readUInt32LE(0) !== checksum || trailer.readUInt32LE(4) !== size % 2 ** 32) {
    throw new CompressionFault('it fails its checksum');
  }
}
