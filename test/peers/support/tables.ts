import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checksum } from '../../../lib/common/checksum.js';
import { PEERS, pythonWith, startDialogue } from './tools.js';

const REQUIREMENTS = join(PEERS, 'tables/requirements.txt');

/** pyiceberg and deltalake, working in `folder`, and moto's Glue and S3 at `endpoint`. */
export async function startTableWriters(folder) {
  const name = `tables-${await checksum(readFileSync(REQUIREMENTS))}`;
  const python = await pythonWith(name, ['--requirement', REQUIREMENTS]);
  const { ask, stop } = startDialogue(python, [join(PEERS, 'tables/peer.py')], { cwd: folder });
  const call = async (...step) => JSON.parse(await ask(JSON.stringify(step)));
  return { call, stop, endpoint: await call('iceberg', 'endpoint') };
}
