import { Command } from 'commander';
import { examples, integerOption, withOutput } from '../options.js';
import { type OutputOptions, printTable } from '../output/print.js';

interface Flags extends OutputOptions {
  olderThanHours?: number;
  dryRun?: boolean;
}

export function gcCommand(): Command {
  const command = new Command('gc')
    .summary('remove stored files that nothing needs any more')
    .description('Remove what no published batch, running job or recent reader needs: replaced data and failed work.')
    .argument('<job>', 'the job file')
    .addOption(integerOption('--older-than-hours <n>', 'keep what was in use more recently; 24 by default', 0))
    .option('--dry-run', 'show what would go, and remove nothing');
  return withOutput(command)
    .addHelpText('after', examples({ 'Look first': 'gc job.json --dry-run', 'Then remove': 'gc job.json' }))
    .action(async (path: string, flags: Flags) => {
      const [{ loadJob }, { gc }] = await Promise.all([import('../../job/job.js'), import('../../store/gc.js')]);
      await printTable(await gc(loadJob(path), flags), flags);
    });
}
