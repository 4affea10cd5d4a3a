import { Command } from 'commander';
import { quote, UsageError } from '../../common/errors.js';
import type { NamedSet, QueryOptions } from '../../query/options.js';
import { examples, integerOption, listOption } from '../options.js';
import { printAnswer, type QuestionFlags, scopeOf, withQuestion } from '../question.js';

interface Flags extends QuestionFlags, Omit<QueryOptions, 'metrics' | 'sets'> {
  metric?: string[];
  set?: NamedSet[];
}

const SET = /^\s*([\p{L}\p{M}\p{N}_]+)\s*(?::([^=]+))?=(.*)$/su;

function addSet(text: string, earlier: NamedSet[] = []): NamedSet[] {
  const [, name, metric, where] = SET.exec(text) ?? [];
  if (name) return [...earlier, { name, metric: metric?.trim(), where }];
  throw new UsageError(
    `--set must be NAME=FILTER or NAME:METRIC=FILTER, with a name of letters, digits and _, not ${quote(text)}.`,
  );
}

export function queryCommand(): Command {
  const command = new Command('query')
    .summary('count from the stored sketches')
    .description('Merge the stored sketches of a job, by any range of days, filter and grouping.')
    .addOption(listOption('--by <names>', 'group by dimensions, and by day, week, month, quarter or year'))
    .addOption(listOption('--metric <names>', 'the metrics to show; all by default'))
    .addOption(integerOption('--top <n>', 'keep the rows in which the first metric is largest'))
    .addOption(integerOption('--window <n>', 'let each row cover the last n periods of --by'))
    .option('--cumulative', 'let each row cover all from --from up to its own period')
    .option('--set <name=filter>', 'name a set of ids; write name:metric=filter to give it its own metric', addSet)
    .option('--expr <expression>', 'combine the sets with | (either), & (both), - (but not) and brackets')
    .option('--sketches', 'add the serialised sketches');
  return withQuestion(command)
    .addHelpText(
      'after',
      examples({
        'The ten largest countries in March': 'query job.json --from 2026-03-01 --to 2026-03-31 --by country --top 10',
        'Weekly actives, for each day': 'query job.json --by day --window 7',
        'Users so far, day by day': 'query job.json --from 2026-03-01 --by day --cumulative',
        'Who looked at both?': `query job.json --set "a=token = 'laptop'" --set "b=token = 'phone'" --expr "a & b"`,
        'Visitors who are not buyers': 'query job.json --set v:visitors= --set b:buyers= --expr "v - b"',
      }),
    )
    .action(async (path: string, flags: Flags) => {
      const { by, metric: metrics, top, window, cumulative, set: sets, expr, sketches } = flags;
      const job = (await import('../../job/job.js')).loadJob(path);
      const ask = flags.remote
        ? (await import('../../drivers/remote/questions/ask.js')).queryRemote
        : (await import('../../query/query.js')).query;
      await printAnswer(
        await ask(job, { ...scopeOf(flags), by, metrics, top, window, cumulative, sets, expr, sketches }),
        flags,
      );
    });
}
