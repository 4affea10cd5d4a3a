import { Command, Option } from 'commander';
import { describeBytes, describeSeconds, grouped, plural } from '../../common/numbers.js';
import type { Job } from '../../job/job.js';
import type { BatchSummary } from '../../pipeline/tasks/steps.js';
import { interruptSignal } from '../exit.js';
import { delayOptimiser } from '../optimiser.js';
import { dayOption, examples, integerOption, withDayRange, withOutput } from '../options.js';
import { type OutputOptions, outputFormatOf, printTable } from '../output/print.js';
import { withProgress } from '../progress.js';
import { note } from '../terminal.js';

interface Flags extends OutputOptions {
  date?: string;
  from?: string;
  to?: string;
  workers?: number;
  force?: boolean;
  dryRun?: boolean;
  remote?: boolean;
}

async function printPlan(job: Job, flags: Flags): Promise<void> {
  const { dryRun } = await import('../../drivers/local/dry-run.js');
  const plan = await dryRun(job, flags);
  await printTable(plan, flags);
  const { batches, inputBytes, estimatedSeconds, estimatedDollars } = plan.total;
  const total =
    `Total: ${plural(batches, 'batch', 'batches')} to run, ${describeBytes(inputBytes)}, ` +
    `about ${describeSeconds(estimatedSeconds)} and $${grouped(estimatedDollars.toFixed(estimatedDollars < 0.1 ? 4 : 2))}.`;
  note([...(plan.rows.length > 1 ? [total] : []), ...plan.assumptions].join('\n'));
}

async function runAndPrint(job: Job, flags: Flags): Promise<void> {
  const run = flags.remote
    ? (await import('../../drivers/remote/run.js')).runRemote
    : (await import('../../drivers/local/run.js')).run;
  const { batchTable } = await import('../batch-table.js');
  const print = (summaries: BatchSummary[]): Promise<void> =>
    printTable(batchTable(summaries, { brief: outputFormatOf(flags) === 'table' }), flags);
  const finished: BatchSummary[] = [];
  const onBatch = (summary: BatchSummary): void => void finished.push(summary);
  const { date, from, to, workers, force } = flags;
  const options = { date, from, to, workers, force, onBatch, signal: interruptSignal() };
  const summaries = await withProgress((onProgress) => run(job, { ...options, onProgress })).catch(async (error) => {
    // A backfill that lost one day has still published the others.
    if (finished.length > 0) await print(finished);
    throw error;
  });
  await print(summaries);
}

export function runCommand(): Command {
  const command = new Command('run')
    .summary("read a job's input and store its sketches")
    .description(
      "Read a job's input and store its sketches. A batch whose input and job have not changed is left as it is. " +
        'With a date in input.path, or input.batchBy, the batch is yesterday unless one is given.',
    )
    .argument('<job>', 'the job file')
    .addOption(dayOption('--date', 'the batch to run, as YYYY-MM-DD').conflicts(['from', 'to']));
  withDayRange(command)
    .addOption(integerOption('--workers <n>', 'threads to use; one per core by default'))
    .option('--force', 'run a batch even if nothing has changed')
    .option('--dry-run', 'show the tasks, bytes and cost on Lambda, and write nothing')
    .addOption(new Option('--remote', 'run on the deployed stack, and follow it').conflicts('workers'));
  return withOutput(command)
    .addHelpText(
      'after',
      examples({
        'One day': 'run job.json --date 2026-03-01',
        'What would a backfill cost?': 'run job.json --from 2026-01-01 --to 2026-03-31 --dry-run',
        'Backfill on Lambda': 'run job.json --from 2026-01-01 --to 2026-03-31 --remote',
      }),
    )
    .action(async (path: string, flags: Flags) => {
      const { loadJob } = await import('../../job/job.js');
      if (!flags.dryRun && !flags.remote) delayOptimiser();
      await (flags.dryRun ? printPlan : runAndPrint)(loadJob(path), flags);
    });
}
