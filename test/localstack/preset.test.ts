import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { createStorage } from '../../lib/storage/index.js';
import { SAMPLES, TRUTH } from '../input/presets/samples.js';
import { sketchtree, sketchtreeJson } from '../support/command.js';
import { tempFolder } from '../support/folders.js';
import { createBucket } from './aws.js';
import { deployAnother } from './deployment.js';

const bucket = await createBucket('trail');
const [makeFiles] = Object.values(SAMPLES.CloudTrail);
for (const [name, content] of Object.entries(await makeFiles()))
  await createStorage().write(`${bucket}/${name}`, [content]);
const cwd = tempFolder();
const { stdout } = await sketchtree(['init', `${bucket}/AWSLogs/`, '--store', `${bucket}/sketches`], { cwd });
const { path } = await deployAnother(JSON.parse(readFileSync(`${cwd}/job.json`, 'utf8')));

it("init's job for CloudTrail, deployed with no edit, gives the true daily counts", async () => {
  await sketchtreeJson(['run', path, '--remote', ...stdout.match(/--from.*/)[0].split(' ')]);
  const rows = await sketchtreeJson(['query', path, '--remote', '--by', 'day']);
  expect(rows.map(({ day, principals, events }) => [day, principals, events])).toEqual(TRUTH);
});
