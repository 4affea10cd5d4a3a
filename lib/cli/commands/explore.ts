import { once } from 'node:events';
import { Command } from 'commander';
import type { ExploreOptions } from '../../pages/explorer/server/server.js';
import { interruptSignal } from '../exit.js';
import { examples, integerOption } from '../options.js';
import { weekStartOption } from '../question.js';
import { note } from '../terminal.js';

async function explore(jobFile: string, options: ExploreOptions, command: Command): Promise<void> {
  const [{ loadJob }, { startExplorer }] = await Promise.all([
    import('../../job/job.js'),
    import('../../pages/explorer/server/server.js'),
  ]);
  const { profile, region, endpointUrl } = command.optsWithGlobals<Record<string, string | undefined>>();
  const awsFlags = Object.entries({ '--profile': profile, '--region': region, '--endpoint-url': endpointUrl }).flatMap(
    ([flag, value]) => (value ? [flag, value] : []),
  );
  const { url, close } = await startExplorer(loadJob(jobFile), { ...options, jobFile }, awsFlags);
  const interrupted = once(interruptSignal(), 'abort');
  process.stdout.write(`${url}\n`);
  note('Open this address in a browser. Ctrl-C stops the explorer.');
  await interrupted;
  await close();
}

export function exploreCommand(): Command {
  return new Command('explore')
    .summary('ask the stored sketches in a browser')
    .description(
      'Serve a page for trends, top values, comparisons, growth, retention, frequency and overlap, and print its ' +
        'address. It only reads, and only this machine can reach it.',
    )
    .argument('<job>', 'the job file')
    .addOption(integerOption('--port <n>', 'the port to listen on; 0 takes any free one', 0))
    .addOption(weekStartOption())
    .option('--remote', 'ask the deployed query function')
    .addHelpText(
      'after',
      examples({
        'Read the store from here': 'explore job.json',
        'Let the deployed function do the merging': 'explore job.json --remote',
      }),
    )
    .action(explore);
}
