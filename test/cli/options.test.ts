import { expect, test } from 'vitest';
import { listOption } from '../../lib/cli/options.js';
import { createProgram } from '../../lib/cli/program.js';

const namesOf = (text) => listOption('--by <names>', '').parseArg(text, undefined);

test.each([
  ['a, b', ['a', 'b']],
  ['a, "City, State" ,b', ['a', 'City, State', 'b']],
  ['"say ""hi"", twice"', ['say "hi", twice']],
  ['5" disk,7" disk', ['5" disk', '7" disk']],
  ['"a"b,"c', ['"a"b', '"c']],
])('the list %s holds %j', (text, names) => {
  expect(namesOf(text)).toEqual(names);
});

test.each(['', 'a,', 'a,,b', '""'])('the list %j has an empty name', (text) => {
  expect(() => namesOf(text)).toThrow('--by has an empty name');
});

test.each([
  [['count', 'absent.csv', '--id', 'user', '--format', 'parquet'], 'needs --out'],
  [['count', 'absent.csv', '--id', 'user', '--out', 'users.xlsx'], 'no format goes by ".xlsx"'],
  [['count', 'a.csv', '--id', 'user', '--out', '-'], '--out must name a file'],
  [['count', 'a.csv', '--id', 'user', '--out=~/x.json'], '--out starts with ~'],
  [['report', 'job.json', '--out', 's3:/bucket/x.html'], '--out must start with s3://'],
  [['merge', 'a.sk', '--out', ''], '--out must name a file'],
  [['frequency', 'job.json', '--at-least', '1,000'], '--at-least takes whole numbers'],
  [['run', 'job.json', '--date', '2026-02-30'], '--date must be a real date'],
  [['query', 'job.json', '--where', 'a = 1', '--where', 'b = 2'], '--where is given twice'],
  [['count', 'a.csv', '--id', 'user', '--id=country'], '--id is given twice, as "user" and "country"'],
  [['query', 'job.json', '--expr', 'a', '--expr', 'b'], '--expr is given twice'],
  [['run', 'job.json', '--from', '2026-03-01', '--from', '2026-03-02'], '--from is given twice'],
  [['overlap', 'job.json', '--by', 'a', '--by', 'b'], '--by is given twice'],
  [['--region', 'a', 'status', 'job.json', '--region', 'b'], '--region is given twice'],
])('%j is refused before any file is read', async (args, message) => {
  await expect(createProgram().parseAsync(args, { from: 'user' })).rejects.toMatchObject({
    name: 'UsageError',
    message: expect.stringContaining(message),
  });
});
