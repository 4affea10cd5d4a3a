import { Command } from 'commander';
import { DEFAULT_DISTINCT_TYPE } from '../../metrics/index.js';
import type { OverlapOptions } from '../../query/options.js';
import { examples, integerOption } from '../options.js';
import { printAnswer, type QuestionFlags, scopeOf, withQuestion } from '../question.js';

export function overlapCommand(): Command {
  const command = new Command('overlap')
    .summary("ids in common between every two of a dimension's values")
    .description('For every two values of a dimension, count the ids that both have, with their Jaccard index.')
    .requiredOption('--by <name>', 'the dimension whose values are paired; or a period, such as week')
    .option('--metric <name>', `a ${DEFAULT_DISTINCT_TYPE} metric; the job's first by default`)
    .addOption(integerOption('--top <n>', 'keep the pairs with the most in common'));
  return withQuestion(command)
    .addHelpText(
      'after',
      examples({
        'Which words share the most users?': 'overlap job.json --by token --metric users --top 20',
        'Among a few values': `overlap job.json --by token --where "token in ('laptop', 'phone', 'garden')"`,
      }),
    )
    .action(async (path: string, flags: QuestionFlags & OverlapOptions) => {
      const { by, metric, top } = flags;
      const job = (await import('../../job/job.js')).loadJob(path);
      const ask = flags.remote
        ? (await import('../../drivers/remote/questions/ask.js')).overlapRemote
        : (await import('../../query/overlap.js')).overlap;
      await printAnswer(await ask(job, { ...scopeOf(flags), by, metric, top }), flags);
    });
}
