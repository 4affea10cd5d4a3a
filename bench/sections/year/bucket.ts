/** A loopback endpoint that serves a folder as any bucket: S3's listing and ranged GET, each after a delay. */
import { once } from 'node:events';
import { createReadStream, existsSync, readdirSync, statSync } from 'node:fs';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';

const CHUNK_BYTES = 1 << 20;

export interface Bucket {
  endpoint: string;
  /** So far. */
  requests: number;
  close(): void;
}

function describe(path: string): { size: number; etag: string; modified: Date } {
  const { size, mtime } = statSync(path);
  return { size, etag: `"${size}-${Number(mtime)}"`, modified: mtime };
}

/** `prefix` is a folder with no folder in it, as a store's catalog is. */
function list(folder: string, prefix: string, response: ServerResponse): void {
  const names = existsSync(join(folder, prefix)) ? readdirSync(join(folder, prefix)).sort() : [];
  const contents = names.map((name) => {
    const { size, etag, modified } = describe(join(folder, prefix, name));
    const fields = { Key: prefix + name, Size: size, ETag: etag, LastModified: modified.toISOString() };
    return `<Contents>${Object.entries(fields)
      .map(([tag, text]) => `<${tag}>${text}</${tag}>`)
      .join('')}</Contents>`;
  });
  response.end(`<ListBucketResult>${contents.join('')}</ListBucketResult>`);
}

function get(path: string, range: string | undefined, response: ServerResponse): void {
  if (!existsSync(path)) return void response.writeHead(404).end('<Error><Code>NoSuchKey</Code></Error>');
  const { size, etag, modified } = describe(path);
  const [, first, last] = /(\d+)-(\d+)/.exec(range ?? '') ?? [];
  const [start, end] = [Number(first ?? 0), Math.min(Number(last ?? size), size - 1)];
  response.writeHead(first ? 206 : 200, {
    etag,
    'last-modified': modified.toUTCString(),
    'content-length': end - start + 1,
    ...(first && { 'content-range': `bytes ${start}-${end}/${size}` }),
  });
  pipeline(createReadStream(path, { start, end, highWaterMark: CHUNK_BYTES }), response).catch(() => {});
}

export async function serveFolder(folder: string, firstByteMilliseconds: number): Promise<Bucket> {
  const server = createServer(async (request, response) => {
    bucket.requests++;
    await sleep(firstByteMilliseconds);
    const { pathname, searchParams } = new URL(request.url ?? '', 'http://bucket');
    const prefix = searchParams.get('prefix');
    if (prefix !== null) list(folder, prefix, response);
    else get(join(folder, ...pathname.split('/').slice(2)), request.headers.range, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const bucket: Bucket = {
    endpoint: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests: 0,
    close: () => server.close().closeAllConnections(),
  };
  return bucket;
}
