import { inspect } from 'node:util';
import { CommanderError } from 'commander';
import { messageOf, SketchtreeError, UsageError } from '../common/errors.js';
import { paint, printableLines } from './terminal.js';

const EXIT_FAILED = 1;
const EXIT_USAGE = 2;
/** As a shell reports them: 128 plus the signal's number. */
const SIGNAL_EXIT_CODES = { SIGINT: 130, SIGTERM: 143 } as const;
const CLEAN_UP_MILLISECONDS = 3000;
const QUOTING_ADVICE = 'Put quotes round a glob or a filter, so that the shell leaves it whole.\n';

let signalExitCode: number | undefined;

export function exitCodeOf(error: unknown): number {
  if (signalExitCode) return signalExitCode;
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_USAGE;
  return error instanceof UsageError ? EXIT_USAGE : EXIT_FAILED;
}

/** The text for standard error. Commander has already printed its own complaints. */
export function explainFailure(error: unknown, withStack: boolean): string {
  if (error instanceof CommanderError) return error.code === 'commander.excessArguments' ? QUOTING_ADVICE : '';
  if (signalExitCode) return 'Stopped.\n';
  const label = paint(process.stderr, 'red', 'error:');
  if (withStack) return `${label} ${printableLines(inspect(error))}\n`;
  const advice = error instanceof SketchtreeError ? '' : '\nAdd --debug to see where this came from.';
  return `${label} ${printableLines(messageOf(error))}${advice}\n`;
}

/** Aborts on Ctrl-C, so that the work can clean up. A second Ctrl-C, or a slow clean-up, ends the process. */
export function interruptSignal(): AbortSignal {
  const controller = new AbortController();
  for (const [signal, code] of Object.entries(SIGNAL_EXIT_CODES)) {
    process.on(signal, () => {
      if (signalExitCode) process.exit(code);
      signalExitCode = code;
      controller.abort();
      setTimeout(() => process.exit(code), CLEAN_UP_MILLISECONDS).unref();
    });
  }
  return controller.signal;
}

/** A reader such as `head` has all that it wanted, which is no failure. */
export function stopQuietlyOnClosedPipe(): void {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') process.exit(0);
    process.stderr.write(`error: Cannot write the output: ${error.message}\n`, () => process.exit(EXIT_FAILED));
  });
  // Losing the warnings' reader is no reason to abandon a run.
  process.stderr.on('error', () => {});
}
