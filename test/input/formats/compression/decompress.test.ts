import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, constants, deflateRawSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { compressionOf, decompress } from '../../../../lib/input/formats/compression/index.js';
import { openDuckDb, sqlText } from '../../../support/duckdb.js';
import { tempFolder } from '../../../support/folders.js';
import { seededRandom } from '../../../support/random.js';
import { mutate, repetitiveBytes } from './samples.js';

/** Reads `stored` in pieces of at most `pieceBytes`. */
async function unpack(stored, { pieceBytes = Infinity, compression = compressionOf(stored) } = {}) {
  let position = 0;
  let closes = 0;
  const read = async (into) => {
    const count = stored.copy(into, 0, position, Math.min(stored.length, position + pieceBytes));
    position += count;
    return count;
  };
  const reader = await decompress(compression, { read, close: async () => void closes++ }, '/data/events');
  const into = Buffer.allocUnsafe(70_001);
  const parts = [];
  try {
    for (let count = await reader.read(into); count > 0; count = await reader.read(into)) {
      parts.push(Buffer.from(into.subarray(0, count)));
    }
  } catch (error) {
    await expect(reader.read(into)).rejects.toBe(error);
    throw error;
  } finally {
    await reader.close();
    expect(closes).toBe(1);
  }
  return Buffer.concat(parts);
}

const lines = (count) => Array.from({ length: count }, (_, row) => `${row},user-${(row * row) % 97}\n`).join('');

async function zstdOfLines(count) {
  const file = join(tempFolder(), 'lines.zst');
  const duckDb = await openDuckDb();
  await duckDb.all(
    `COPY (SELECT i, 'user-' || (i * i % 97) FROM range(${count}) t(i))
     TO ${sqlText(file)} (FORMAT csv, HEADER false, COMPRESSION zstd)`,
  );
  duckDb.close();
  return readFileSync(file);
}

/** Each is `lines(60)`. The last two come from `zstd --check` and `bzip2`, since Node writes neither. */
const SAMPLES = {
  gzip: gzipSync(lines(60)),
  zstd: Buffer.from(
    'KLUv/QRYVQcAYo4dE7ClkA6AnSYJxN5kyy23xzy4HR1Pn049OG2fzuqlXqE3dMoMcoNcQS7JLHlkmhyUSeThwzde8g0v4hFcyol4CN6JKR40loop8SoWiadiNo7Fg7DJ3doxe9yxI+ywJbYHe1TL0CXh4dzoM7m4xNuDgAEBggKAQTsgUJME3RwkEhkjEhkiEgIDQwqZiUwykQnMYwkhmchkMunuTJTkkYlMZnIeMTISkslMZJLJTGSSSTOB5ZEJM4kxk2wmM5FJmcAyOZNXmbhl0j4TdibmsSaTlDxOhLwxWNYGMUgZpGwQNIgxjFHG4MCQrPjzeA==',
    'base64',
  ),
  bzip2: Buffer.from(
    'QlpoOTFBWSZTWUjadx8AAFvZgAAQAAZ/4AIAGgAwAPLAgpnqntqiAKp/iaNKTIBmqmY1FJhNp5Ot5Q6aulmNF+zkSncsahbB22CgUCqYNB5s0qYdtPgM0cyrNz1iqXk3gDJYhKzjGQqKsvyImZ7xrpWC1l73ZTBp1QkCELvkmWpm9StrBACBm93ziN5uTCAgEAJVWbrl5qSU8AYCAkvvUTmd1fe0wBPOndw8zhlTmJ+eVd63dtKa0gq9XmN4dVVU1Jif1Jt/Um3+Sbf5Jt/4u5IpwoSCRtO4+A==',
    'base64',
  ),
};

describe.each(Object.entries(SAMPLES))('%s', (compression, stored) => {
  const refusal = {
    name: 'DataError',
    message: expect.stringContaining(`/data/events cannot be read as ${compression}`),
  };

  test('is known by its first bytes, and read in pieces of any size', async () => {
    expect(compressionOf(stored.subarray(0, 10))).toBe(compression);
    for (const pieceBytes of [1, 7, Infinity]) expect(String(await unpack(stored, { pieceBytes }))).toBe(lines(60));
  });

  test('files joined end to end are all read', async () => {
    expect(String(await unpack(Buffer.concat([stored, stored, stored])))).toBe(lines(60).repeat(3));
  });

  test('a file cut near either end of a member is an error', async () => {
    const twice = Buffer.concat([stored, stored]);
    for (let length = 1; length < twice.length; length++) {
      const fromEdge = Math.min(length % stored.length, stored.length - (length % stored.length));
      if (fromEdge === 0 || (fromEdge > 12 && fromEdge !== 50)) continue;
      await expect(unpack(twice.subarray(0, length), { compression })).rejects.toMatchObject(refusal);
    }
  });

  test('text after the data is an error, since it may be rows', async () => {
    await expect(unpack(Buffer.concat([stored, Buffer.from(lines(5))]))).rejects.toMatchObject(refusal);
  });

  test('a mutated file is refused or gives the original bytes', async () => {
    const random = seededRandom(1);
    for (let trial = 0; trial < 60; trial++) {
      const result = await unpack(mutate(stored, random), { compression }).then(String, (error) => error);
      if (result !== lines(60)) expect(result).toMatchObject(refusal);
    }
  });
});

describe('brotli', () => {
  const stored = brotliCompressSync(lines(60));
  const settings = { compression: 'brotli' };

  test.each([1, 7, stored.length, Infinity])(
    'files joined end to end are all read, in pieces of %d',
    async (pieceBytes) => {
      const long = brotliCompressSync(lines(60).repeat(2000), { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } });
      const joined = Buffer.concat([stored, long, brotliCompressSync(''), stored]);
      expect(String(await unpack(joined, { ...settings, pieceBytes })) === lines(60).repeat(2002)).toBe(true);
    },
  );

  test.each([
    ['a file cut short', stored.subarray(0, -1)],
    ['a second file cut short', Buffer.concat([stored, stored.subarray(0, 20)])],
    ['text after the data', Buffer.concat([stored, Buffer.from(lines(5))])],
  ])('%s is an error', async (_name, bytes) => {
    await expect(unpack(bytes, settings)).rejects.toThrow('/data/events cannot be read as brotli');
  });

  test('a failure to read comes out as it is', async () => {
    const failure = new Error('the disk is gone');
    const reader = await decompress('brotli', { read: () => Promise.reject(failure) }, '/data/events');
    await expect(reader.read(Buffer.alloc(10))).rejects.toBe(failure);
  });
});

describe('inflate', () => {
  const { Z_DEFAULT_STRATEGY, Z_FILTERED, Z_HUFFMAN_ONLY, Z_RLE, Z_FIXED, Z_SYNC_FLUSH } = constants;

  test('agrees with zlib at every level and strategy, across its buffers', async () => {
    const random = seededRandom(2);
    for (let trial = 0; trial < 40; trial++) {
      const bytes = repetitiveBytes(random, random.pick([0, 1, 300, 40_000, 700_000]));
      const strategy = random.pick([
        Z_DEFAULT_STRATEGY,
        Z_DEFAULT_STRATEGY,
        Z_FILTERED,
        Z_HUFFMAN_ONLY,
        Z_RLE,
        Z_FIXED,
      ]);
      const stored = gzipSync(bytes, { level: trial % 10, memLevel: 1 + random.below(9), strategy });
      const unpacked = await unpack(stored, { pieceBytes: random.pick([333, 5000, Infinity]) });
      expect(unpacked.equals(bytes), `trial ${trial}`).toBe(true);
    }
  });

  test('reads stored, fixed and dynamic blocks in one stream', async () => {
    const random = seededRandom(3);
    const parts = Array.from({ length: 40 }, () => repetitiveBytes(random, 3000));
    const kinds = [{ level: 0 }, { strategy: Z_FIXED }, {}];
    const blocks = parts.map((part) => deflateRawSync(part, { ...random.pick(kinds), finishFlush: Z_SYNC_FLUSH }));
    const whole = gzipSync(Buffer.concat(parts));
    const stored = Buffer.concat([whole.subarray(0, 10), ...blocks, deflateRawSync(''), whole.subarray(-8)]);
    expect((await unpack(stored)).equals(Buffer.concat(parts))).toBe(true);
  });

  test('passes over every optional header field, empty members and zero padding', async () => {
    const header = Buffer.from(SAMPLES.gzip.subarray(0, 10));
    header[3] = 0x1e;
    const fields = Buffer.from('\x03\x00a\0cevents.csv\0a comment\0..', 'latin1');
    const stored = Buffer.concat([gzipSync(''), header, fields, SAMPLES.gzip.subarray(10), Buffer.alloc(512)]);
    expect(String(await unpack(stored, { pieceBytes: 3 }))).toBe(lines(60));
  });

  test('a match cannot reach into an earlier member', async () => {
    const text = Buffer.from(lines(60));
    const body = deflateRawSync(text, { dictionary: text });
    const second = Buffer.concat([SAMPLES.gzip.subarray(0, 10), body, SAMPLES.gzip.subarray(-8)]);
    await expect(unpack(Buffer.concat([SAMPLES.gzip, second]))).rejects.toThrow('its data is damaged');
  });

  test('never traps or hangs on a mutated stream, and leaves no mark on the next', async () => {
    const random = seededRandom(4);
    for (let trial = 0; trial < 800; trial++) {
      const bytes = repetitiveBytes(random, random.pick([200, 6000]));
      const stored = mutate(gzipSync(bytes, { memLevel: random.pick([1, 8]) }), random);
      const result = await unpack(stored, { compression: 'gzip' }).catch((error) => error);
      expect(result.name === 'DataError' || result.equals(bytes), `trial ${trial}`).toBe(true);
    }
    expect(String(await unpack(SAMPLES.gzip))).toBe(lines(60));
  });
});

test('streams that are read at the same time do not disturb each other', async () => {
  const text = lines(150_000);
  const [zstd, gzip] = [await zstdOfLines(150_000), gzipSync(text)];
  const unpacked = await Promise.all([zstd, gzip, zstd, gzip].map((stored) => unpack(stored, { pieceBytes: 9000 })));
  expect(unpacked.map((bytes) => String(bytes) === text)).toEqual([true, true, true, true]);
});

test('zstd may start with a skippable frame', async () => {
  const stored = Buffer.concat([Buffer.from('502a4d1802000000abcd', 'hex'), SAMPLES.zstd]);
  expect(String(await unpack(stored))).toBe(lines(60));
});

test('zstd with a window past the limit says what to change', async () => {
  await expect(unpack(Buffer.from('28b52ffd00a0090000410a', 'hex'))).rejects.toThrow('without --long');
});

test('bzip2 of several blocks is read whole', async () => {
  const stored = Buffer.from(
    'QlpoMTFBWSZTWYQeQVAAknTRAAAQAAQmIyAAcEMCApUT1HqZCUFiJQWolBfIlBbCUF7CUFqJQWolBfmKCskymszyd3YQBJOqiAAAgAAhMRkAA4IYEBSqNpPUxEoLISgthKC+RKC1EoLqJQWbCUFsJQX5igrJMprLsJhuOADDRogAAIAAITEZAAOCGBAUqJ6j1MRKCyEoLUSgvoSgtRKC9hKC1EoLUSgvzFBWSZTWavlEY0ABOXRAAAQAAQmIyAAUIYECaqjaT1MJQrzCUK0lCviUK0lCsJQrSUK0lCvxdyRThQkB4Ku40A==',
    'base64',
  );
  expect(String(await unpack(stored)) === 'id,name\n'.repeat(40_000)).toBe(true);
});

test.each([
  ['xz', 'fd377a585a000004e6d6'],
  ['lz4', '04224d186440a7'],
  ['snappy', 'ff060000734e61507059'],
  ['lzop', '894c5a4f000d0a1a0a10'],
  ['zip', '504b03041400'],
  ['7z', '377abcaf271c0004'],
])('%s is refused by name', async (name, head) => {
  await expect(unpack(Buffer.from(head, 'hex'))).rejects.toThrow(
    `/data/events is compressed with ${name}, which is not`,
  );
});

test.each(['BZh9,name\n1,a\n', 'PK,name\n', 'LZIP,code\n', 'P*M,x\n', ''])('%j is plain text', (text) => {
  expect(compressionOf(Buffer.from(text))).toBeUndefined();
});
