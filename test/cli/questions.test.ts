import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { sketchtree, sketchtreeJson } from '../support/command.js';
import { tempFolder } from '../support/folders.js';

describe('the commands that ask the store', () => {
  const file = {
    name: 'shop',
    input: { path: 'events.csv' },
    store: 'store',
    time: { column: 'ts' },
    dimensions: [{ name: 'token', column: 'url', split: 'words' }],
    metrics: { visitors: { type: 'theta', column: 'user' }, buyers: { type: 'theta', column: 'buyer' } },
    rollups: [[]],
  };
  const events = `ts,user,buyer,url
2026-03-01,ann,,/laptop/red
2026-03-01,bob,bob,/phone/red
2026-03-02,ann,,/phone
2026-03-02,cy,,/laptop
`;
  const job = join(tempFolder({ 'job.json': JSON.stringify(file), 'events.csv': events }), 'job.json');
  const exactly = (name, count) => ({ [name]: count, [`${name}_lower`]: count, [`${name}_upper`]: count });
  beforeAll(() => sketchtreeJson(['run', job, '--workers', '1']));

  it('take sets with a filter or a metric of their own', async () => {
    const sets = ['--set', "a=token = 'phone'", '--set', 'b:buyers='];
    expect(await sketchtreeJson(['query', job, ...sets, '--expr', 'a - b', '--metric', 'visitors'])).toEqual([
      exactly('visitors', 1),
    ]);
    expect(
      await sketchtreeJson(['query', job, '--set', 'v:visitors=', '--set', 'b:buyers=', '--expr', 'v - b']),
    ).toEqual([exactly('visitors', 2)]);
  });

  it('keep explanations and warnings out of standard output', async () => {
    const flags = ['--by', 'day', '--window', '2', '--metric', 'visitors', '--explain', '--format', 'csv'];
    const { stdout, stderr } = await sketchtree(['query', job, ...flags]);
    expect(stdout.split(/\r?\n/).slice(1, 3)).toEqual(['2026-03-01,2,2,2', '2026-03-02,3,3,3']);
    expect(stderr).toMatch(/grouping +\[\] in 1 batch\n.*bytes read +\d.*warning: The store starts on/s);
  });

  it('print pairs and cohorts', async () => {
    expect(await sketchtreeJson(['overlap', job, '--by', 'token', '--top', '1'])).toEqual([
      { a: 'phone', b: 'red', ...exactly('visitors', 2), jaccard: 1 },
    ]);
    expect(await sketchtreeJson(['retention', job, '--by', 'day'])).toContainEqual({
      cohort: '2026-03-01',
      period: '2026-03-02',
      offset: 1,
      ...exactly('visitors', 1),
      rate: 0.5,
    });
  });

  it('take the flags of growth, frequency, first-time retention and the calendar', async () => {
    const [grown, often, returned, running] = await Promise.all([
      sketchtreeJson(['growth', job, '--week-start', 'sunday']),
      sketchtreeJson(['frequency', job, '--at-least', '2,9']),
      sketchtreeJson([
        'retention',
        job,
        '--by',
        'day',
        '--new',
        '--start',
        "day < '2026-03-02'",
        '--return',
        "token = 'x'",
      ]),
      sketchtreeJson(['query', job, '--by', 'quarter', '--cumulative']),
    ]);
    expect(grown).toMatchObject([{ week: '2026-03-01', new: running[0].visitors, dormant: 0 }]);
    expect(often).toMatchObject([
      { at_least: 2, visitors: 1 },
      { at_least: 9, visitors: 0 },
    ]);
    expect(returned).toMatchObject([{ cohort: '2026-03-01', offset: 0, visitors: 2 }]);
    expect(running).toMatchObject([{ quarter: '2026-Q1' }]);
  });

  it('exit with 2 for a set that has no name', async () => {
    expect(await sketchtree(['query', job, '--set', "token like 'a%'", '--expr', 'a'])).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining('--set must be NAME=FILTER'),
    });
  });
});
