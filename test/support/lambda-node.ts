import { execFileSync, spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** That of the functions' runtime. */
const LAMBDA_NODE_MAJOR = 24;

const ENVIRONMENT = fileURLToPath(new URL(`../../.cache/node-${LAMBDA_NODE_MAJOR}`, import.meta.url));
const INSTALLERS = ['micromamba', 'mamba', 'conda'];

const versionOf = (program) => spawnSync(program, ['--version'], { encoding: 'utf8' }).stdout ?? '';
const isLambdaNode = (program) => versionOf(program).startsWith(`v${LAMBDA_NODE_MAJOR}.`);

/** The Node that SKETCHTREE_LAMBDA_NODE names, this one if it will do, or else conda-forge's, which is installed once. */
export function lambdaNode() {
  const named = process.env.SKETCHTREE_LAMBDA_NODE;
  if (named && !isLambdaNode(named))
    throw new Error(`SKETCHTREE_LAMBDA_NODE is not Node ${LAMBDA_NODE_MAJOR}: ${named}`);
  const installed = join(ENVIRONMENT, 'bin/node');
  const found = named || [process.execPath, installed].find(isLambdaNode);
  if (found) return found;

  const installer = INSTALLERS.find(versionOf);
  if (!installer) {
    throw new Error(
      `These tests need Node ${LAMBDA_NODE_MAJOR}, which the functions are deployed on. Set SKETCHTREE_LAMBDA_NODE to ` +
        'the path of one, or install micromamba, and they will fetch it from conda-forge.',
    );
  }
  console.error(`Installing Node ${LAMBDA_NODE_MAJOR} into ${ENVIRONMENT}`);
  rmSync(ENVIRONMENT, { recursive: true, force: true });
  const flags = ['--yes', '--quiet', '--prefix', ENVIRONMENT, '--override-channels', '--channel', 'conda-forge'];
  execFileSync(installer, ['create', ...flags, `nodejs=${LAMBDA_NODE_MAJOR}`], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  return installed;
}
