import { chownSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { outputOf } from '../../support/command.js';

const BIN = '/usr/lib/postgresql/15/bin';
const EXTENSION = '/usr/share/postgresql/15/extension/hll.control';
const PACKAGES = ['postgresql-15', 'postgresql-15-hll'];
const isRoot = process.getuid?.() === 0;

async function install() {
  if (existsSync(EXTENSION)) return;
  if (!isRoot) throw new Error(`Install PostgreSQL first: sudo apt-get install ${PACKAGES.join(' ')}`);
  const options = { env: { DEBIAN_FRONTEND: 'noninteractive' } };
  await outputOf('apt-get', ['update', '-q'], options);
  const flags = ['-qy', '--no-install-recommends', '--no-upgrade', '-o', 'DPkg::Lock::Timeout=300'];
  await outputOf('apt-get', ['install', ...flags, ...PACKAGES], options);
}

function freePort() {
  return new Promise((resolve) => {
    const server = createServer().listen(0, '127.0.0.1', () => {
      const { port } = server.address();
      server.close(() => resolve(port));
    });
  });
}

/** A new cluster on loopback with the hll extension. `psql` reads and writes files in `folder`. */
export async function startPostgres(folder) {
  await install();
  const data = mkdtempSync(join(tmpdir(), 'sketchtree-postgres-'));
  const owner = { cwd: data };
  // The server refuses to run as root.
  if (isRoot) {
    owner.uid = Number(await outputOf('id', ['-u', 'postgres']));
    owner.gid = Number(await outputOf('id', ['-g', 'postgres']));
    chownSync(data, owner.uid, owner.gid);
  }
  const port = await freePort();
  const control = (...args) => outputOf(join(BIN, 'pg_ctl'), ['-D', data, '-w', ...args], owner);
  await outputOf(join(BIN, 'initdb'), ['-D', data, '-U', 'peer', '-A', 'trust', '-E', 'UTF8', '--no-sync'], owner);
  const settings = `-p ${port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off`;
  await control('-l', join(data, 'log'), '-o', settings, 'start');

  const connection = ['-h', '127.0.0.1', '-p', String(port), '-U', 'peer', '-d', 'postgres'];
  return {
    /** Runs a script and returns the rows that it printed, each as a list of text. */
    async psql(script) {
      const args = [...connection, '-XqAt', '-v', 'ON_ERROR_STOP=1'];
      const printed = await outputOf(join(BIN, 'psql'), args, { input: script, cwd: folder });
      return printed.split('\n').flatMap((line) => (line ? [line.split('|')] : []));
    },
    async stop() {
      await control('-m', 'immediate', 'stop');
      rmSync(data, { recursive: true });
    },
  };
}
