import { createReadStream, statSync } from 'node:fs';
import { Command, Option } from 'commander';
import { quote, UsageError } from '../../common/errors.js';
import type { Table } from '../../common/table.js';
import type { CountOptions } from '../../drivers/local/count.js';
import { DEFAULT_DISTINCT_TYPE, distinctTypes } from '../../metrics/index.js';
import { ID_TYPES } from '../../sketches/settings.js';
import { interruptSignal } from '../exit.js';
import { delayOptimiser } from '../optimiser.js';
import { examples, integerOption, listOption, withInputFlags, withOutput } from '../options.js';
import { type OutputOptions, printTable } from '../output/print.js';
import { withProgress } from '../progress.js';
import { weekStartOption } from '../question.js';

const STANDARD_INPUT = '-';

/** A pipe has a name when the shell writes `<(command)`, or the user `/dev/stdin`. */
function isPipe(path: string): boolean {
  try {
    const stats = statSync(path);
    return stats.isFIFO() || stats.isSocket();
  } catch {
    return false;
  }
}

async function countInput(path: string | undefined, options: CountOptions): Promise<Table> {
  const signal = interruptSignal();
  const { count } = await import('../../drivers/local/count.js');
  const countPath = (input: string): Promise<Table> =>
    withProgress((onProgress) => count(input, { ...options, signal, onProgress }));
  if (path === undefined && process.stdin.isTTY) throw new UsageError('Name the events to count, or pipe them in.');
  const piped = path === undefined || path === STANDARD_INPUT || path === '/dev/stdin';
  if (!piped && !isPipe(path)) return countPath(path);
  const { withStreamAsFile } = await import('../standard-input.js');
  const stream = piped ? process.stdin : createReadStream(path);
  return withStreamAsFile({ stream, streamName: piped ? 'standard input' : path, signal }, countPath);
}

function addDerived(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, expression] = /^\s*([^=]*[^=\s])\s*=(.*)$/s.exec(text) ?? [];
  if (!name || !expression?.trim()) throw new UsageError(`--derive takes NAME=EXPRESSION, not ${quote(text)}.`);
  if (Object.hasOwn(earlier, name)) throw new UsageError(`--derive names ${quote(name)} twice.`);
  return { ...earlier, [name]: expression };
}

export function countCommand(): Command {
  const command = new Command('count')
    .summary('count distinct ids in one go, with no job file')
    .description('Count distinct ids in one go: no job file, and nothing is stored. The result is named "uniques".')
    .argument('[path]', 'a file, folder, quoted glob or s3:// prefix; standard input if absent or -')
    .requiredOption('--id <column>', 'the column that holds the ids')
    .addOption(listOption('--by <names>', 'columns to group by; with --time, also day, week, month, quarter or year'))
    .option('--where <filter>', 'count only the rows that match, in the syntax of SQL')
    .option('--derive <name=expression>', 'a new column, made by an expression; may be repeated', addDerived)
    .option('--time <column>', 'the column that puts a row on a day')
    .option('--zone <name>', 'the zone that days are cut in; UTC by default')
    .addOption(weekStartOption())
    .option('--time-format <format>', 'how times are written; detected by default')
    .addOption(new Option('--type <type>', `the sketch; ${DEFAULT_DISTINCT_TYPE} by default`).choices(distinctTypes()))
    .addOption(integerOption('--lg-k <n>', "the sketch's size, as a power of two; 12 by default"))
    .addOption(new Option('--id-type <type>', 'how ids are hashed; string by default').choices(ID_TYPES));
  withInputFlags(command)
    .addOption(integerOption('--max-bad-rows <n>', 'how many malformed rows to skip; none by default', 0))
    .addOption(integerOption('--workers <n>', 'threads to use; one per core by default'))
    .option('--sketches', "add each row's sketch");
  return withOutput(command)
    .addHelpText(
      'after',
      examples({
        'Users by country and device': 'count events/ --id user_id --by country,device',
        'Daily users, from a larger HLL sketch': 'count events/ --id user_id --time ts --by day --type hll --lg-k 14',
        'Users by a derived column': 'count events/ --id user_id --derive "host=url_extract_host(url)" --by host',
        'Distinct lines on standard input': 'count --input-format lines --id line < ids.txt',
      }),
    )
    .action(async (path: string | undefined, { format, out, verbatim, ...options }: CountOptions & OutputOptions) => {
      delayOptimiser();
      await printTable(await countInput(path, options), { format, out, verbatim });
    });
}
