import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { UsageError } from '../../lib/common/errors.js';
import { loadJob, parseJob } from '../../lib/job/job.js';
import { tempFolder } from '../support/folders.js';

const MINIMAL = {
  name: 'web',
  input: { path: 'in/' },
  store: 'store',
  metrics: { users: { type: 'theta', column: 'id' } },
};
const metric = (fields) => ({ metrics: { users: { type: 'theta', column: 'id', ...fields } } });

describe('a job file', () => {
  it.each([
    [{ dimension: [] }, 'the job has no field "dimension". Did you mean "dimensions"?'],
    [{ input: { path: 'x', maxbadrows: 1 } }, 'input has no field "maxbadrows". Did you mean "maxBadRows"?'],
    [{ input: {} }, 'input.path is required.'],
    [{ input: { path: 'x', format: 'parqet' } }, 'input.format cannot be "parqet". Did you mean "parquet"?'],
    [{ input: { path: 'x', where: 'a = ' } }, 'input.where'],
    [{ input: { path: 'logs/{yyyy}/{MM}/' } }, 'different days would count the same files'],
    [{ input: { path: 'logs/{yyyy}{M}{d}/' } }, 'so 111 would be two dates'],
    [{ input: { path: 'logs/{yyyy}/{M}/' } }, 'has neither {date} nor {dd}'],
    [{ input: { path: 'logs/{yyyy}/{m}/{d}/' } }, 'input.path has {m}, but'],
    [{ input: { path: 'logs/{yyyy}/{mm}/{dd}/' } }, 'input.path has {mm}, but the placeholders are'],
    [{ input: { path: 'logs/{yyyy-MM-dd}/' } }, 'input.path has {yyyy-MM-dd}'],
    [{ input: { path: 's3:/logs/events/' } }, 'input.path must start with s3://'],
    [{ store: '~/sketches' }, 'store starts with ~'],
    [{ store: 's3://' }, 'valid bucket name'],
    [{ store: 'sketches/{date}' }, 'store takes no date'],
    [
      { dimensions: ['x'], metrics: { A: MINIMAL.metrics.users }, overlaps: [{ metric: 'A', by: 'x' }] },
      'overlaps[0].metric: an overlap has its own column "a"',
    ],
    [{ time: { zone: 'Mars' } }, 'Give an IANA name'],
    [{ store: 3 }, 'store must be text.'],
    [{ store: 'https://example.com/x' }, 'neither a local path nor an s3:// location'],
    [{ metrics: {} }, 'metrics must have from 1 to 64 entries'],
    [metric({ type: 'thetta' }), 'metrics.users.type cannot be "thetta". Did you mean "theta"?'],
    [metric({ lgk: 12 }), 'metrics.users has no field "lgk". Did you mean "lgK"?'],
    [metric({ type: 'sum', lgK: 12 }), 'metrics.users.lgK does not apply to this type of metric.'],
    [metric({ lgK: 3 }), 'metrics.users.lgK must be from 4 to 24 for theta, not 3.'],
    [metric({ lgK: 12, error: 0.1 }), 'metrics.users takes lgK or error, not both.'],
    [metric({ type: 'hll', error: 0.0001 }), 'needs lgK 27, but hll goes up to 21'],
    [metric({ error: 2 }), 'metrics.users.error must be below 1.'],
    [metric({ idType: 'int' }), '"int" is for pg-hll'],
    [metric({ type: 'pg-hll', expthresh: 3 }), 'metrics.users.expthresh must be'],
    [{ dimensions: [{ name: 'a', spilt: 'words' }] }, 'dimensions[0] has no field "spilt". Did you mean "split"?'],
    [{ dimensions: [7] }, 'dimensions[0] must be text.'],
    [{ dimensions: ['Day'] }, 'dimensions[0] needs the name "Day", which the calendar has.'],
    [{ dimensions: ['users_lower'] }, 'metrics.users needs the name "users_lower", which dimensions[0] has.'],
    [
      { dimensions: ['country'], rollups: [['contry']] },
      'rollups[0]: "contry" is not a dimension. Did you mean "country"?',
    ],
    [
      { dimensions: ['a'], overlaps: [{ metric: 'user', by: 'a' }] },
      'overlaps[0].metric: "user" is not a metric of type theta',
    ],
    [{ time: { zone: 'Europe/Berln' } }, 'Did you mean "Europe/Berlin"?'],
    [{ schedule: { at: '4am' } }, 'schedule.at must be a time of day written HH:MM.'],
    [{ tuning: { fanIn: 1 } }, 'tuning.fanIn must be at least 2.'],
    [{ tuning: { fanIn: 2, depth: 2 } }, 'tuning takes fanIn or depth, not both.'],
    [{ metrics: JSON.parse('{"__proto__": {"type": "sum"}}') }, 'metrics.__proto__.column is required.'],
  ])('with %j is refused', (fields, message) => {
    expect(() => parseJob({ ...MINIMAL, ...fields })).toThrow(message);
    expect(() => parseJob({ ...MINIMAL, ...fields })).toThrow(UsageError);
  });

  it.each(['2026/03/{dd}/', '{yyyy}{MM}{dd}*', '{date}/{a,b}.csv', '~old/'])('takes the path %s', (path) => {
    expect(parseJob({ ...MINIMAL, input: { path } }, '/jobs').input.path).toBe(`/jobs/${path}`);
  });

  it.each([
    ['store//', '/jobs/store'],
    ['s3a://bucket/web/', 's3://bucket/web'],
    ['s3://bucket', 's3://bucket/'],
  ])('spells the store %s as %s', (store, location) => {
    expect(parseJob({ ...MINIMAL, store }, '/jobs').store).toBe(location);
  });

  it('takes a size from the metric, then from the job, then by default', () => {
    const metrics = {
      a: { type: 'hll', column: 'x', error: 0.01 },
      b: { type: 'theta', column: 'x' },
      c: { type: 'hll', column: 'x', lgK: 5 },
    };
    const sizes = (fields) => parseJob({ ...MINIMAL, metrics, ...fields }).schema.metrics.map(({ lgK }) => lgK);
    expect(sizes({})).toEqual([14, 12, 5]);
    expect(sizes({ error: 0.05 })).toEqual([14, 9, 5]);
  });

  it('stores each roll-up once, in the order of the dimensions', () => {
    const job = parseJob({
      ...MINIMAL,
      dimensions: ['a', 'b', 'c'],
      rollups: [['c', 'a'], ['a', 'c'], ['c', 'b', 'a'], []],
    });
    expect(job.rollups).toEqual([['a', 'c'], []]);
  });

  it.each(['utf8', 'utf16le'])('saved as %s with a byte-order mark has its paths taken from its folder', (encoding) => {
    const folder = tempFolder({ 'job.json': Buffer.from(`\ufeff${JSON.stringify(MINIMAL)}`, encoding) });
    expect(loadJob(join(folder, 'job.json'))).toMatchObject({
      input: { path: join(folder, 'in/') },
      store: join(folder, 'store'),
    });
  });

  it.each([
    ['a missing comma', '{\n"name": "a"\n"store": "b"}', 3],
    ['a comma that ends a list', '{"a": [{}, [], -1.5e3, "\\"é"],\n"b": [null,\n],\n"c": 1}', 3],
    ['a comma that ends an object', '{"a": {"b": true},\r\n\r\n}', 3],
    ['single quotes', '\n{"a":\n\'b\'}\n', 3],
    ["a Windows path's backslash", '{\n"store": "C:\\data",\n"name": "a"}', 2],
    ['a key with no value', '{"a",\n"b": 1}', 1],
    ['text after its end', '{}\n{}\n', 2],
    ['no end', '{\n"a": 1', 2],
  ])('with %s is refused with the line', (_, text, line) => {
    const path = join(tempFolder({ 'job.json': text }), 'job.json');
    expect(() => loadJob(path)).toThrow(`job.json: not valid JSON on line ${line}: `);
  });
});
