import { grainsOf, type Job } from '../../job/job.js';
import { NO_COLUMN, Splitter } from '../../kernel/abi/aggregate.js';
import { type Engine, startEngine } from '../../kernel/engine.js';
import { kindOf } from '../../metrics/index.js';
import { specArguments } from '../../sketches/spec.js';
import { type BatchColumns, type Reading, readingOf, valueReadingOf } from '../map/columns.js';

/** WebAssembly memory never shrinks and is freed late, so a thread's tasks take turns with one engine. */
let idle: Engine | undefined;

function describeJob(engine: Engine, job: Job, columns: BatchColumns | undefined): void {
  const kernel = engine.exports;
  const indexOf = (reading: Omit<Reading, 'place'>): number => columns?.indexOf(reading) ?? NO_COLUMN;
  const { dimensions, metrics } = job.schema;
  kernel.startJob();
  kernel.clearTable();
  for (const metric of metrics) {
    const kind = kindOf(metric);
    const spec = kernel.newSpec(...specArguments(kind.spec(metric)));
    kernel.addMetric(spec, kind.feed(metric), kind.stores, indexOf(readingOf(metric)), indexOf(valueReadingOf(metric)));
  }
  for (const { column, split } of dimensions) {
    const splitter = split === undefined ? Splitter.None : split === 'words' ? Splitter.Words : Splitter.Separator;
    const separator = Buffer.from(split ?? '');
    kernel.addDimension(indexOf({ name: column, use: 'text' }), splitter, engine.copyIn(separator), separator.length);
  }
  for (const grain of grainsOf(job)) {
    const bits = dimensions.map(({ name }, index) => (grain.includes(name) ? 1n << BigInt(index) : 0n));
    kernel.addGrain(bits.reduce((mask, bit) => mask | bit, 0n));
  }
}

/** Lends `use` an engine set up for the job, whose batches, if any, have `columns`. One that saw a failure is dropped. */
export async function withEngine<Result>(
  job: Job,
  columns: BatchColumns | undefined,
  use: (engine: Engine) => Promise<Result>,
): Promise<Result> {
  const engine = idle ?? startEngine();
  idle = undefined;
  describeJob(engine, job, columns);
  const result = await use(engine);
  idle = engine;
  return result;
}
