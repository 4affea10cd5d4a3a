/** What keeps the explorer's data from other sites in the same browser, and from other users of the machine. */
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { MAX_REQUEST_BYTES } from '../calls.js';

export const LOOPBACK = '127.0.0.1';

export const RESPONSE_HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Cache-Control': 'no-store',
};

export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** A site can point a name of its own at loopback, and its requests then carry that name. */
export function checkSender({ headers: { host = '', origin }, socket }: IncomingMessage): void {
  const hosts = [LOOPBACK, 'localhost'].map((name) => new URL(`http://${name}:${socket.localPort}`).host);
  if (!hosts.includes(host)) throw new Refusal(403, `The explorer answers only as ${hosts.join(' or ')}.`);
  if (origin !== undefined && origin !== `http://${host}`)
    throw new Refusal(403, 'The explorer answers only its own page.');
}

export function checkToken({ headers }: IncomingMessage, token: string): void {
  // Digests are of one length, which a comparison in constant time needs.
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  if (timingSafeEqual(digest(headers.authorization ?? ''), digest(`Bearer ${token}`))) return;
  throw new Refusal(401, 'Open the whole address that "sketchtree explore" printed. Its token changes at each start.');
}

export async function readBody(request: IncomingMessage): Promise<string> {
  const pieces: Buffer[] = [];
  let length = 0;
  for await (const piece of request.iterator({ destroyOnReturn: false })) {
    length += piece.length;
    if (length > MAX_REQUEST_BYTES)
      throw new Refusal(413, `A question may take ${MAX_REQUEST_BYTES / 1024} KiB at most.`);
    pieces.push(piece);
  }
  return Buffer.concat(pieces).toString();
}
