import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { daysBetween } from '../../lib/common/days.js';
import { UsageError } from '../../lib/common/errors.js';
import { run } from '../../lib/drivers/local/run.js';
import {
  answerOf,
  frequencyRemote,
  growthRemote,
  overlapRemote,
  queryRemote,
  retentionRemote,
} from '../../lib/drivers/remote/questions/ask.js';
import { invokeQueryFunction } from '../../lib/drivers/remote/questions/invoke.js';
import { parseJob } from '../../lib/job/job.js';
import { frequency } from '../../lib/query/frequency.js';
import { growth } from '../../lib/query/growth.js';
import { overlap } from '../../lib/query/overlap.js';
import { query } from '../../lib/query/query.js';
import { retention } from '../../lib/query/retention.js';
import { sketchtree, sketchtreeJson } from '../support/command.js';
import { randomFilter } from '../support/filters.js';
import { seededRandom } from '../support/random.js';
import { deploy, eventsCsv, job as jobFile, jobPath, upload } from './deployment.js';
import { proxyFunctions } from './proxied-functions.js';

const RANGE = { from: '2026-07-04', to: '2026-07-07' };
const DAYS = daysBetween(RANGE.from, RANGE.to);
const VALUES = { country: ['DE', 'JP', "Côte d'Ivoire"], device: ['phone', 'tablet'], day: DAYS };

const { queryFunctionName, template } = await deploy();
const job = parseJob(jobFile);
let proxy;

beforeAll(async () => {
  for (const day of DAYS) await upload(day, eventsCsv(day, 700));
  await run(job, { ...RANGE, workers: 1 });
  proxy = await proxyFunctions(template, ['query']);
});

afterAll(async () => {
  await proxy.restore();
  expect(proxy.denied).toEqual([]);
});

const withoutExplanation = ({ columns, rows, warnings }) => ({ columns, rows, warnings });

function randomOptions(random) {
  const filter = () => randomFilter(random, VALUES, 1).text;
  const by = ['country', 'device', 'day'].filter(() => random.chance(0.4));
  const sets = ['a', 'b'].map((name) => ({ name, where: filter() }));
  return {
    ...RANGE,
    by,
    sketches: true,
    ...(by.includes('day') && { window: 1 + random.below(3) }),
    ...(random.chance(0.5) ? { sets, expr: `a ${random.pick(['&', '|', '-'])} b` } : { where: filter() }),
  };
}

describe('the deployed query function, held to its role', () => {
  it('gives the local answers to random queries, with and without fan-out', async () => {
    const random = seededRandom(7);
    let helpers = 0;
    for (let trial = 0; trial < 8; trial++) {
      const options = randomOptions(random);
      const local = withoutExplanation(await query(job, options));
      const alone = await queryRemote(job, options);
      expect(withoutExplanation(alone)).toEqual(local);
      expect(alone.explanation.helpers).toBe(0);

      const event = { command: 'query', options, splitBytes: Math.ceil(alone.explanation.bytesRead / 2) || 1 };
      const shared = await answerOf(await invokeQueryFunction(queryFunctionName, event));
      expect(withoutExplanation(shared)).toEqual(local);
      helpers += shared.explanation.helpers;
    }
    expect(helpers).toBeGreaterThanOrEqual(8);
  });

  it.each([
    ['overlap', overlapRemote, overlap, { by: 'country' }],
    ['retention', retentionRemote, retention, { by: 'day' }],
    ['first-time retention', retentionRemote, retention, { by: 'day', new: true }],
    ['growth', growthRemote, growth, { by: ['day'] }],
    ['frequency', frequencyRemote, frequency, { by: ['country'], atLeast: [1, 2] }],
  ])('answers %s, called by its name', async (_, askRemote, askHere, own) => {
    const options = { ...RANGE, ...own };
    const local = withoutExplanation(await askHere(job, options));
    expect(local.rows.length).toBeGreaterThanOrEqual(DAYS.length);
    expect(withoutExplanation(await askRemote(queryFunctionName, options))).toEqual(local);
  });

  it('returns a result past the payload limit through S3', async () => {
    const options = {
      from: RANGE.from,
      to: '2027-07-01',
      by: ['day', 'country', 'device'],
      window: 400,
      sketches: true,
    };
    options.where = `day between '${RANGE.from}' and '${RANGE.to}'`;
    const response = await invokeQueryFunction(queryFunctionName, { command: 'query', options });
    expect(response.location).toContain(`${job.store}/results/`);
    const [remote, local] = [await queryRemote(job, options), await query(job, options)];
    const text = ({ rows }) => JSON.stringify(rows.map((row) => Object.values(row).join()));
    expect(text(remote) === text(local)).toBe(true);
    expect(remote.rows.reduce((sum, row) => sum + row.users_sketch.length, 0) * (4 / 3)).toBeGreaterThan(6 * 2 ** 20);
  });

  it('serves --remote, and passes on the cause of a refusal with its exit code', async () => {
    const args = ['query', jobPath, '--from', RANGE.from, '--to', RANGE.to, '--by', 'device'];
    expect(await sketchtreeJson([...args, '--remote'])).toEqual(await sketchtreeJson(args));
    const { code, stderr } = await sketchtree([...args, '--remote', '--where', "contry = 'DE'"]);
    expect(code).toBe(2);
    expect(stderr).toContain('Did you mean "country"?');
  });

  it('refuses an event that names another store', async () => {
    const event = { command: 'query', store: 's3://another/store' };
    await expect(invokeQueryFunction(queryFunctionName, event)).rejects.toThrow(UsageError);
  });
});
