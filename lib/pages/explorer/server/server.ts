import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { messageOf, ServiceError, UsageError } from '../../../common/errors.js';
import { type Dataset, WEEK_STARTS, type WeekStart } from '../../../job/schema.js';
import { pageAssets } from '../../assets.js';
import type { CallName } from '../calls.js';
import { checkSender, checkToken, LOOPBACK, RESPONSE_HEADERS, Refusal, readBody } from './guards.js';
import { ICON, SHELL } from './shell.js';
import { Threads } from './threads.js';

export interface ExploreOptions {
  /** 0 takes any free port. By default 7519, or any free one if that is in use. */
  port?: number;
  /** Ask the deployed query function. */
  remote?: boolean;
  weekStart?: WeekStart;
  /** The path in the commands that the page shows. `job.json` by default. */
  jobFile?: string;
}

export interface Explorer {
  /** It holds the token, so whoever has it can read the store's answers. */
  url: string;
  close(): Promise<void>;
}

/** The same from one start to the next, so that bookmarks last. */
const USUAL_PORT = 7519;
const MAX_PORT = 65_535;
const TOKEN_BYTES = 24;
const CALLS: CallName[] = ['outline', 'answer', 'csv', 'complete'];

interface Site {
  token: string;
  /** By path. They hold nothing of the job or its data. */
  files: Map<string, Content>;
  threads: Threads;
}

type Content = [type: string, text: string];

async function contentFor(
  { token, files, threads }: Site,
  request: IncomingMessage,
  signal: AbortSignal,
): Promise<Content> {
  checkSender(request);
  const [path = ''] = (request.url ?? '').split('?');
  const file = files.get(path);
  if (file && (request.method === 'GET' || request.method === 'HEAD')) return file;
  const name = CALLS.find((call) => path === `/api/${call}`);
  if (!name) throw new Refusal(404, 'There is nothing here.');
  checkToken(request, token);
  if (request.method !== 'POST') throw new Refusal(405, 'A call is a POST.');
  return ['application/json', await threads.call(name, await readBody(request), signal)];
}

async function respond(site: Site, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const send = (status: number, [type, text]: Content): void => {
    response.writeHead(status, { ...RESPONSE_HEADERS, 'Content-Type': `${type}; charset=utf-8` }).end(text);
  };
  const gone = new AbortController();
  response.on('close', () => gone.abort());
  try {
    send(200, await contentFor(site, request, gone.signal));
  } catch (error) {
    // The rest of a refused request is not worth reading.
    response.setHeader('Connection', 'close');
    send(error instanceof Refusal ? error.status : 500, ['text/plain', messageOf(error)]);
  }
}

async function listen(server: Server, port: number | undefined): Promise<number> {
  try {
    await once(server.listen(port ?? USUAL_PORT, LOOPBACK), 'listening');
    return (server.address() as AddressInfo).port;
  } catch (cause) {
    if (port === undefined) return listen(server, 0);
    const isTaken = (cause as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const problem = isTaken ? `Port ${port} is in use.` : `Cannot listen on port ${port}: ${messageOf(cause)}.`;
    throw new ServiceError(`${problem} Choose another with --port; --port 0 takes any free one.`, { cause });
  }
}

/** `awsFlags` are those that the commands on the page need, to reach the same account. */
export async function startExplorer(job: Dataset, options: ExploreOptions, awsFlags: string[] = []): Promise<Explorer> {
  const { port, remote = false, weekStart, jobFile = 'job.json' } = options;
  if (port !== undefined && !(Number.isInteger(port) && port >= 0 && port <= MAX_PORT)) {
    throw new UsageError(`--port must be a whole number from 0 to ${MAX_PORT}, not ${port}.`);
  }
  if (weekStart !== undefined && !WEEK_STARTS.includes(weekStart)) {
    throw new UsageError(`--week-start must be one of ${WEEK_STARTS.join(', ')}.`);
  }
  if (remote) {
    const { name, store, schema } = job;
    await (await import('../../../drivers/remote/stack.js')).findDeployment({ name, store, schema });
  }
  const { script, styles } = await pageAssets('explorer');
  const files = new Map<string, Content>([
    ['/', ['text/html', SHELL.source]],
    ['/page.js', ['text/javascript', script]],
    ['/page.css', ['text/css', styles]],
    ['/icon.svg', ['image/svg+xml', ICON]],
  ]);
  const invocation = { jobFile, weekStart, flags: [...(remote ? ['--remote'] : []), ...awsFlags] };
  const threads = await Threads.start({
    dataset: { ...job, weekStart: weekStart ?? job.weekStart },
    remote,
    invocation,
  });
  const site = { token: randomBytes(TOKEN_BYTES).toString('base64url'), files, threads };
  const server = createServer((request, response) => void respond(site, request, response));
  async function close(): Promise<void> {
    const closed = new Promise((resolve) => server.close(resolve));
    server.closeAllConnections();
    await Promise.all([closed, threads.close()]);
  }
  try {
    // A browser sends no fragment to any server, so the token is in no Referer and no log.
    return { url: `http://${LOOPBACK}:${await listen(server, port)}/#token=${site.token}`, close };
  } catch (error) {
    await close();
    throw error;
  }
}
