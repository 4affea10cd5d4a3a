import { expect, it } from 'vitest';
import { jobDigests } from '../../../lib/drivers/remote/deployed-job.js';
import { runRemote } from '../../../lib/drivers/remote/run.js';
import { parseJob } from '../../../lib/job/job.js';
import { answer, scriptAws } from '../../support/scripted-aws.js';

/** A job whose execution starts, and then gets the script's answers. */
async function startedJob(input, script) {
  const metrics = { hits: { type: 'count' } };
  const job = parseJob({ name: 'web', input: { path: 's3://logs/', ...input }, store: 's3://store/web', metrics });
  const Variables = {
    SKETCHTREE_INPUT_BUCKET: 'logs',
    SKETCHTREE_STORE_BUCKET: 'store',
    SKETCHTREE_JOB_DIGESTS: JSON.stringify(jobDigests(job)),
    SKETCHTREE_STATE_MACHINE: 'machine',
  };
  await scriptAws([answer(200, { Environment: { Variables } }), answer(200, { executionArn: 'execution' }), ...script]);
  return job;
}

it('follows an execution that Step Functions does not know of at first', async () => {
  const summary = { batch: 'all', rows: 7 };
  const record = JSON.stringify({ next: 'done', summary });
  const job = await startedJob({}, [
    answer(400, { __type: 'ExecutionDoesNotExist', message: 'Execution Does Not Exist' }),
    answer(200, { status: 'SUCCEEDED' }),
    answer(200, record, { etag: '"1"', 'content-length': record.length }),
  ]);
  expect(await runRemote(job)).toEqual([summary]);
});

it("fails with the function's own message, advice included", async () => {
  const job = await startedJob({ where: 'country = "DE"' }, [
    answer(200, {
      status: 'FAILED',
      error: 'DataError',
      cause: 's3://logs/a.csv has no column "DE". In input.where, put text in single quotes.',
    }),
    answer(404, '<Error><Code>NoSuchKey</Code></Error>'),
  ]);
  await expect(runRemote(job)).rejects.toThrow('no column "DE". In input.where, put text in single quotes.');
});
