import { Command, Option } from 'commander';
import { ALL_PERIODS } from '../../job/schema.js';
import { DEFAULT_DISTINCT_TYPE } from '../../metrics/index.js';
import type { RetentionOptions } from '../../query/options.js';
import { examples } from '../options.js';
import { printAnswer, type QuestionFlags, scopeOf, withQuestion } from '../question.js';

export function retentionCommand(): Command {
  const command = new Command('retention')
    .summary("how many of each period's ids return later")
    .description('For the ids seen in each period, count how many are seen again in each later one.')
    .addOption(new Option('--by <period>', 'the length of a period').choices(ALL_PERIODS).default('week'))
    .option('--metric <name>', `a distinct metric; the job's first ${DEFAULT_DISTINCT_TYPE} metric by default`)
    .option('--new', "keep only a cohort's first-time ids")
    .option('--start <filter>', 'the events that put an id in a cohort; all by default')
    .option('--return <filter>', 'the events that count as coming back; all by default');
  return withQuestion(command)
    .addHelpText(
      'after',
      examples({
        'Week on week': 'retention job.json --by week',
        'Day by day, on phones': `retention job.json --by day --from 2026-03-01 --where "device = 'phone'"`,
        'Who orders after signing up?': `retention job.json --new --start "event = 'Signed Up'" --return "event = 'Order Completed'"`,
      }),
    )
    .action(async (path: string, flags: QuestionFlags & RetentionOptions) => {
      const { by, metric, start } = flags;
      const options = { ...scopeOf(flags), by, metric, new: flags.new, start, return: flags.return };
      const job = (await import('../../job/job.js')).loadJob(path);
      const ask = flags.remote
        ? (await import('../../drivers/remote/questions/ask.js')).retentionRemote
        : (await import('../../query/retention.js')).retention;
      await printAnswer(await ask(job, options), flags);
    });
}
