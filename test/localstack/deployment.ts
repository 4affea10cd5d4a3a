/** The one stack that the suite's tests share. Each test keeps to days of its own. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { resourceName } from '../../lib/drivers/remote/deployed-job.js';
import { createStorage } from '../../lib/storage/index.js';
import { execute } from '../support/command.js';
import { seededRandom } from '../support/random.js';
import { createBucket, suite } from './aws.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const COUNTRIES = ['DE', 'FR', 'GB', 'JP', 'US', "Côte d'Ivoire"];
const DEVICES = ['desktop', 'phone', 'tablet', ''];

export const MAX_CONCURRENCY = 3;

export const job = {
  name: `web-${suite.id}`,
  input: { path: `s3://events-${suite.id}/raw events/dt={date}/` },
  store: `s3://sketches-${suite.id}/web`,
  time: { column: 'ts', zone: 'America/New_York' },
  dimensions: ['country', 'device'],
  metrics: {
    users: { type: 'theta', column: 'user_id', lgK: 8 },
    visitors: { type: 'hll', column: 'user_id', lgK: 8 },
    hits: { type: 'count' },
    octets: { type: 'sum', column: 'bytes' },
  },
  rollups: [['country']],
  overlaps: [{ metric: 'users', by: 'country' }],
  schedule: { lookBackDays: 1 },
  tuning: { splitBytes: 50_000, fanIn: 3, shards: 2 },
};

export const jobPath = join(suite.folder, 'job.json');
export const templatePath = join(suite.folder, 'cdk.out', `${resourceName(job.name)}.template.json`);

async function cdk(path, ...args) {
  const flags = ['--no-notices', '--output', join(suite.folder, 'cdk.out'), '-c', `job=${path}`];
  const env = { AWS_ENDPOINT_URL_S3: suite.endpoint, AWS_S3_FORCE_PATH_STYLE: '1', CDK_HOME: suite.folder };
  const { code, stdout, stderr } = await execute('npx', ['cdk', ...args, ...flags], { cwd: ROOT, env });
  if (code !== 0) throw new Error(`cdk ${args[0]} failed:\n${stdout}${stderr}`);
}

/** Deploys `job` with the CDK's own command line, the first time that any test file asks. */
export async function deploy() {
  const outputsPath = join(suite.folder, 'outputs.json');
  if (!existsSync(outputsPath)) {
    writeFileSync(jobPath, JSON.stringify(job));
    await createBucket('events');
    await cdk(jobPath, 'bootstrap', 'aws://000000000000/us-east-1');
    const settings = ['-c', 'createStoreBucket=true', '-c', `maxConcurrency=${MAX_CONCURRENCY}`];
    await cdk(jobPath, 'deploy', '--require-approval', 'never', '--outputs-file', outputsPath, ...settings);
  }
  const [{ StateMachineArn, QueryFunctionName }] = Object.values(JSON.parse(readFileSync(outputsPath, 'utf8')));
  const template = JSON.parse(readFileSync(templatePath, 'utf8'));
  return { stateMachineArn: StateMachineArn, queryFunctionName: QueryFunctionName, template };
}

/** Deploys a second job, with `context` values such as `schedule=false`, and returns its file and its template. */
export async function deployAnother(other, ...context) {
  await deploy();
  const path = join(suite.folder, `${other.name}.json`);
  writeFileSync(path, JSON.stringify(other));
  await cdk(path, 'deploy', '--require-approval', 'never', ...context.flatMap((setting) => ['-c', setting]));
  const template = readFileSync(join(suite.folder, 'cdk.out', `${resourceName(other.name)}.template.json`), 'utf8');
  return { path, template: JSON.parse(template) };
}

/** A day's events as CSV, about 60 bytes a row. Notes hold line breaks, so splits fall inside quoted fields too. */
export function eventsCsv(date, rows) {
  const random = seededRandom(Date.parse(date) / 86_400_000);
  const row = () => {
    const time = `${date}T${10 + random.below(12)}:${10 + random.below(50)}:00Z`;
    const note = random.chance(0.3) ? '"two,\nlines"' : 'plain note';
    return [time, `user-${random.below(5000)}`, random.pick(COUNTRIES), random.pick(DEVICES), random.below(9999), note];
  };
  return `ts,user_id,country,device,bytes,note\n${Array.from({ length: rows }, row).join('\n')}\n`;
}

/** Puts a file into a day's input, and returns its location. */
export async function upload(date, content, name = 'events.csv') {
  const location = job.input.path.replace('{date}', date) + name;
  await createStorage().write(location, [Buffer.from(content)]);
  return location;
}
