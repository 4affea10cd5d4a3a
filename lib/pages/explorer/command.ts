/** The command line that asks a question, for a POSIX shell. */
import type { QuestionEvent } from '../../drivers/remote/questions/event.js';
import type { WeekStart } from '../../job/schema.js';
import type { NamedSet } from '../../query/options.js';

/** What every command of one explorer has in common. */
export interface Invocation {
  jobFile: string;
  /** If it is not the job's own. */
  weekStart?: WeekStart;
  flags: string[];
}

/** Double quotes are the easier to read round SQL, and are used where a shell would expand nothing inside them. */
export function shellWord(word: string): string {
  if (/^[\w./,:@+-][\w./,:@+=-]*$/.test(word)) return word;
  return /["$`\\!]/.test(word) ? `'${word.replaceAll("'", "'\\''")}'` : `"${word}"`;
}

/** As the command's flags take a list of names. */
function listed(names: readonly unknown[]): string {
  const spell = (name: string): string => (/[",]|^\s|\s$/.test(name) ? `"${name.replaceAll('"', '""')}"` : name);
  return names.map(String).map(spell).join(',');
}

function flagsOf([option, value]: [string, unknown]): string[] {
  if (value === undefined || value === false) return [];
  if (option === 'sets') return (value as NamedSet[]).flatMap(({ name, where }) => ['--set', `${name}=${where ?? ''}`]);
  const flag = option === 'metrics' ? '--metric' : `--${option.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
  if (value === true) return [flag];
  return [flag, Array.isArray(value) ? listed(value) : String(value)];
}

export function commandLine(
  { jobFile, flags }: Invocation,
  command: string,
  options: QuestionEvent['options'] = {},
): string {
  const path = jobFile.startsWith('-') ? `./${jobFile}` : jobFile;
  return ['sketchtree', command, path, ...Object.entries(options).flatMap(flagsOf), ...flags].map(shellWord).join(' ');
}
