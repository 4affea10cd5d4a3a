import { Command } from 'commander';
import { quote, UsageError } from '../../common/errors.js';
import { wholeNumbersIn } from '../../common/numbers.js';
import type { FrequencyOptions } from '../../query/options.js';
import { examples, listOption } from '../options.js';
import { printAnswer, type QuestionFlags, scopeOf, withQuestion } from '../question.js';

function addNumbers(text: string, earlier: number[] = []): number[] {
  const numbers = wholeNumbersIn(text);
  if (numbers) return [...earlier, ...numbers];
  throw new UsageError(`--at-least takes whole numbers up to 2^53 - 1, such as 1,2,5,10, not ${quote(text)}.`);
}

export function frequencyCommand(): Command {
  const command = new Command('frequency')
    .summary('how many ids came at least so often')
    .description(
      'Count the ids whose number is at least each of --at-least. For a tuple metric that is the stored number, such ' +
        'as events or cents; for a theta metric it is days active.',
    )
    .option('--at-least <numbers>', 'a row for each; 1,2,5,10 by default', addNumbers)
    .addOption(listOption('--by <names>', 'group by dimensions, and by day, week, month, quarter or year'))
    .option('--metric <name>', "the job's first tuple metric by default, or else its first theta one");
  return withQuestion(command)
    .addHelpText(
      'after',
      examples({
        'Days active in March': 'frequency job.json --metric users --from 2026-03-01 --to 2026-03-31 --at-least 1,7,21',
        'Heavy users in each country': 'frequency job.json --at-least 10 --by country',
      }),
    )
    .action(async (path: string, flags: QuestionFlags & FrequencyOptions) => {
      const { by, metric, atLeast } = flags;
      const job = (await import('../../job/job.js')).loadJob(path);
      const ask = flags.remote
        ? (await import('../../drivers/remote/questions/ask.js')).frequencyRemote
        : (await import('../../query/frequency.js')).frequency;
      await printAnswer(await ask(job, { ...scopeOf(flags), by, metric, atLeast }), flags);
    });
}
