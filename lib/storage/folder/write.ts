/** Calls are synchronous: a run makes many small writes, and trips through the thread pool would dominate them. */
import {
  closeSync,
  fsyncSync,
  linkSync,
  mkdirSync,
  openSync,
  renameSync,
  rmdirSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { diskFailure, hasCode, isAbsent } from '../errors.js';
import type { WriteOptions } from '../storage.js';

const OPEN_ATTEMPTS = 5;

export async function replaceFile(path: string, pieces: readonly Uint8Array[], options?: WriteOptions): Promise<void> {
  publish(path, pieces, options, renameSync);
}

export async function createFile(
  path: string,
  pieces: readonly Uint8Array[],
  options?: WriteOptions,
): Promise<boolean> {
  return publish(path, pieces, options, linkIfAbsent);
}

/** Making a link fails if the name is taken, atomically and across processes, so there is no lock to leave behind. */
function linkIfAbsent(draft: string, path: string): boolean {
  try {
    linkSync(draft, path);
    return true;
  } catch (error) {
    if (hasCode(error, 'EEXIST')) return false;
    throw error;
  } finally {
    succeeds(() => unlinkSync(draft));
  }
}

/** Puts the bytes on the disk under a hidden name, and only then has `giveName` show them to readers. */
function publish<Result>(
  path: string,
  pieces: readonly Uint8Array[],
  { scratch }: WriteOptions = {},
  giveName: (draft: string, path: string) => Result,
): Result {
  const draft = join(dirname(path), `.${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  try {
    const descriptor = openDraft(draft);
    try {
      for (const piece of pieces) writeFileSync(descriptor, piece);
      if (!scratch) fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    const result = giveName(draft, path);
    if (!scratch) syncFolder(dirname(path));
    return result;
  } catch (error) {
    succeeds(() => unlinkSync(draft));
    throw diskFailure(error, 'write', path);
  }
}

/** Another process may prune the folder between its making and its use. */
function openDraft(draft: string): number {
  for (let attempt = 1; ; attempt++) {
    try {
      mkdirSync(dirname(draft), { recursive: true });
      return openSync(draft, 'wx');
    } catch (error) {
      if (!hasCode(error, 'ENOENT') || attempt === OPEN_ATTEMPTS) throw error;
    }
  }
}

/** Makes a new name survive a power cut, where the system can: Windows and some network mounts cannot. */
function syncFolder(folder: string): void {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(folder, 'r');
    fsyncSync(descriptor);
  } catch (error) {
    if (!hasCode(error, 'EPERM', 'EINVAL', 'EISDIR', 'ENOTSUP', 'ENOENT')) throw error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Folders left empty go too, as they would on S3, but none above the one that holds all the paths. */
export async function removeFiles(paths: readonly string[]): Promise<void> {
  for (const path of paths) {
    try {
      unlinkSync(path);
    } catch (error) {
      if (!isAbsent(error)) throw diskFailure(error, 'remove', path);
    }
  }
  const folders = [...new Set(paths.map((path) => dirname(path)))];
  const top = folders.reduce(commonFolder, folders[0] ?? sep);
  for (let folder of folders) {
    while (folder.length >= top.length && succeeds(() => rmdirSync(folder))) folder = dirname(folder);
  }
}

function commonFolder(folder: string, other: string): string {
  const holdsOther = (other + sep).startsWith(folder + sep) || folder === dirname(folder);
  return holdsOther ? folder : commonFolder(dirname(folder), other);
}

/** For tidying up, whose failure harms nothing. */
function succeeds(tidy: () => void): boolean {
  try {
    tidy();
    return true;
  } catch {
    return false;
  }
}
