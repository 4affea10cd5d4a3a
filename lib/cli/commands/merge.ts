import { Command } from 'commander';
import type { MergeOptions } from '../merge-files.js';
import { examples, formatOption, integerOption, outOption } from '../options.js';
import { type OutputFormat, printTable } from '../output/print.js';

export function mergeCommand(): Command {
  return new Command('merge')
    .summary('combine serialised sketches from any system')
    .description(
      'Combine Theta, Tuple, HLL or pg-hll sketches, one a file, in binary, base64 or hex. "-" is standard input.',
    )
    .argument('<files...>', 'the sketches, on disk or in S3')
    .option('--intersect', 'count the ids that are in all of them, not in any')
    .addOption(integerOption('--lg-k <n>', 'fold the sketches down to this size first'))
    .addOption(integerOption('--seed <n>', 'hash seed of the Theta sketches, if it is not 9001', 0))
    .addOption(outOption('write the resulting sketch here, in binary'))
    .addOption(formatOption().choices(['table', 'json', 'csv']))
    .addHelpText(
      'after',
      examples({
        'Count the ids in a sketch': 'merge monday.sk',
        'Keep the union of two': 'merge monday.sk tuesday.sk --out both.sk',
        'Count the ids that they share': 'merge monday.sk tuesday.sk --intersect',
      }),
    )
    .action(async (files: string[], options: MergeOptions & { format?: OutputFormat }) => {
      const { mergeFiles } = await import('../merge-files.js');
      await printTable(await mergeFiles(files, options), { format: options.format });
    });
}
