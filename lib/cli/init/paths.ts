/** The name, input path and store of a new job. */

import { extname, relative, sep } from 'node:path';
import picomatch from 'picomatch';
import { UsageError } from '../../common/errors.js';
import { fixedPrefix } from '../../input/sources/files.js';
import { glueName } from '../../job/locations.js';
import { isS3 } from '../../storage/location.js';
import type { Location } from '../../storage/storage.js';
import { wordsOf } from './profile.js';

const MAX_NAME_LENGTH = 40;

export function asFolder(input: Location): Location {
  return input.endsWith('/') ? input : `${input}/`;
}

/** The last part of the path that is neither a partition nor a pattern, less its extension. */
export function jobNameOf(input: Location): string {
  const parts = fixedPrefix(input)
    .replace(/\/metadata\/[^/]+\.metadata\.json(\.gz)?$/, '')
    .split('/')
    .filter((part) => !part.includes('='));
  const names = parts.map((part) => wordsOf(part.replace(/(?<=.)\..*/s, '')).join('-'));
  return names.findLast((name) => /\p{L}/u.test(name))?.slice(0, MAX_NAME_LENGTH) ?? 'events';
}

/** As a job file in `folder` writes the location: relative if it is near, so that the two can move together. */
export function writtenFrom(folder: string, location: Location): string {
  if (isS3(location) || glueName(location)) return location;
  const path = relative(folder, location).replaceAll(sep, '/') || '.';
  if (path.startsWith('../../')) return location;
  return location.endsWith('/') ? `${path}/` : path;
}

/** Whether a path is among those that `pattern` names on some date. */
export function matcherOf(pattern: string): (path: string) => boolean {
  const glob = pattern.replace(/\{(date|yyyy|MM?|dd?|epochMillis)\}/g, '[0-9]*');
  const globs = glob === '' || glob.endsWith('/') ? [`${glob}**/*`] : [glob, `${glob}/**/*`];
  return picomatch(globs, { dot: true, nonegate: true, noextglob: true, windows: false });
}

/** A glob for all of the events in a folder that will also hold the job file. */
export function globBesideJobFile(events: Location[], jobFile: string): string {
  const extensions = [...new Set(events.map((location) => extname(location)))];
  if (extensions.some((extension) => extension === extname(jobFile) || !/^\.\w+$/.test(extension))) {
    throw new UsageError(`${jobFile} would be read as events. Put it outside their folder: --out ../job.json`);
  }
  return `**/*${extensions.length === 1 ? extensions[0] : `{${extensions.join(',')}}`}`;
}
