import { describe, expect, it } from 'vitest';
import { ServiceError } from '../../lib/common/errors.js';
import { listInput } from '../../lib/input/sources/files.js';
import { JOB, synthesize } from './synthesize.js';
import { ACCOUNT, whoMay } from './template.js';

const withInput = (input, props = {}) => synthesize(() => ({ job: { ...JOB, input }, ...props }));
const readersOf = (template, path) => whoMay(template, 's3:GetObject', `arn:aws:s3:::${path}`);

describe('a table in Glue', () => {
  it('grants that one table, and the folders that are given', () => {
    const template = withInput(
      { path: 'glue://web/events' },
      { tableLocations: ['s3://lake/events', 's3://other/data/'] },
    );
    const askers = (resource, action = 'glue:GetTable') =>
      whoMay(template, action, `arn:aws:glue:us-east-1:${ACCOUNT}:${resource}`);
    for (const resource of ['catalog', 'database/web', 'table/web/events']) expect(askers(resource)).toEqual(['plan']);
    expect([askers('table/web/events2'), askers('table/web/events', 'glue:UpdateTable')]).toEqual([[], []]);
    for (const path of ['lake/events/metadata/a', 'other/data/a'])
      expect(readersOf(template, path)).toEqual(['plan', 'map']);
    for (const path of ['lake/events2/a', 'other/a']) expect(readersOf(template, path)).toEqual([]);
  });

  it('is refused without its folder', () => {
    expect(() => withInput({ path: 'glue://web/events' })).toThrow('Give its folder in tableLocations');
    expect(() => withInput({ path: 'glue://web/events' }, { tableLocations: ['lake'] })).toThrow(
      'must be s3:// folders',
    );
  });
});

it.each([{ path: 's3://lake/events', batchBy: 'ts' }, { path: 's3://lake/events/metadata/v7.metadata.json' }])(
  "the input %j grants the table's folder and no other",
  (input) => {
    const template = withInput(input);
    expect([readersOf(template, 'lake/events/data/a'), readersOf(template, 'lake/events2/a')]).toEqual([
      ['plan', 'map'],
      [],
    ]);
  },
);

it.each([
  ['t/dt={date}/', 't/dt=2026-03-01/a.parquet', 't/_delta_log/0.json', 'a Delta Lake table'],
  ['t/data/ts_day={date}/', 't/data/ts_day=2026-03-01/a.parquet', 't/metadata/v1.metadata.json', 'an Iceberg table'],
  ['year={yyyy}/day={MM}{dd}/', 'year=2026/day=0301/a.parquet', '.hoodie/hoodie.properties', 'a Hudi table'],
])(
  "the plan function's role sees that %s lies inside a table, and reads no more of it",
  async (path, file, log, kind) => {
    const template = withInput({ path: `s3://lake/${path}` });
    const storage = {
      async *list(location) {
        const prefix = location.slice('s3://lake/'.length);
        const listers = whoMay(template, 's3:ListBucket', 'arn:aws:s3:::lake', { 's3:prefix': prefix });
        if (!listers.includes('plan')) throw new ServiceError('Access is denied.');
        for (const key of [file, log]) if (key.startsWith(prefix)) yield { location: `s3://lake/${key}`, size: 9 };
      },
    };
    await expect(listInput(storage, `s3://lake/${path}`, '2026-03-01')).rejects.toThrow(kind);
    expect(readersOf(template, `lake/${log}`)).toEqual([]);
  },
);
