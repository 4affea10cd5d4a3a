import { Command } from 'commander';
import type { InitOptions } from '../init/init.js';
import { examples, outOption, withInputFlags } from '../options.js';
import { printableLines } from '../terminal.js';

export function initCommand(): Command {
  const command = new Command('init')
    .summary('sample some events and write a job file for them')
    .description('Sample some events, write a job file for them, and show what was guessed and a first answer.')
    .argument('<path>', 'a file, folder, quoted glob or s3:// prefix')
    .addOption(outOption('the job file to write').default('job.json'))
    .option('--store <location>', 'the folder or s3:// prefix for the sketches; beside the job file by default')
    .option('--time-format <format>', 'how times are written; detected by default')
    .option('--force', 'replace the job file if it exists');
  return withInputFlags(command)
    .addHelpText(
      'after',
      examples({
        'Events on disk': 'init events/',
        'Events in S3, for a job to deploy': 'init s3://logs/events/ --store s3://analytics/sketches/web',
      }),
    )
    .action(async (path: string, options: InitOptions) => {
      const { init } = await import('../init/init.js');
      process.stdout.write(`${printableLines(await init(path, options))}\n`);
    });
}
