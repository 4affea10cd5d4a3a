/** What the commands that ask a question of the store have in common. */
import { type Command, Option } from 'commander';
import { quote } from '../common/errors.js';
import { describeBytes, grouped, plural } from '../common/numbers.js';
import { WEEK_STARTS } from '../job/schema.js';
import type { Answer, Explanation } from '../query/answer/answer.js';
import type { Scope } from '../query/options.js';
import { withDayRange, withOutput } from './options.js';
import { type OutputOptions, printTable } from './output/print.js';
import { note } from './terminal.js';

export interface QuestionFlags extends Scope, OutputOptions {
  explain?: boolean;
  remote?: boolean;
}

export function weekStartOption(): Option {
  const description = "the first day of a week; by default the job's, or else monday";
  return new Option('--week-start <day>', description).choices(WEEK_STARTS);
}

export function scopeOf({ from, to, where, weekStart }: QuestionFlags): Scope {
  return { from, to, where, weekStart };
}

export function withQuestion(command: Command): Command {
  withDayRange(command.argument('<job>', 'the job file'))
    .option('--where <filter>', "keep events that match this SQL, such as \"country in ('FR', 'DE')\"")
    .addOption(weekStartOption())
    .option('--explain', 'say on standard error what was read')
    .option('--remote', 'ask the deployed query function');
  return withOutput(command);
}

export async function printAnswer(answer: Answer, flags: QuestionFlags): Promise<void> {
  if (flags.explain) note(explanationLines(answer.explanation).join('\n'));
  await printTable(answer, flags);
}

function explanationLines(explanation: Explanation): string[] {
  const { grains, segments, files, rowGroups, keys, columns, reads, bytesRead, passes, helpers } = explanation;
  const tally = ({ read, skipped }: Explanation['files']) => `${grouped(read)} read, ${grouped(skipped)} skipped`;
  const lines = [
    ...grains.map(({ dimensions, batches }) => [
      'grouping',
      `[${dimensions.map(quote).join(', ')}] in ${plural(batches, 'batch', 'batches')}`,
    ]),
    ...(segments > 0 ? [['segments', grouped(segments)]] : []),
    ['files', tally(files)],
    ['row groups', `${tally(rowGroups)}; ${plural(keys, 'key')}`],
    ['columns', columns.map(quote).join(', ') || 'none'],
    ['bytes read', `${describeBytes(bytesRead)} in ${plural(reads, 'range')}`],
    ...(passes > 1 ? [['passes', `${passes}, since the groups did not fit in memory at once`]] : []),
    ...(helpers > 0 ? [['helpers', plural(helpers, 'further invocation')]] : []),
  ];
  return lines.map(([label = '', text]) => `${label.padEnd(12)}${text}`);
}
