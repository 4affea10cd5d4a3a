import { Command } from 'commander';
import { DEFAULT_DISTINCT_TYPE } from '../../metrics/index.js';
import type { GrowthOptions } from '../../query/options.js';
import { examples, listOption } from '../options.js';
import { printAnswer, type QuestionFlags, scopeOf, withQuestion } from '../question.js';

export function growthCommand(): Command {
  const command = new Command('growth')
    .summary('who is new, who stayed, who came back and who left')
    .description(
      "Split each period's ids into new, retained and resurrected, and count the dormant: those that only the period " +
        'before has. Days before --from count as history.',
    )
    .addOption(listOption('--by <names>', 'one of day, week, month, quarter and year, and dimensions; week by default'))
    .option('--metric <name>', `a ${DEFAULT_DISTINCT_TYPE} metric; the job's first by default`);
  return withQuestion(command)
    .addHelpText(
      'after',
      examples({
        'Week on week': 'growth job.json --by week',
        'Month on month in each country': 'growth job.json --by country,month --from 2026-03-01',
      }),
    )
    .action(async (path: string, flags: QuestionFlags & GrowthOptions) => {
      const { by, metric } = flags;
      const job = (await import('../../job/job.js')).loadJob(path);
      const ask = flags.remote
        ? (await import('../../drivers/remote/questions/ask.js')).growthRemote
        : (await import('../../query/growth.js')).growth;
      await printAnswer(await ask(job, { ...scopeOf(flags), by, metric }), flags);
    });
}
