import { commandLine } from '../../common/command-line.js';
import { dayInZone } from '../../common/days.js';
import { ServiceError } from '../../common/errors.js';
import { spellName } from '../../expressions/index.js';
import { ALL_PERIODS } from '../../job/schema.js';
import { keepsNumbers, kindOf } from '../../metrics/index.js';
import { readCoverage } from '../../query/plan/doubts/coverage.js';
import { emptyStoreWarning } from '../../query/plan/doubts/origin.js';
import { StoreReader } from '../../store/reader/reader.js';
import { html } from '../markup.js';
import type { Outline } from './question.js';
import { commandBlock } from './result.js';
import type { Source } from './source.js';

type Contents = Pick<Outline, 'span' | 'empty'>;

async function contentsOfStore({ dataset, storage, invocation }: Source): Promise<Contents> {
  const reader = new StoreReader(storage, dataset.store);
  const { batches } = await reader.catalog();
  if (batches.length > 0) return { span: (await readCoverage(reader, batches, () => false)).span };
  const advice = html`
    <div class="card message">
      <h2>Nothing to explore yet</h2>
      <p>${await emptyStoreWarning(storage, dataset)}</p>
      ${commandBlock(commandLine(invocation, 'run'))}
      <p>If the input's path has a date, name the days with <code>--from</code> and <code>--to</code>. Then reload this page.</p>
    </div>`;
  return { empty: advice.source };
}

/** For a user who may call the query function, but not read the store. Days still to come are wrong clocks. */
async function contentsByFunction({ dataset: { schema }, ask }: Source): Promise<Contents> {
  const metrics = schema.metrics.slice(0, 1).map(({ name }) => name);
  const { rows } = await ask({ command: 'query', options: { by: ['day'], metrics } });
  const today = dayInZone(new Date(), schema.zone);
  const days = rows.map(({ day }) => day).filter((day): day is string => typeof day === 'string' && day <= today);
  const [first, last] = [days[0], days.at(-1)];
  return first && last ? { span: { first, last } } : {};
}

export async function outlineOf(source: Source): Promise<Outline> {
  const { name, schema } = source.dataset;
  const contents = await contentsOfStore(source).catch((error: unknown) => {
    if (source.remote && error instanceof ServiceError) return contentsByFunction(source);
    throw error;
  });
  const dimensions = schema.dimensions.map((dimension) => dimension.name);
  const words = schema.dimensions.find(({ split }) => split === 'words');
  return {
    name,
    dimensions,
    keywordsIn: words && spellName(words.name),
    metrics: schema.metrics.map((metric) => ({
      name: metric.name,
      sets: kindOf(metric).sets,
      keepsNumbers: keepsNumbers(metric),
    })),
    periods: ALL_PERIODS.filter((period) => !dimensions.includes(period)),
    ...contents,
  };
}
