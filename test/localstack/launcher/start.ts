import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { offlineEnvironment } from '../../support/environment.js';
import { lambdaNode } from '../../support/lambda-node.js';
import { installedPython } from './install.js';

const MAIN = fileURLToPath(new URL('main.py', import.meta.url));
const LOG = fileURLToPath(new URL('../../../.cache/localstack.log', import.meta.url));
const SERVICES = 'cloudformation,cloudwatch,iam,kms,lambda,logs,s3,scheduler,sns,ssm,stepfunctions,sts';
const START_MILLISECONDS = 180_000;

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** LocalStack's settings: no analytics, DNS server, certificate or catalogue download, and no call to Docker. */
function settings(port, folder) {
  const endpoint = `http://127.0.0.1:${port}`;
  return {
    ...offlineEnvironment,
    AWS_ENDPOINT_URL: undefined,
    PATH: process.env.PATH,
    HOME: folder,
    TMPDIR: folder,
    FILESYSTEM_ROOT: folder,
    PYTHONUNBUFFERED: '1',
    PYTHONPYCACHEPREFIX: fileURLToPath(new URL('../../../.cache/pycache', import.meta.url)),
    SERVICES,
    GATEWAY_LISTEN: `127.0.0.1:${port}`,
    LOCALSTACK_HOST: `localhost:${port}`,
    API_ENDPOINT: `${endpoint}/_nothing`,
    DISABLE_EVENTS: '1',
    DNS_ADDRESS: '0',
    SKIP_SSL_CERT_DOWNLOAD: '1',
    DOCKER_BRIDGE_IP: '127.0.0.1',
    DOCKER_CMD: 'false',
    OVERRIDE_IN_DOCKER: '0',
    SKETCHTREE_LAMBDA_NODE: lambdaNode(),
    // So that a test can reserve nearly all of the account's quota.
    LAMBDA_LIMITS_MINIMUM_UNRESERVED_CONCURRENCY: '1',
  };
}

/** Starts LocalStack on a free loopback port. It ends with this process, if `stop` is not called first. */
export async function startLocalStack() {
  const python = installedPython();
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), 'sketchtree-localstack-'));
  const log = openSync(LOG, 'w');
  const child = spawn(python, [MAIN], { env: settings(port, folder), stdio: ['pipe', log, log], detached: true });
  closeSync(log);
  const exited = once(child, 'exit');
  const stop = async () => {
    child.stdin.destroy();
    await exited;
    rmSync(folder, { recursive: true, force: true });
  };

  const deadline = Date.now() + START_MILLISECONDS;
  while (!/^Ready\.$/m.test(readFileSync(LOG, 'utf8'))) {
    if (child.exitCode !== null || Date.now() > deadline) {
      await stop();
      throw new Error(`LocalStack did not start:\n${readFileSync(LOG, 'utf8')}`);
    }
    await sleep(200);
  }
  return { endpoint: `http://127.0.0.1:${port}`, stop };
}
