import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checksum } from '../../../lib/common/checksum.js';
import { installed, outputOf, PEERS, startDialogue } from './tools.js';

const REQUIREMENTS = join(PEERS, 'tables/requirements.txt');

/** pyiceberg and deltalake, working in `folder`, and moto's Glue and S3 at `endpoint`. */
export async function startTableWriters(folder) {
  const environment = await installed(`tables-${await checksum(readFileSync(REQUIREMENTS))}`, async (target) => {
    await outputOf('python3', ['-m', 'venv', target]);
    const flags = ['--quiet', '--no-compile', '--disable-pip-version-check'];
    await outputOf(join(target, 'bin/pip'), ['install', ...flags, '--requirement', REQUIREMENTS]);
  });
  const { ask, stop } = startDialogue(join(environment, 'bin/python'), [join(PEERS, 'tables/peer.py')], {
    cwd: folder,
  });
  const call = async (...step) => JSON.parse(await ask(JSON.stringify(step)));
  return { call, stop, endpoint: await call('iceberg', 'endpoint') };
}
