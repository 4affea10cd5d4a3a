/** The command line that does what a library call does, for a POSIX shell. */

export interface Invocation {
  jobFile: string;
  /** They follow those of the call's options. */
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
  if (option === 'sets')
    return (value as { name: string; where?: string }[]).flatMap(({ name, where }) => [
      '--set',
      `${name}=${where ?? ''}`,
    ]);
  const flag = option === 'metrics' ? '--metric' : `--${option.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
  if (value === true) return [flag];
  return [flag, Array.isArray(value) ? listed(value) : String(value)];
}

export function commandLine({ jobFile, flags }: Invocation, command: string, options: object = {}): string {
  const path = jobFile.startsWith('-') ? `./${jobFile}` : jobFile;
  return ['sketchtree', command, path, ...Object.entries(options).flatMap(flagsOf), ...flags].map(shellWord).join(' ');
}
