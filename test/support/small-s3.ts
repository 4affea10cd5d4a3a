import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished, vi } from 'vitest';

const tag = (name, value) => (value === undefined ? '' : `<${name}>${value}</${name}>`);
const etagOf = ({ body = '' }) => `"${createHash('md5').update(body).digest('hex')}"`;
const sizeOf = ({ size, body }) => size ?? Buffer.byteLength(body);
const present = (headers) => Object.fromEntries(Object.entries(headers).filter(([, value]) => value !== undefined));
const MODIFIED = new Date('2020-01-01');

function listing(objects, bucket, prefix, showsRestores) {
  const paths = [...objects.keys()].filter((path) => path.startsWith(`${bucket}/${prefix}`)).sort();
  const contents = paths.map((path) => {
    const object = objects.get(path);
    const restore = showsRestores ? tag('IsRestoreInProgress', object.restoring) : '';
    const fields = {
      Key: path.slice(bucket.length + 1),
      Size: sizeOf(object),
      ETag: etagOf(object),
      LastModified: MODIFIED.toISOString(),
      StorageClass: object.storageClass ?? 'STANDARD',
      RestoreStatus: restore || undefined,
    };
    return tag(
      'Contents',
      Object.entries(fields)
        .map(([name, value]) => tag(name, value))
        .join(''),
    );
  });
  return tag('ListBucketResult', contents.join(''));
}

function serveObject({ method, headers }, response, object, refuse) {
  if (!object) return refuse(404, 'NoSuchKey');
  const { storageClass, tier, restoring } = object;
  const described = present({
    etag: etagOf(object),
    'last-modified': MODIFIED.toUTCString(),
    'x-amz-storage-class': storageClass,
    'x-amz-archive-status': tier,
    'x-amz-restore': restoring === undefined ? undefined : `ongoing-request="${restoring}"`,
  });
  if (method === 'HEAD') return response.writeHead(200, { ...described, 'content-length': sizeOf(object) }).end();
  if (tier || (['GLACIER', 'DEEP_ARCHIVE'].includes(storageClass) && restoring !== false)) {
    return refuse(403, 'InvalidObjectState');
  }
  const body = Buffer.from(object.body);
  const [start, last] = headers.range.match(/\d+/g).map(Number);
  if (start >= body.length) return refuse(416, 'InvalidRange');
  const part = body.subarray(start, last + 1);
  const range = `bytes ${start}-${start + part.length - 1}/${body.length}`;
  return response.writeHead(206, { ...described, 'content-range': range }).end(part);
}

/**
 * For what LocalStack's S3 lacks, and for tests that need only Node: S3 on loopback for the rest of the test. `objects`
 * are `{ body or size, storageClass, tier, restoring }` by `bucket/key`, and `buckets` are `{ region, requesterPays }`.
 */
export async function startSmallS3(initial, buckets = {}) {
  const state = { objects: new Map(Object.entries(initial)), requests: [] };
  const { objects } = state;
  const server = createServer(async (request, response) => {
    const { method, headers } = request;
    const { pathname, searchParams } = new URL(request.url, 'http://127.0.0.1');
    const path = decodeURIComponent(pathname.slice(1));
    const [bucket] = path.split('/');
    const { region = 'us-east-1', requesterPays } = buckets[bucket] ?? {};
    const pays =
      headers['x-amz-request-payer'] === 'requester' && headers.authorization.includes('x-amz-request-payer');
    state.requests.push({
      method,
      path: path + (searchParams.get('prefix') ?? ''),
      pays,
      isListing: searchParams.has('list-type'),
    });
    const body = await buffer(request);
    const refuse = (status, code, more) =>
      response.writeHead(status, more).end(tag('Error', tag('Code', code) + tag('Message', code)));

    if (!headers.authorization.includes(`/${region}/`))
      refuse(301, 'PermanentRedirect', { 'x-amz-bucket-region': region });
    else if (requesterPays && !pays) refuse(403, 'AccessDenied');
    else if (searchParams.has('list-type')) {
      response.end(listing(objects, bucket, searchParams.get('prefix'), headers['x-amz-optional-object-attributes']));
    } else if (searchParams.has('delete')) {
      for (const [, key] of String(body).matchAll(/<Key>(.*?)<\/Key>/g)) objects.delete(`${bucket}/${key}`);
      response.end(tag('DeleteResult', ''));
    } else if (method !== 'PUT') serveObject(request, response, objects.get(path), refuse);
    else if (headers['if-none-match'] && objects.has(path)) refuse(412, 'PreconditionFailed');
    else {
      objects.set(path, { body });
      response.end();
    }
  });
  await once(server.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }), 'listening');
  vi.stubEnv('AWS_ENDPOINT_URL', `http://127.0.0.1:${server.address().port}`);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    server.closeAllConnections();
    server.close();
  });
  return state;
}
