import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { countCommand } from '../../../lib/cli/commands/count.js';
import { count } from '../../../lib/drivers/local/count.js';
import { FLAGS_OF_FIELDS } from '../../../lib/drivers/local/flag-names.js';
import { jobJsonSchema } from '../../../lib/job/file.js';
import { tempFolder } from '../../support/folders.js';

const folder = tempFolder({ 'a.csv': 'ts,user,month\n2026-03-01,a,May\n2026-04-01,a,May\n2026-04-02,b,May\n' });
const pairs = ({ rows }) => rows.map(({ month, uniques }) => [month, uniques]);

describe('count', () => {
  it('takes a period from the time column if there is one, and else as a column of the input', async () => {
    expect(pairs(await count(folder, { id: 'user', by: ['month'], time: 'ts' }))).toEqual([
      ['2026-03', 1],
      ['2026-04', 2],
    ]);
    expect(pairs(await count(folder, { id: 'user', by: ['month'] }))).toEqual([['May', 2]]);
  });

  it('names its own flags in messages', async () => {
    await expect(count(folder, { id: 'user', lgK: 99 })).rejects.toThrow(/^--lg-k must be from/);
    await expect(count(folder, { id: 'user', by: ['day'] })).rejects.toThrow(/no column "day".*with --time/);
    await expect(count(folder, { id: 'user', idType: 'long' })).rejects.toThrow(/--id-type string.*--max-bad-rows/);
  });

  it('has a flag for every setting of the input and the time that a message could advise', () => {
    const { properties } = jobJsonSchema();
    const fields = ['input', 'time'].flatMap((part) =>
      Object.keys(properties[part].properties).map((name) => `${part}.${name}`),
    );
    const flags = countCommand().options.map(({ long }) => long);
    expect(fields.filter((field) => !flags.includes(FLAGS_OF_FIELDS[field]))).toEqual([
      'input.path',
      'input.batchBy',
      'input.allowEmpty',
      'time.writtenIn',
    ]);
  });

  it.each([{ where: 'n > 2' }, { idType: 'long' }])('asks for --decimal with %j, and obeys it', async (options) => {
    const path = tempFolder({ 'a.csv': 'n;shop\n1.000;a\n2.000;a\n1;b\n' });
    await expect(count(path, { id: 'n', ...options })).rejects.toThrow('Set --decimal to');
    const uniques = async (decimal) => (await count(path, { id: 'n', decimal, ...options })).rows[0].uniques;
    expect([await uniques('.'), await uniques(',')]).toEqual(options.where ? [0, 2] : [2, 3]);
  });

  it.each(['month="May"', 'month in (May)'])('suggests single quotes for %s', async (where) => {
    for (const path of [folder, tempFolder({ 'a.jsonl': '{"user":"a","month":"May"}' })]) {
      await expect(count(path, { id: 'user', where })).rejects.toThrow(
        /column "May".* In --where, put text in single quotes/,
      );
    }
    await expect(count(folder, { id: 'user', where: "mnth = 'May'" })).rejects.toThrow(/Did you mean "month"\?$/);
  });

  it("leaves alone users' text that looks like a job's field", async () => {
    await expect(count(folder, { id: 'time.zone' })).rejects.toThrow('no column "time.zone"');
    await expect(count(join(folder, 'input.format'), { id: 'user' })).rejects.toThrow('/input.format');
  });

  it('groups once by a name that is given twice', async () => {
    expect(pairs(await count(folder, { id: 'user', by: ['month', 'month'] }))).toEqual([['May', 2]]);
  });

  it.each([
    [{ zone: 'Asia/Tokyo' }, '--zone needs --time.'],
    [{ by: ['Uniques'] }, '--by: the answer has a column named "uniques" already.'],
    [{ by: 'month' }, 'by must be a list'],
    [{ wher: "user = 'a'" }, 'count has no option "wher". Did you mean "where"?'],
  ])('refuses %j', async (options, message) => {
    await expect(count(folder, { id: 'user', ...options })).rejects.toThrow(message);
  });
});
