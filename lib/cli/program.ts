import { Command } from 'commander';
import metadata from '../../package.json' with { type: 'json' };
import { quote, UsageError } from '../common/errors.js';
import { compactCommand } from './commands/compact.js';
import { countCommand } from './commands/count.js';
import { exploreCommand } from './commands/explore.js';
import { frequencyCommand } from './commands/frequency.js';
import { gcCommand } from './commands/gc.js';
import { growthCommand } from './commands/growth.js';
import { initCommand } from './commands/init.js';
import { mergeCommand } from './commands/merge.js';
import { overlapCommand } from './commands/overlap.js';
import { queryCommand } from './commands/query.js';
import { reportCommand } from './commands/report.js';
import { retentionCommand } from './commands/retention.js';
import { runCommand } from './commands/run.js';
import { statusCommand } from './commands/status.js';
import { examples } from './options.js';
import { paint, showsColour } from './terminal.js';

/** A command's file holds its flags and its help; its action imports the work, which keeps start-up short. */
const COMMANDS: (() => Command)[] = [
  countCommand,
  initCommand,
  runCommand,
  queryCommand,
  overlapCommand,
  retentionCommand,
  growthCommand,
  frequencyCommand,
  mergeCommand,
  reportCommand,
  exploreCommand,
  statusCommand,
  compactCommand,
  gcCommand,
];

interface AwsOptions {
  profile?: string;
  region?: string;
  endpointUrl?: string;
}

/** The SDK reads its settings from the environment, in every worker thread too. */
function applyAwsOptions({ profile, region, endpointUrl }: AwsOptions): void {
  const { env } = process;
  if (profile) env.AWS_PROFILE = profile;
  // As in the AWS CLI, keys in the environment win over AWS_PROFILE, but not over --profile.
  if (profile) for (const name of ['ACCESS_KEY_ID', 'SECRET_ACCESS_KEY', 'SESSION_TOKEN']) delete env[`AWS_${name}`];
  if (region) env.AWS_REGION = region;
  if (endpointUrl) env.AWS_ENDPOINT_URL = endpointUrl;
}

/** The last of a repeated flag would win in silence. A flag that gathers its values may be repeated. */
function refuseRepeats(command: Command): void {
  for (const option of command.options) {
    let earlier: unknown;
    command.on(`option:${option.name()}`, () => {
      const value: unknown = command.getOptionValue(option.attributeName());
      if (earlier !== undefined && earlier !== value && typeof value !== 'object') {
        const both = `${quote(String(earlier))} and ${quote(String(value))}`;
        const advice = option.long === '--where' ? 'Join the filters with "and".' : 'It takes one value.';
        throw new UsageError(`${option.long} is given twice, as ${both}. ${advice}`);
      }
      earlier = value;
    });
  }
}

export function createProgram(): Command {
  const program = new Command('sketchtree')
    .description('Distinct counts over event data, on disk or in S3, from small sketches that merge.')
    .option('--profile <name>', 'AWS profile')
    .option('--region <name>', 'AWS region')
    .option('--endpoint-url <url>', 'send AWS requests here, such as to LocalStack')
    .option('--debug', 'show the stack trace of a failure')
    .version(metadata.version, '-V, --version', 'show the version')
    .helpOption('-h, --help', 'show this help')
    .helpCommand('help [command]', "show a command's flags and examples")
    .configureHelp({ showGlobalOptions: true, styleTitle: (title) => paint(process.stdout, 'bold', title) })
    .configureOutput({
      getOutHasColors: () => showsColour(process.stdout),
      getErrHasColors: () => showsColour(process.stderr),
    })
    .exitOverride()
    .hook('preAction', (root) => applyAwsOptions(root.opts()))
    .addHelpText(
      'after',
      examples({
        'Count distinct users, with nothing to set up': 'count events/ --id user_id --by country',
        'Write a job file for the same events': 'init events/',
        'Store their sketches': 'run job.json',
        'Ask the sketches': 'query job.json --by day --window 7',
      }),
    );
  refuseRepeats(program);
  for (const define of COMMANDS) {
    const command = define().copyInheritedSettings(program);
    refuseRepeats(command);
    program.addCommand(command.showHelpAfterError(`See "sketchtree ${command.name()} --help".`));
  }
  return program;
}
