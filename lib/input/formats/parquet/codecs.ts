import { brotliDecompressSync } from 'node:zlib';
import { messageOf } from '../../../common/errors.js';
import type { Engine } from '../../../kernel/engine.js';
import { damaged, unsupported } from './faults.js';

/** Decompresses `stored` to `output` in the kernel, and returns whether that gave exactly `length` bytes. */
type Codec = (engine: Engine, stored: Uint8Array, output: number, length: number) => boolean | Promise<boolean>;
type KernelCodec = (input: number, inputLength: number, output: number, outputLength: number) => number;

const HADOOP_HEADER_BYTES = 8;

const CODECS = new Map<string | undefined, Codec>([
  ['UNCOMPRESSED', place],
  ['SNAPPY', (engine, ...page) => inKernel(engine, engine.exports.unsnappy, ...page)],
  ['LZ4_RAW', rawLz4],
  ['LZ4', (...page) => hadoopLz4(...page) || rawLz4(...page)],
  ['GZIP', gzip],
  ['ZSTD', zstd],
  ['BROTLI', brotli],
]);

export async function decompressPage(
  name: string | undefined,
  engine: Engine,
  stored: Uint8Array,
  output: number,
  length: number,
): Promise<void> {
  const codec = CODECS.get(name);
  if (!codec) throw unsupported(name ? `${name} compression` : 'an unknown compression');
  // A page of nulls may store nothing, which no codec would accept.
  if (length === 0) return;
  let detail = '';
  try {
    if (await codec(engine, stored, output, length)) return;
  } catch (error) {
    detail = ` (${messageOf(error)})`;
  }
  throw damaged(`a page does not decompress to its stated size${detail}`);
}

function place(engine: Engine, bytes: Uint8Array, output: number, length: number): boolean {
  if (bytes.length !== length) return false;
  engine.bytes.set(bytes, output);
  return true;
}

function inKernel(engine: Engine, codec: KernelCodec, stored: Uint8Array, output: number, length: number): boolean {
  const input = engine.copyIn(stored);
  const isSound = codec(input, stored.length, output, length) !== 0;
  engine.exports.release(input);
  return isSound;
}

function rawLz4(engine: Engine, stored: Uint8Array, output: number, length: number): boolean {
  return inKernel(engine, engine.exports.unlz4, stored, output, length);
}

/** Hadoop puts two big-endian lengths before each block. Other writers gave bare blocks the same codec name. */
function hadoopLz4(engine: Engine, stored: Uint8Array, output: number, length: number): boolean {
  const view = new DataView(stored.buffer, stored.byteOffset, stored.length);
  let written = 0;
  for (let start = HADOOP_HEADER_BYTES; start <= stored.length; ) {
    const blockLength = view.getUint32(start - HADOOP_HEADER_BYTES);
    const end = start + view.getUint32(start - HADOOP_HEADER_BYTES / 2);
    if (end > stored.length || written + blockLength > length) return false;
    if (!rawLz4(engine, stored.subarray(start, end), output + written, blockLength)) return false;
    written += blockLength;
    start = end + HADOOP_HEADER_BYTES;
  }
  return written === length;
}

async function gzip(engine: Engine, stored: Uint8Array, output: number, length: number): Promise<boolean> {
  const { gunzip } = await import('../compression/gzip.js');
  let unread = stored;
  const read = async (into: Uint8Array) => {
    const part = unread.subarray(0, into.length);
    into.set(part);
    unread = unread.subarray(part.length);
    return part.length;
  };
  let written = 0;
  for await (const run of gunzip({ read })) {
    if (written + run.length > length) return false;
    engine.bytes.set(run, output + written);
    written += run.length;
  }
  return written === length;
}

async function zstd(engine: Engine, stored: Uint8Array, output: number, length: number): Promise<boolean> {
  const { unzstdInto } = await import('../compression/zstd.js');
  return unzstdInto(stored, engine.span(output, length));
}

function brotli(engine: Engine, stored: Uint8Array, output: number, length: number): boolean {
  return place(engine, brotliDecompressSync(stored, { maxOutputLength: length }), output, length);
}
