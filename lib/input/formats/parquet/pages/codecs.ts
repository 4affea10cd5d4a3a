import { brotliDecompressSync } from 'node:zlib';
import { type Hasher, loadHasher } from '../../../../common/checksum.js';
import { messageOf } from '../../../../common/errors.js';
import type { Engine } from '../../../../kernel/engine.js';
import { type BlockRoom, Frame, readFrameHeader } from '../../compression/zstd-frame.js';
import type { ByteRange } from '../bytes/ranges.js';
import { damaged, unsupported } from '../faults.js';

/** Both ranges are in the kernel. Returns whether `stored` is sound and fills `output` exactly. */
type Codec = (engine: Engine, stored: ByteRange, output: ByteRange) => boolean | Promise<boolean>;
type KernelCodec = (input: number, inputLength: number, output: number, outputLength: number) => number;

const HADOOP_HEADER_BYTES = 8;

const CODECS = new Map<string | undefined, Codec>([
  ['UNCOMPRESSED', (engine, stored, output) => place(engine, bytesOf(engine, stored), output)],
  ['SNAPPY', (engine, ...page) => inKernel(engine.exports.unsnappy, ...page)],
  ['LZ4_RAW', rawLz4],
  ['LZ4', (...page) => hadoopLz4(...page) || rawLz4(...page)],
  ['GZIP', gzip],
  ['ZSTD', zstd],
  ['BROTLI', brotli],
]);

const lengthOf = ({ start, end }: ByteRange): number => end - start;
const bytesOf = (engine: Engine, { start, end }: ByteRange): Uint8Array => engine.bytes.subarray(start, end);

/** Returns a promise only if it has not finished. */
export function decompressPage(
  name: string | undefined,
  engine: Engine,
  stored: ByteRange,
  output: ByteRange,
): Promise<void> | undefined {
  const codec = CODECS.get(name);
  if (!codec) throw unsupported(name ? `${name} compression` : 'an unknown compression');
  // A page of nulls may store nothing, which no codec would accept.
  if (lengthOf(output) === 0) return undefined;
  let outcome: boolean | Promise<boolean>;
  try {
    outcome = codec(engine, stored, output);
  } catch (error) {
    refuse(error);
  }
  if (typeof outcome !== 'boolean') return outcome.then((isSound) => (isSound ? undefined : refuse()), refuse);
  return outcome ? undefined : refuse();
}

function refuse(cause?: unknown): never {
  const detail = cause === undefined ? '' : ` (${messageOf(cause)})`;
  throw Object.assign(damaged(`a page does not decompress to its stated size${detail}`), { cause });
}

function place(engine: Engine, bytes: Uint8Array, output: ByteRange): boolean {
  if (bytes.length !== lengthOf(output)) return false;
  engine.bytes.set(bytes, output.start);
  return true;
}

function inKernel(codec: KernelCodec, stored: ByteRange, output: ByteRange): boolean {
  return codec(stored.start, lengthOf(stored), output.start, lengthOf(output)) !== 0;
}

function rawLz4(engine: Engine, stored: ByteRange, output: ByteRange): boolean {
  return inKernel(engine.exports.unlz4, stored, output);
}

/** Hadoop puts two big-endian lengths before each block. Other writers gave bare blocks the same codec name. */
function hadoopLz4(engine: Engine, stored: ByteRange, output: ByteRange): boolean {
  let written = output.start;
  for (let start = stored.start + HADOOP_HEADER_BYTES; start <= stored.end; ) {
    const block = { start: written, end: written + engine.view.getUint32(start - HADOOP_HEADER_BYTES) };
    const end = start + engine.view.getUint32(start - HADOOP_HEADER_BYTES / 2);
    if (end > stored.end || block.end > output.end || !rawLz4(engine, { start, end }, block)) return false;
    written = block.end;
    start = end + HADOOP_HEADER_BYTES;
  }
  return written === output.end;
}

async function gzip(engine: Engine, stored: ByteRange, output: ByteRange): Promise<boolean> {
  const { gunzip } = await import('../../compression/gzip.js');
  let unread = bytesOf(engine, stored);
  const read = async (into: Uint8Array) => {
    const part = unread.subarray(0, into.length);
    into.set(part);
    unread = unread.subarray(part.length);
    return part.length;
  };
  let written = output.start;
  for await (const run of gunzip({ read })) {
    if (written + run.length > output.end) return false;
    engine.bytes.set(run, written);
    written += run.length;
  }
  return written === output.end;
}

let newHasher: (() => Hasher) | undefined;

function zstd(engine: Engine, stored: ByteRange, output: ByteRange): boolean | Promise<boolean> {
  if (!newHasher) {
    return loadHasher().then((loaded) => {
      newHasher = loaded;
      return zstd(engine, stored, output);
    });
  }
  const input = { ...stored, bytes: engine.bytes };
  const room = { ...output, history: output.start };
  while (input.start < input.end) {
    const header = readFrameHeader(input);
    if ('skipBytes' in header) input.start += header.skipBytes;
    else decodeFrame(new Frame(engine, input, header, newHasher), room);
  }
  return input.start === input.end && room.start === room.end;
}

function decodeFrame(frame: Frame, room: BlockRoom): void {
  room.history = room.start;
  while (!frame.isFinished) room.start += frame.decodeBlock(room);
}

function brotli(engine: Engine, stored: ByteRange, output: ByteRange): boolean {
  return place(engine, brotliDecompressSync(bytesOf(engine, stored), { maxOutputLength: lengthOf(output) }), output);
}
