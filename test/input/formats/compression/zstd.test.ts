import { parquetMetadata } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { expect, test } from 'vitest';
import { ZSTDDecoder } from 'zstddec/stream';
import { unzstd } from '../../../../lib/input/formats/compression/zstd.js';
import { seededRandom } from '../../../support/random.js';
import { copyOut, unpackPage } from '../parquet/reading.js';
import { mutate, repetitiveBytes } from './samples.js';

/** The package's own methods drop the reference library's errors, so its WebAssembly is called directly. */
let library;
const loader = new ZSTDDecoder();
const start = loader._init.bind(loader);
loader._init = (source) => {
  start(source);
  library = source.instance.exports;
};
await loader.init();

/** Nothing if the library refuses the frames, or they do not give `length` bytes. */
function byLibrary(stored, length) {
  const input = library.malloc(stored.length + length);
  new Uint8Array(library.memory.buffer).set(stored, input);
  const written = library.ZSTD_decompress(input + stored.length, length, input, stored.length);
  const bytes = Buffer.from(new Uint8Array(library.memory.buffer, input + stored.length, length));
  library.free(input);
  return written === length ? bytes : undefined;
}

async function byStream(stored) {
  let position = 0;
  const read = async (into) => {
    const count = stored.copy(into, 0, position);
    position += count;
    return count;
  };
  const parts = [];
  for await (const part of unzstd({ read })) parts.push(Buffer.from(part));
  return Buffer.concat(parts);
}

/** The first page of each column, as DuckDB's copy of the library compresses it. */
async function framesOf(query, level) {
  const file = await copyOut(query, `COMPRESSION zstd, COMPRESSION_LEVEL ${level}, DICTIONARY_SIZE_LIMIT 0`);
  const view = new DataView(new Uint8Array(file).buffer);
  return parquetMetadata(view.buffer).row_groups[0].columns.map(({ meta_data }) => {
    const reader = { view, offset: Number(meta_data.data_page_offset) };
    const { compressed_page_size, uncompressed_page_size: length } = parquetHeader(reader);
    return { stored: file.subarray(reader.offset, reader.offset + compressed_page_size), length };
  });
}

/** Ids, text, counters and noise call on different kinds of literals, tables and distances. */
function columns(random, rows) {
  const blob = repetitiveBytes(random, 20 * rows).toString('hex');
  return `SELECT md5((hash(i) % ${rows})::VARCHAR)::UUID::VARCHAR, '/shop/item-' || hash(i) % 300, i * 1000, hash(i), 7 AS same,
    (hash(i) % 3)::INTEGER, repeat('ab', (hash(i) % 40)::INTEGER), CASE i WHEN 0 THEN unhex('${blob}') END FROM range(${rows}) t(i)`;
}

test.each([
  [-5, 9000],
  [1, 9000],
  [3, 20_000],
  [9, 9000],
  [19, 4000],
])('level %i decodes as the library does, as a page and as a stream', async (level, mostRows) => {
  const random = seededRandom(level + 10);
  for (const rows of [1, 9, 150, mostRows]) {
    for (const [column, { stored, length }] of (await framesOf(columns(random, rows), level)).entries()) {
      const expected = byLibrary(stored, length);
      const decoded = [await unpackPage('ZSTD', stored, length), await byStream(stored)];
      expect(
        decoded.map((bytes) => bytes.equals(expected)),
        `column ${column} of ${rows} rows`,
      ).toEqual([true, true]);
    }
  }
});

test('a mutated frame is refused, or gives the bytes that the library gives', async () => {
  const random = seededRandom(20);
  const frames = [...(await framesOf(columns(random, 40), 3)), ...(await framesOf(columns(random, 400), 19))];
  const outcomes = { read: 0, refused: 0 };
  for (let trial = 0; trial < 4000; trial++) {
    const { stored, length } = random.pick(frames);
    // Headers and tables come first, and have the most ways to be wrong.
    const mutated = mutate(stored, random, 4, Math.min(stored.length, random.pick([60, Infinity])));
    const bytes = await unpackPage('ZSTD', mutated, length).catch((error) => {
      expect(error.cause, `trial ${trial}`).not.toBeInstanceOf(WebAssembly.RuntimeError);
    });
    if (bytes) expect(byLibrary(mutated, length)?.equals(bytes), `trial ${trial}`).toBe(true);
    outcomes[bytes ? 'read' : 'refused']++;
  }
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(400);
});

function block(type, size, content, isLast = false) {
  const header = Buffer.alloc(3);
  header.writeUIntLE((size << 3) | (type << 1) | Number(isLast), 0, 3);
  return Buffer.concat([header, Buffer.from(content)]);
}

const plain = (bytes, isLast?) => block(0, bytes.length, bytes, isLast);
const compressed = (hex, isLast?) => block(2, hex.length / 2, Buffer.from(hex, 'hex'), isLast);
/** `window` is the header's byte: 00 for 1 KiB, 38 for 128 KiB. */
const frame = (window, ...blocks) => Buffer.concat([Buffer.from(`28b52ffd00${window}`, 'hex'), ...blocks]);
/** No literals, and one sequence whose three codes each have one symbol: 34 bytes from 1,021 back. */
const FAR_MATCH = '000154000a1f0004';

test('a stream far longer than its window keeps all of that window', async () => {
  const random = seededRandom(21);
  const blocks = Array.from({ length: 400 }, () => [plain(repetitiveBytes(random, 1024)), compressed(FAR_MATCH)]);
  const stored = frame('00', ...blocks.flat(), block(1, 5, 'z', true));
  expect((await byStream(stored)).equals(byLibrary(stored, 400 * (1024 + 34) + 5))).toBe(true);
});

test('repeated literals, and a count of sequences in three bytes, are read', async () => {
  // 32,513 literals `x`, and as many sequences of one literal and three bytes from the latest distance.
  const stored = frame('38', compressed('1df00778ff01005401000001', true));
  expect(String(await byStream(stored))).toBe('x'.repeat(4 * 32_513));
  expect(byLibrary(stored, 4 * 32_513)).toBeDefined();
});

test.each([
  [
    'a match into an earlier frame',
    [frame('00', plain(Buffer.alloc(1024), true)), frame('00', compressed(FAR_MATCH, true))],
  ],
  [
    'the tables of an earlier frame',
    [
      frame('00', plain(Buffer.alloc(1024)), compressed(FAR_MATCH, true)),
      frame('00', plain(Buffer.alloc(1024)), compressed('0001fc0004', true)),
    ],
  ],
  ['a size that is not the content’s', [Buffer.from('28b52ffd2003', 'hex'), plain('ab', true)]],
])('%s is damage', async (_name, parts) => {
  await expect(byStream(Buffer.concat(parts))).rejects.toThrow('its data is damaged');
});

test('a frame that needs a dictionary says so', async () => {
  await expect(byStream(Buffer.from('28b52ffd010007', 'hex'))).rejects.toThrow('it needs a dictionary');
});
