/** A job whose input and store lie in memory, and whose questions can be asked with its segments or without. */
import { expect } from 'vitest';
import { compactWith, runWith } from '../../../lib/drivers/local/run.js';
import { parseJob } from '../../../lib/job/job.js';
import { localQueryContext } from '../../../lib/query/context.js';
import { answerFrequency } from '../../../lib/query/frequency.js';
import { answerGrowth } from '../../../lib/query/growth.js';
import { answerOverlap } from '../../../lib/query/overlap.js';
import { answerQuery } from '../../../lib/query/query.js';
import { answerRetention } from '../../../lib/query/retention.js';
import { MissingObjectError } from '../../../lib/storage/errors.js';
import { readCatalog } from '../../../lib/store/catalog.js';
import { gcWith } from '../../../lib/store/gc.js';
import { liveSegments } from '../../../lib/store/segments/entries.js';
import { memoryStorage } from '../../support/memory-storage.js';

const QUESTIONS = {
  query: answerQuery,
  overlap: answerOverlap,
  retention: answerRetention,
  growth: answerGrowth,
  frequency: answerFrequency,
};
const COLUMNS = ['ts', 'user', 'country', 'url', 'amount'];

export const FIELDS = {
  time: { column: 'ts' },
  dimensions: ['country', { name: 'token', column: 'url', split: 'words' }],
  metrics: { users: { type: 'theta', column: 'user' } },
  rollups: [[], ['country']],
};

let worlds = 0;

export class World {
  readonly objects = new Map();
  readonly storage = memoryStorage(this.objects);
  readonly root = `/world-${++worlds}`;
  memoryBytes = 512 << 20;

  constructor(
    public fields = FIELDS,
    readonly path = '{date}.csv',
  ) {}

  get job() {
    const input = { path: `in/${this.path}`, allowEmpty: true };
    return parseJob({ name: 'test', store: 'store', input, ...this.fields }, this.root);
  }

  context(storage = this.storage) {
    return { job: this.job, storage, memoryBytes: this.memoryBytes };
  }

  put(name, rows) {
    const text = [COLUMNS, ...rows].map((row) => `${row.join()}\n`).join('');
    return this.storage.write(`${this.root}/in/${name}.csv`, [Buffer.from(text)]);
  }

  run(options = {}, { compacts = true, storage = this.storage } = {}) {
    return runWith(this.context(storage), { workers: 1, ...options }, { compacts });
  }

  compact(storage = this.storage) {
    return compactWith(this.context(storage), { workers: 1 });
  }

  gc(olderThanHours = 0, storage = this.storage) {
    return gcWith(this.context(storage), { olderThanHours });
  }

  catalog() {
    return readCatalog(this.storage, this.job.store);
  }

  /** As `month 2026-03-01 2026-03-31`, with a star for one that has only totals. */
  async segments() {
    const live = await liveSegments(await this.catalog());
    return live.map(({ entry }) => `${entry.period}${entry.daily ? '' : '*'} ${entry.first} ${entry.last}`).sort();
  }

  filesIn(folder) {
    return [...this.objects.keys()].filter((location) => location.startsWith(`${this.job.store}/${folder}/`));
  }

  ask({ command = 'query', ...options }, context = {}) {
    return QUESTIONS[command]({ ...localQueryContext(this.job, this.storage), ...context }, options);
  }

  /** Under another name, so that nothing comes from a cache. */
  askBatches({ command = 'query', ...options }) {
    const real = (location) => location.replace('/bare/', '/store/');
    const { storage } = this;
    const bare = {
      async *list(prefix) {
        for await (const object of storage.list(real(prefix))) {
          yield { ...object, location: object.location.replace('/store/', '/bare/') };
        }
      },
      async read(location, range) {
        if (location.includes('/segments/')) throw new MissingObjectError(location);
        return storage.read(real(location), range);
      },
    };
    return QUESTIONS[command](localQueryContext({ ...this.job, store: `${this.root}/bare` }, bare), options);
  }

  /** Checks that the answer, or the refusal, is the batches' own. Returns how it was read. */
  async expectSame(question, context = {}) {
    const settle = (answer) => answer.catch(({ name, message }) => ({ name, message }));
    const { explanation, ...answer } = await settle(this.ask(question, context));
    const { explanation: bare, ...expected } = await settle(this.askBatches(question));
    expect(bare?.segments ?? 0).toBe(0);
    expect(asText(answer), JSON.stringify(question)).toEqual(asText(expected));
    return explanation;
  }
}

function asText(answer) {
  return JSON.stringify(
    answer,
    (_, cell) => (cell instanceof Uint8Array ? Buffer.from(cell).toString('base64') : cell),
    1,
  );
}

/** `count` events of one day, by users and on words of which a few are far more common than the rest. */
export function eventsOn(random, day, count, { users = 200, words = 30 } = {}) {
  const skewed = (limit) => Math.floor(random.fraction() ** 3 * limit);
  return Array.from({ length: count }, () => [
    `${day}T12:00:00Z`,
    random.chance(0.05) ? '' : `u${random.below(users)}`,
    random.pick(['DE', 'FR', 'é', '😀', '']),
    random.chance(0.05) ? '' : `/w${skewed(words)}`,
    random.chance(0.2) ? '' : (random.below(4000) - 1000) / 100,
  ]);
}
