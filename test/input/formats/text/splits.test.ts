import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { probeObject } from '../../../../lib/input/formats/read.js';
import { readContent, sourceOf } from './reading.js';

const lines = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('');
const TABLE = `id,note\n${lines(60_000, (id) => `${id},some plain words\n`)}`;

describe('a split', () => {
  test.each([
    ['plain rows', TABLE],
    ['quoted line ends', `id,note\n${lines(3000, (id) => `${id},"one\ntwo\nthree"\n`)}`],
    ['quoted line ends in the first column', `note,id\n${lines(3000, (id) => `"one\ntwo",${id}\n`)}`],
    ['JSON Lines', lines(3000, (id) => `{"id":${id},"list":[{"a":1},{"a":2}]}\n`)],
    ['JSON end to end', lines(3000, (id) => `{"id":${id},"list":[{"a":1},{"a":2}]}`)],
    ['indented JSON', lines(3000, (id) => `${JSON.stringify({ id, list: [{ a: 1 }] }, null, 2)}\n`)],
  ])('finds its first record unaided among %s', async (_, content) => {
    const read = await readContent(content, ['id'], { splitBytes: Math.ceil(content.length / 41) });
    expect(read.wrongGuesses).toBe(0);
    expect(read.rows.join()).toBe([...Array(content === TABLE ? 60_000 : 3000).keys()].join());
  });

  test('shows by its neighbour that it began inside a quoted table, and is right the second time', async () => {
    const read = await readContent(`id,note\n1,"\n${'9,inner\n'.repeat(50)}"\n2,b\n`, ['id'], { splitBytes: 100 });
    expect(read.wrongGuesses).toBeGreaterThan(0);
    expect(read.rows.flat()).toEqual(['1', '2']);
  });

  test('asks for little more than its own bytes, closes what it opens, and reports each byte once', async () => {
    const { opened, progress } = await readContent(TABLE, ['id'], { splitBytes: 500_000 });
    expect(opened.reduce((sum, { start, end }) => sum + end - start, 0)).toBeLessThan(TABLE.length + 400_000);
    expect(opened.every(({ isClosed }) => isClosed)).toBe(true);
    expect(progress).toBe(TABLE.length);
  });

  test('that is a whole object takes one request', async () => {
    for (const content of [TABLE, gzipSync(TABLE)]) expect((await readContent(content, ['id'])).opened).toHaveLength(1);
  });

  test.each([
    ['plain text', TABLE, { splittable: true, compressed: false }],
    ['gzip', gzipSync(TABLE), { splittable: false, compressed: true }],
    ['UTF-16', Buffer.from('\ufeffid\n1\n', 'utf16le'), { splittable: false, compressed: false }],
    ['a JSON array', '[{"id":1}]', { splittable: false, compressed: false }],
  ])('is possible only where offsets mean something: %s', async (_, content, expected) => {
    const { source, object } = sourceOf(content, ['id']);
    expect(await probeObject(source, object)).toEqual(expected);
  });
});
