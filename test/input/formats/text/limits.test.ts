import { describe, expect, test } from 'vitest';
import { MAX_JSON_DEPTH, MAX_RECORD_BYTES } from '../../../../lib/kernel/abi/scan.js';
import { faultsOf, kernelMemoryBytes, readContent, rowsOf } from './reading.js';

const FIRST_ROWS = `id,note\n${'1,a\n'.repeat(20)}`;
const long = (share) => 'x'.repeat(share * MAX_RECORD_BYTES);

describe('the limits of text input', () => {
  test('allow a record of several megabytes', async () => {
    const note = `${long(0.25)}\n,`;
    const csv = await rowsOf(`${FIRST_ROWS}2,"${note}"\n3,b`, ['note']);
    const json = await rowsOf(`${JSON.stringify({ note })}\n{"note":"b"}`, ['note']);
    for (const rows of [csv, json]) expect(rows.slice(-2).flat().join() === `${note},b`).toBe(true);
  });

  test('refuse a longer record in bounded memory, and read on after it', async () => {
    const csv = await readContent(`${FIRST_ROWS}2,${long(4)}\n3,b`, ['id']);
    expect([csv.rows.at(-1), csv.lines.at(-1), faultsOf(csv)]).toEqual([['3'], 23, [[22, 'record too long']]]);
    const json = await readContent(`{"id":1}\n{"id":"${long(1)}"}\n{"id":3}`, ['id']);
    expect([json.rows.flat(), faultsOf(json)]).toEqual([['1', '3'], [[2, 'record too long']]]);
    expect(kernelMemoryBytes()).toBeLessThan(4 * MAX_RECORD_BYTES + 2 ** 20);
  });

  test('stop an unclosed quote at the limit for a record, and lose only its line', async () => {
    const row = `3,${'y'.repeat(2 ** 14)}\n`;
    const read = await readContent(`${FIRST_ROWS}2,"open\n${row.repeat(1100)}`, ['id']);
    expect([read.rows.length, faultsOf(read)]).toEqual([1120, [[22, 'unclosed quote']]]);
    expect(read.bad[0].detail).toContain('within 16 MiB');
  });

  test('allow 100,000 columns and no more', async () => {
    const line = (count, prefix) => Array.from({ length: count }, (_, index) => prefix + index).join();
    expect(await rowsOf(`${line(100_000, 'c')}\n${line(100_000, 'v')}`, ['c99999'])).toEqual([['v99999']]);
    await expect(rowsOf(line(100_001, 'c'), ['c0'])).rejects.toThrow('more than 100,000 columns');
  });

  test('allow JSON nested to the stated depth and no deeper', async () => {
    const nested = (depth) => `{"id":1,"x":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}\n`;
    const read = await readContent([MAX_JSON_DEPTH, MAX_JSON_DEPTH + 1, 100_000].map(nested).join(''), ['id']);
    expect([read.rows, faultsOf(read)]).toEqual([[['1']], [2, 3].map((line) => [line, 'JSON nested too deeply'])]);
  });
});
