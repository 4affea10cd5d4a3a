import { Command } from 'commander';
import { examples, withDayRange, withOutput } from '../options.js';
import { type OutputOptions, printTable } from '../output/print.js';

interface Flags extends OutputOptions {
  from?: string;
  to?: string;
}

export function statusCommand(): Command {
  const command = new Command('status')
    .summary('list the batches that are present, missing or failed')
    .description('List the batches that are present, missing or failed, with their rows, keys, bytes and duration.')
    .argument('<job>', 'the job file');
  return withOutput(withDayRange(command))
    .addHelpText(
      'after',
      examples({
        'Every batch': 'status job.json',
        'Is March whole?': 'status job.json --from 2026-03-01 --to 2026-03-31',
      }),
    )
    .action(async (path: string, flags: Flags) => {
      const [{ loadJob }, { status }] = await Promise.all([
        import('../../job/job.js'),
        import('../../store/status.js'),
      ]);
      await printTable(await status(loadJob(path), flags), flags);
    });
}
