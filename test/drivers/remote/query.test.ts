/** The query function's own logic, with JSON in place of the wire. test/localstack/query.test.ts has the real thing. */
import { beforeAll, describe, expect, it } from 'vitest';
import { UsageError } from '../../../lib/common/errors.js';
import { answerOf } from '../../../lib/drivers/remote/questions/ask.js';
import { serveQueryEvent } from '../../../lib/drivers/remote/questions/service.js';
import { frequency } from '../../../lib/query/frequency.js';
import { growth } from '../../../lib/query/growth.js';
import { overlap } from '../../../lib/query/overlap.js';
import { query } from '../../../lib/query/query.js';
import { retention } from '../../../lib/query/retention.js';
import { createStorage } from '../../../lib/storage/index.js';
import { awsFailure } from '../../../lib/storage/s3/failure.js';
import { jobOver, runHere } from '../../pipeline/support.js';
import { filesOf, JOB_FIELDS, RANGE, randomEvents, randomQuery } from '../../query/events.js';
import { seededRandom } from '../../support/random.js';

const throughJson = (value) => JSON.parse(JSON.stringify(value));

function serve(job, event, { memoryBytes = 2 ** 30, storage = createStorage(), quota = 1000 } = {}) {
  let running = 0;
  const invoke = async (sent) => {
    if (running === quota)
      throw awsFailure({ message: 'Rate Exceeded.', $metadata: { httpStatusCode: 429 } }, 'invoke');
    running++;
    const response = await serveQueryEvent({ job, storage, memoryBytes }, throughJson(sent), invoke);
    running--;
    return throughJson(response);
  };
  return invoke(event);
}

describe('the query function', () => {
  const metrics = {
    ...JOB_FIELDS.metrics,
    users: { type: 'theta', column: 'user', lgK: 5 },
    visits: { type: 'tuple', column: 'user', lgK: 5 },
  };
  const files = filesOf(randomEvents(seededRandom(1), 1500, 400));
  const job = jobOver(files, {
    input: { path: 'in/{date}.jsonl' },
    ...JOB_FIELDS,
    time: { column: 'ts', weekStart: 'sunday' },
    metrics,
  });
  beforeAll(() => runHere(job, RANGE));

  it('gives the local answers to random queries when it fans out', async () => {
    const random = seededRandom(2);
    let helpers = 0;
    for (let trial = 0; trial < 12; trial++) {
      const options = { ...randomQuery(random).options, sketches: true };
      const { explanation, ...remote } = await answerOf(
        await serve(job, { command: 'query', options, splitBytes: 9000 }),
      );
      expect({ ...(await query(job, options)), explanation }).toEqual({ ...remote, explanation });
      helpers += explanation.helpers;
    }
    expect(helpers).toBeGreaterThan(24);
  });

  it('gives them when neither it nor its helpers can hold all the groups', async () => {
    const options = { by: ['country', 'token', 'week', '__proto__'], metrics: ['users'] };
    const response = await serve(job, { command: 'query', options, splitBytes: 10_000 }, { memoryBytes: 2_500_000 });
    expect(response.rows).toEqual((await query(job, options)).rows);
    expect(response.explanation.helpers).toBeGreaterThan(1);
    expect(response.explanation.passes).toBeGreaterThan(1);
  });

  it.each([
    ['overlap', overlap, { by: 'token' }],
    ['retention', retention, { by: 'week' }],
    ['retention', retention, { by: 'week', new: true, return: "country = 'FR'", weekStart: 'saturday' }],
    ['growth', growth, { by: ['country', 'week'] }],
    ['frequency', frequency, { by: ['token'], atLeast: [2] }],
    ['frequency', frequency, { metric: 'users' }],
  ])('answers %s with and without helpers', async (command, local, options) => {
    const { rows } = await local(job, options);
    expect(await serve(job, { command, options })).toMatchObject({ rows, explanation: { helpers: 0 } });
    const shared = await serve(job, { command, options, splitBytes: 1 });
    expect(shared.rows).toEqual(rows);
    expect(shared.explanation.helpers).toBe(31);
  });

  it.each([1, 2, 10])('gives them in an account that allows %d functions', async (quota) => {
    const options = { by: ['country'] };
    const { rows, explanation } = await serve(job, { command: 'query', options, splitBytes: 1 }, { quota });
    expect(rows).toEqual((await query(job, options)).rows);
    // A helper that has finished takes a share that was throttled.
    if (quota > 1) expect(explanation.helpers).toBeGreaterThan(quota - 1);
    else expect(explanation.helpers).toBe(0);
  });

  it("fails when a helper's part is damaged", async () => {
    const storage = createStorage();
    const write = (location, [bytes]) =>
      storage.write(location, [location.endsWith('.bin') ? bytes.subarray(1) : bytes]);
    const event = { command: 'query', splitBytes: 9000 };
    await expect(serve(job, event, { storage: { ...storage, write } })).rejects.toThrow('is damaged');
  });

  it.each([
    null,
    {},
    { command: 'query', store: '/elsewhere' },
    { command: 'query', options: { store: '/elsewhere' } },
    { command: 'query', options: { by: 'country' } },
    { command: 'overlap' },
    { command: 'merge', id: '../../elsewhere', task: 0 },
  ])('refuses the event %j', async (event) => {
    await expect(serve(job, event)).rejects.toThrow(UsageError);
  });
});

describe('rows past the payload limit', () => {
  it('come back through the store', async () => {
    const rows = Array.from({ length: 6000 }, (_, n) => `${n},${n}${'é'.repeat(500)}\n`);
    const job = jobOver({ 'a.csv': `user,url\n${rows.join('')}` }, { dimensions: ['url'] });
    await runHere(job);
    const options = { by: ['url'], sketches: true };
    const response = await serve(job, { command: 'query', options });
    expect(JSON.stringify(response).length).toBeLessThan(1000);
    expect((await answerOf(response)).rows).toEqual((await query(job, options)).rows);
  });
});
