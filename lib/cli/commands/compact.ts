import { Command, Option } from 'commander';
import { interruptSignal } from '../exit.js';
import { examples, integerOption, withOutput } from '../options.js';
import { type OutputOptions, printTable } from '../output/print.js';
import { withProgress } from '../progress.js';

interface Flags extends OutputOptions {
  workers?: number;
  remote?: boolean;
}

export function compactCommand(): Command {
  const command = new Command('compact')
    .summary('make the segments that keep long questions quick')
    .description(
      'Make the segments that the store lacks, and list them. Runs do this by themselves: it is for a store that an ' +
        'older release wrote, or after a failure. No answer changes.',
    )
    .argument('<job>', 'the job file')
    .addOption(integerOption('--workers <n>', 'threads to use; one per core by default'))
    .addOption(new Option('--remote', 'compact on the deployed stack, and wait for it').conflicts('workers'));
  return withOutput(command)
    .addHelpText(
      'after',
      examples({ 'After an upgrade': 'compact job.json', 'On Lambda': 'compact job.json --remote' }),
    )
    .action(async (path: string, flags: Flags) => {
      const job = (await import('../../job/job.js')).loadJob(path);
      const compact = flags.remote
        ? (await import('../../drivers/remote/run.js')).compactRemote
        : (await import('../../drivers/local/run.js')).compact;
      const options = { workers: flags.workers, signal: interruptSignal() };
      await printTable(await withProgress((onProgress) => compact(job, { ...options, onProgress })), flags);
    });
}
