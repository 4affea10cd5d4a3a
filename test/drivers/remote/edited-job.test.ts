import { expect, it } from 'vitest';
import { jobDigests } from '../../../lib/drivers/remote/deployed-job.js';
import { queryRemote } from '../../../lib/drivers/remote/questions/ask.js';
import { parseJob } from '../../../lib/job/job.js';
import { answer, scriptAws } from '../../support/scripted-aws.js';

const metrics = { hits: { type: 'count' } };
const jobWith = (input) =>
  parseJob({ name: 'web', input: { path: 's3://logs/', ...input }, store: 's3://store/web', metrics });
const digests = jobDigests(jobWith({}));

it.each([
  ['another filter', { where: 'bot = 0' }, digests, 1],
  ['a setting that chooses no rows', { maxBadRows: 5 }, digests, 0],
  ['a stack that does not record its settings', { where: 'bot = 0' }, { ...digests, rowSettings: undefined }, 0],
])(
  'a remote question warns of an edit that was not deployed only if it knows of one: %s',
  async (_, input, deployed, count) => {
    const Variables = { SKETCHTREE_STORE_BUCKET: 'store', SKETCHTREE_JOB_DIGESTS: JSON.stringify(deployed) };
    await scriptAws([
      answer(200, { Environment: { Variables } }),
      answer(200, { columns: [], rows: [], warnings: [] }),
    ]);
    const { warnings } = await queryRemote(jobWith(input));
    expect(warnings).toEqual(Array(count).fill(expect.stringContaining('differ in one of input.where')));
  },
);
