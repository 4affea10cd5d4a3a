/** A week of the same shop, as Segment delivers it to S3: gzipped JSON Lines, in a folder for each day. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { daysBetween } from '../lib/common/days.js';
import { seededRandom } from '../test/support/random.js';

const SOURCE_ID = 'kP3xTq9LmW';
const EVENTS = ['Product Viewed', 'Product Viewed', 'Product Viewed', 'Product Added', 'Order Completed'];
const CALLS_PER_DAY = 2000;
const PEOPLE = 3000;

function dayOfCalls(midnight: number): string {
  const random = seededRandom(midnight / 1000);
  const calls = Array.from({ length: CALLS_PER_DAY }, (_, call) => {
    const person = Math.floor(random.fraction() ** 2 * PEOPLE);
    const timestamp = new Date(midnight + Math.floor((call / CALLS_PER_DAY) * 86_400_000)).toISOString();
    return JSON.stringify({
      ...(random.chance(0.6) ? { type: 'page' } : { type: 'track', event: random.pick(EVENTS) }),
      userId: person % 3 === 0 ? `u${person}` : null,
      anonymousId: `a${person}`,
      messageId: `m${midnight}-${call}`,
      context: { page: { path: random.pick(['/', '/laptop', '/phone', '/camera']) } },
      timestamp,
      originalTimestamp: timestamp,
      sentAt: timestamp,
      receivedAt: timestamp,
    });
  });
  return `${calls.join('\n')}\n`;
}

export function writeSegmentLogs(folder: string): void {
  for (const midnight of daysBetween('2026-03-02', '2026-03-08').map(Date.parse)) {
    const dayFolder = join(folder, SOURCE_ID, String(midnight));
    mkdirSync(dayFolder, { recursive: true });
    writeFileSync(join(dayFolder, `${midnight}.host.0001.gz`), gzipSync(dayOfCalls(midnight)));
  }
}
