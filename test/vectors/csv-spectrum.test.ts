import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { rowsOf } from '../input/formats/text/reading.js';
import { vectorPath } from '../support/folders.js';

test.each(readdirSync(vectorPath('csv-spectrum/csvs')))(
  '%s gives its expected values, at any split size',
  async (name) => {
    const content = readFileSync(vectorPath('csv-spectrum/csvs', name));
    const records = JSON.parse(readFileSync(vectorPath('csv-spectrum/json', name.replace(/csv$/, 'json')), 'utf8'));
    const names = Object.keys(records[0]);
    const expected = records.map((record) => names.map((column) => record[column] || null));
    for (const splitBytes of [Infinity, 1, 5])
      expect(await rowsOf(content, names, { name, splitBytes })).toEqual(expected);
  },
);
