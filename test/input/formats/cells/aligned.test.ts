import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { jsonLines } from '../../../pipeline/support.js';
import { tempFolder } from '../../../support/folders.js';
import { seededRandom } from '../../../support/random.js';
import { avroFile } from '../../../support/tables/avro.js';
import { rowsOf } from '../../sources/support.js';
import { readContent } from '../text/reading.js';

/** A shape is 'text', a list of one shape, or an object of shapes. Any value may be null. */
function parquetSchema(name, shape) {
  const element = { name, repetition_type: 'OPTIONAL' };
  if (shape === 'text') return [{ ...element, type: 'BYTE_ARRAY', converted_type: 'UTF8' }];
  if (Array.isArray(shape)) {
    const repeated = { name: 'list', repetition_type: 'REPEATED', num_children: 1 };
    return [{ ...element, converted_type: 'LIST', num_children: 1 }, repeated, ...parquetSchema('element', shape[0])];
  }
  const fields = Object.entries(shape);
  return [{ ...element, num_children: fields.length }, ...fields.flatMap(([key, inner]) => parquetSchema(key, inner))];
}

function avroSchema(name, shape) {
  if (shape === 'text') return 'string';
  if (Array.isArray(shape)) return { type: 'array', items: ['null', avroSchema(name, shape[0])] };
  const fieldOf = ([key, inner]) => ({ name: key, type: ['null', avroSchema(`${name}_${key}`, inner)] });
  return { type: 'record', name, fields: Object.entries(shape).map(fieldOf) };
}

const WRITERS = {
  jsonl: (_shape, records) => jsonLines(records),
  avro: (shape, records) => avroFile(avroSchema('row', shape), records),
  parquet(shape, records) {
    const [root, ...fields] = parquetSchema('root', shape);
    const schema = [{ name: root.name, num_children: root.num_children }, ...fields];
    const columnData = Object.keys(shape).map((name) => ({ name, data: records.map((record) => record[name]) }));
    return Buffer.from(parquetWriteBuffer({ schema, columnData, pageSize: 200, rowGroupSize: 250 }));
  },
};

describe.each(Object.keys(WRITERS))('in %s', (format) => {
  const shape = { items: [{ k: 'text', t: ['text'], u: ['text'] }] };
  const derived = (items, derive) => {
    const folder = tempFolder({ [`events.${format}`]: WRITERS[format](shape, [{ items }]) });
    return rowsOf({ folder }, Object.keys(derive), { derive });
  };

  test('an empty list inside an item does not shift the items after it', async () => {
    const items = [
      { k: 'a', t: [], u: null },
      { k: 'b', t: ['x', 'y'], u: null },
    ];
    const derive = {
      a: "pick(items.t, items.k = 'a')",
      b: "pick(items.t, items.k = 'b')",
      y: "pick(items.k, items.t = 'y')",
    };
    expect(await derived(items, derive)).toEqual(['|x|b']);
  });

  test('uneven lists of equal totals are paired within their items', async () => {
    const items = [
      { k: 'a', t: ['w', 'x'], u: ['p', 'q', 'r'] },
      { k: 'b', t: ['x', 'y', 'z'], u: ['s', 't'] },
    ];
    expect(await derived(items, { pair: 'items.t || items.u' })).toEqual(['wp', 'xq', 'xs', 'yt']);
  });
});

test("a union's plain value stands for a list of one in Avro", async () => {
  const tags = ['null', 'string', { type: 'array', items: 'string' }];
  const item = avroSchema('item', { k: 'text' });
  item.fields.push({ name: 't', type: tags });
  const schema = { type: 'record', name: 'row', fields: [{ name: 'items', type: { type: 'array', items: item } }] };
  const items = [
    { k: 'a', t: ['x', 'y'] },
    { k: 'b', t: 'z' },
  ];
  const folder = tempFolder({ 'events.avro': avroFile(schema, [{ items }]) });
  expect(await rowsOf({ folder }, ['pair'], { derive: { pair: 'items.k || items.t' } })).toEqual(['ax', 'ay', 'bz']);
});

const SHAPE = {
  id: 'text',
  items: [{ k: 'text', t: ['text'], grid: [['text']], in: { parts: [{ n: 'text', v: ['text'], w: ['text'] }] } }],
  params: [{ key: 'text', value: { text: 'text' } }],
  grid: [['text']],
};

function pathsOf(shape, steps = []) {
  if (shape === 'text') return [steps.join('.')];
  if (Array.isArray(shape)) return pathsOf(shape[0], steps);
  return Object.entries(shape).flatMap(([key, inner]) => pathsOf(inner, [...steps, key]));
}

function randomValue(random, shape, isRecord = false) {
  if (!isRecord && random.chance(0.12)) return null;
  if (shape === 'text') return `v${random.below(1000)}`;
  if (Array.isArray(shape)) {
    // A few are longer than a page.
    const length = shape[0] === 'text' && random.chance(0.005) ? 150 : random.below(4);
    return Array.from({ length }, () => randomValue(random, shape[0]));
  }
  return Object.fromEntries(Object.entries(shape).map(([key, inner]) => [key, randomValue(random, inner)]));
}

/** Nulls mean nothing in a list that is not aligned. */
function withoutNulls(cell) {
  const values = [cell].flat().filter((value) => value !== null);
  return values.length > 0 ? values : null;
}

test.each([1, 2, 3, 4])('nested records give the same lists in every format (seed %i)', async (seed) => {
  const random = seededRandom(seed);
  const records = Array.from({ length: 400 }, () => randomValue(random, SHAPE, true));
  const files = Object.entries(WRITERS).map(([format, write]) => ({ format, content: write(SHAPE, records) }));
  for (let trial = 0; trial < 6; trial++) {
    const names = random.shuffle(pathsOf(SHAPE)).slice(random.below(6));
    const aligned = names.filter(() => trial < 2 || random.chance(0.6));
    const unnest = trial % 2 === 0 ? undefined : 'items';
    const results = [];
    for (const { format, content } of files) {
      const { rows, bad } = await readContent(content, names, { name: `events.${format}`, aligned, unnest });
      expect(bad).toEqual([]);
      const textOf = (row) =>
        JSON.stringify(row.map((cell, at) => (aligned.includes(names[at]) ? cell : withoutNulls(cell))));
      results.push(rows.map(textOf));
    }
    expect(results[0].length).toBeGreaterThan(300);
    for (const result of results.slice(1)) expect(result).toEqual(results[0]);
  }
});
