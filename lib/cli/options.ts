import { type Command, Option } from 'commander';
import { checkDay } from '../common/days.js';
import { quote, UsageError } from '../common/errors.js';
import { INPUT_FORMATS } from '../job/input-options.js';
import { checkLocation } from '../storage/location.js';
import { OUTPUT_FORMATS, outputFormatOf } from './output/print.js';
import { paint } from './terminal.js';

/** For `addHelpText('after', …)`. Each key says what its command line (without `sketchtree`) is for. */
export function examples(commandsByPurpose: Record<string, string>): string {
  const entries = Object.entries(commandsByPurpose).map(
    ([purpose, line]) => `  ${paint(process.stdout, 'dim', `# ${purpose}`)}\n  sketchtree ${line}`,
  );
  return `\n${paint(process.stdout, 'bold', 'Examples:')}\n${entries.join('\n\n')}`;
}

export function dayOption(flag: string, description: string): Option {
  return new Option(`${flag} <day>`, description).argParser((text) => checkDay(text, flag));
}

/** `flags` is as commander writes them: `--top <n>`. */
export function integerOption(flags: string, description: string, least = 1): Option {
  const option = new Option(flags, description);
  return option.argParser((text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new UsageError(`${option.long} must be a whole number, ${least} or more, not ${quote(text)}.`);
  });
}

/** A name in double quotes, as CSV writes one, or else all up to the next comma. */
const LISTED_NAME = /\s*"((?:[^"]|"")*)"\s*,|([^,]*),/gy;

/** Takes names separated by commas, and may be repeated. */
export function listOption(flags: string, description: string): Option {
  const option = new Option(flags, description);
  return option.argParser((text, earlier: string[] = []) => {
    const names = [...`${text},`.matchAll(LISTED_NAME)].map(
      ([, quoted, bare = '']) => quoted?.replaceAll('""', '"') ?? bare.trim(),
    );
    if (names.includes('')) throw new UsageError(`${option.long} has an empty name in ${quote(text)}.`);
    return [...earlier, ...names];
  });
}

/** Adds `--from` and `--to`. */
export function withDayRange(command: Command): Command {
  return command
    .addOption(dayOption('--from', 'first day, as YYYY-MM-DD'))
    .addOption(dayOption('--to', 'last day, which is included'));
}

/** A tab is hard to type in a shell. */
const spelledTab = (text: string): string => (text === '\\t' ? '\t' : text);

/** Adds the flags that say how input is read, where it cannot be detected. */
export function withInputFlags(command: Command): Command {
  return command
    .addOption(new Option('--input-format <format>', 'detected by default').choices(INPUT_FORMATS))
    .addOption(listOption('--columns <names>', 'names for a file with no header'))
    .option('--separator <character>', 'the character between fields; detected by default', spelledTab)
    .option('--requester-pays', 'accept the charges for reading a Requester Pays bucket')
    .option('--encoding <name>', 'such as windows-1252; detected by default')
    .addOption(new Option('--decimal <mark>', 'the decimal mark in numbers; detected by default').choices(['.', ',']))
    .option('--log-format <format>', 'an Apache LogFormat or nginx log_format string')
    .option('--unnest <path>', 'a list whose items are the rows')
    .addOption(listOption('--nulls <texts>', 'texts that mean null'));
}

export function outOption(description: string): Option {
  return new Option('--out <file>', description).argParser((text) => {
    // Other tools mean standard output by a dash, and an unset shell variable gives nothing at all.
    if (text === '' || text === '-') throw new UsageError(`--out must name a file, not ${quote(text)}.`);
    return checkLocation(text, '--out');
  });
}

export function formatOption(): Option {
  return new Option('--format <format>', 'how to print the result; a table by default').choices(OUTPUT_FORMATS);
}

/** Adds the flags that `printTable` takes, and checks them before any work is done. */
export function withOutput(command: Command): Command {
  return command
    .addOption(formatOption())
    .addOption(outOption('write the result here; its extension implies --format'))
    .option('--verbatim', 'in CSV, keep text that a spreadsheet would run as a formula')
    .hook('preAction', () => void outputFormatOf(command.opts()));
}
