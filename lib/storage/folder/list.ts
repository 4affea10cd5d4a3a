import { type BigIntStats, lstatSync, readdirSync, statSync } from 'node:fs';
import { sep } from 'node:path';
import { diskFailure, hasCode, isAbsent } from '../errors.js';
import type { StoredObject } from '../storage.js';

/** The change time cannot be set back, so a copy that preserves the modification time is noticed too. */
export function etagOf(stats: BigIntStats): string {
  return [stats.size, stats.mtimeNs, stats.ctimeNs].map((part) => part.toString(36)).join('-');
}

export function statFile(path: string): StoredObject | undefined {
  const stats = statsOf(path);
  return stats?.isFile() ? describe(path, stats) : undefined;
}

export function listFiles(prefix: string): Iterable<StoredObject> {
  const nameStart = Math.max(prefix.lastIndexOf(sep), prefix.lastIndexOf('/')) + 1;
  const folder = prefix.slice(0, nameStart);
  const stats = statsOf(folder);
  return stats ? walk(folder, prefix.slice(nameStart), [stats]) : [];
}

/** Links are followed, except back into one of the `ancestors`. */
function* walk(folder: string, namePrefix: string, ancestors: BigIntStats[]): Iterable<StoredObject> {
  for (const { path, stats } of entriesOf(folder, namePrefix)) {
    if (!stats.isDirectory()) yield describe(path, stats);
    else if (!ancestors.some(({ dev, ino }) => dev === stats.dev && ino === stats.ino)) {
      yield* walk(path, '', [...ancestors, stats]);
    }
  }
}

/** In S3's order: by UTF-8 bytes, with a folder's path ending in its separator. */
function entriesOf(folder: string, namePrefix: string): { path: string; stats: BigIntStats }[] {
  return namesIn(folder)
    .filter((name) => name.startsWith(namePrefix))
    .flatMap((name) => {
      // A broken link is listed, so that reading it fails where leaving it out would lower a count in silence.
      const stats = statsOf(folder + name) ?? statsOf(folder + name, lstatSync);
      if (!stats || !(stats.isFile() || stats.isDirectory() || stats.isSymbolicLink())) return [];
      const path = folder + name + (stats.isDirectory() ? sep : '');
      return [{ path, stats, order: Buffer.from(path) }];
    })
    .sort((a, b) => Buffer.compare(a.order, b.order));
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    if (isAbsent(error)) return [];
    throw diskFailure(error, 'list', folder);
  }
}

function statsOf(path: string, stat = statSync): BigIntStats | undefined {
  try {
    return stat(path, { bigint: true, throwIfNoEntry: false });
  } catch (error) {
    if (isAbsent(error) || hasCode(error, 'ELOOP')) return undefined;
    throw diskFailure(error, 'read', path);
  }
}

function describe(location: string, stats: BigIntStats): StoredObject {
  return { location, size: Number(stats.size), etag: etagOf(stats), modified: Number(stats.mtimeMs) };
}
