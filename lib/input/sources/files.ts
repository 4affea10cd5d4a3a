/** Plain files, named by a file, folder, prefix or glob. */

import type { Day } from '../../common/days.js';
import { DataError, UsageError } from '../../common/errors.js';
import { eachPadding, fillDate, hasDatePlaceholder, otherSpellings, wholeNumberTest } from '../../job/date-patterns.js';
import type { Location, Storage, StoredObject } from '../../storage/storage.js';
import type { InputObject } from '../formats/reader.js';
import type { Source } from './source.js';
import { possibleStreams, streamOfLog, uncommittedWarnings } from './spark-log.js';
import { refuseTables, tableOfLog } from './table/inside.js';

const WILDCARD = /[*?[{]/;
/** What Hadoop, Windows and Office leave beside data. */
const LITTER = /(\/|_\$folder\$|\.crc|\/(thumbs\.db|desktop\.ini|~\$[^/]*))$/i;
/** A folder such as `_tenant=7` holds data, as it does for Spark. */
const HIDDEN_NAME = /^(\.|_[^=]*$)/;

/** What was found by listing a prefix. */
interface Listing {
  prefix: Location;
  objects: StoredObject[];
  /** The folders of the tables whose logs were passed, wanted or not, each with a file of its log. */
  tables: Map<Location, Location>;
  /** Likewise, the folders with a log of Spark's. */
  streams: Set<Location>;
}

/** What every location that the pattern can match, on any date, starts with. */
export function fixedPrefix(pattern: Location): Location {
  const wildcard = pattern.search(WILDCARD);
  return wildcard < 0 ? pattern : pattern.slice(0, wildcard);
}

async function listPrefix(
  storage: Storage,
  prefix: Location,
  isWanted?: (location: Location) => boolean,
): Promise<Listing> {
  const listing: Listing = { prefix, objects: [], tables: new Map(), streams: new Set() };
  for await (const object of storage.list(prefix)) {
    const table = tableOfLog(object.location);
    if (table !== undefined) listing.tables.set(table, object.location);
    const stream = streamOfLog(object.location);
    if (stream !== undefined) listing.streams.add(stream);
    if (isWanted?.(object.location) ?? true) listing.objects.push(object);
  }
  return listing;
}

/** A listing stands in for `stat`, which S3 answers with 403, not 404, to a role that may list only a prefix. */
async function findFile(storage: Storage, path: Location): Promise<StoredObject | undefined> {
  for await (const first of storage.list(path)) return first.location === path ? first : undefined;
  return undefined;
}

/** The objects that match, and those in folders that match. */
async function listGlob(storage: Storage, pattern: Location): Promise<Listing> {
  const { default: picomatch } = await import('picomatch');
  const prefix = fixedPrefix(pattern);
  const rootLength = prefix.lastIndexOf('/') + 1;
  // Picomatch would read these characters as a regular expression's, but in a path they are text.
  const glob = pattern.slice(rootLength).replace(/[()|"]/g, '\\$&');
  const globs = glob.endsWith('/') ? [`${glob}**/*`] : [glob, `${glob}/**/*`];
  const matches = picomatch(globs, { dot: true, nonegate: true, noextglob: true, posix: true, windows: false });
  return listPrefix(storage, prefix, (location) => matches(location.slice(rootLength)));
}

/** A name that exists wins over reading it as a glob: `export [1]`. */
async function listMany(storage: Storage, path: Location): Promise<Listing> {
  const folder = await listPrefix(storage, path.endsWith('/') ? path : `${path}/`);
  if (folder.objects.length > 0) return folder;
  if (WILDCARD.test(path)) return listGlob(storage, path);
  return path.endsWith('/') ? folder : listPrefix(storage, path);
}

/** A name that the pattern spells out is never hidden. */
function dataFilter(pattern: Location): (object: StoredObject) => boolean {
  const spelled = pattern.split('/');
  const fixedDepth = fixedPrefix(pattern).replace(/\/$/, '').split('/').length;
  const isHidden = (name: string): boolean => HIDDEN_NAME.test(name) && !spelled.includes(name);
  return ({ location, size }) =>
    size > 0 &&
    (location === pattern || !(LITTER.test(location) || location.split('/').slice(fixedDepth).some(isHidden)));
}

function inputObjects(objects: readonly StoredObject[], path: Location): InputObject[] {
  return objects.filter(dataFilter(path)).map(({ location, size, etag }) => ({ location, size, etag }));
}

/** Adds to `logged` the folders in which Spark may keep a log of the objects. */
async function listPath(storage: Storage, path: Location, logged?: Set<Location>): Promise<InputObject[]> {
  const file = path.endsWith('/') ? undefined : await findFile(storage, path);
  if (file) return inputObjects([file], path);
  const { prefix, objects, tables, streams } = await listMany(storage, path);
  const input = inputObjects(objects, path);
  const locations = input.map(({ location }) => location);
  await refuseTables(storage, locations, prefix, tables);
  for (const folder of [...streams, ...possibleStreams(locations, prefix)]) logged?.add(folder);
  return input;
}

async function listDate(
  storage: Storage,
  pattern: Location,
  date: Day,
  logged?: Set<Location>,
): Promise<InputObject[]> {
  const isOfDate = wholeNumberTest(pattern, date);
  return (await listPath(storage, fillDate(pattern, date), logged)).filter(({ location }) => isOfDate(location));
}

/** Of patterns that give the same path on `date`, the first. */
function distinctOn(date: Day, patterns: readonly Location[]): Location[] {
  const paths = patterns.map((pattern) => fillDate(pattern, date));
  return patterns.filter((pattern, index) => paths.indexOf(fillDate(pattern, date)) === index);
}

/** The objects that a file, folder, prefix or glob names on `date`, in order, less the hidden and the empty ones. */
export async function listInput(
  storage: Storage,
  pattern: Location,
  date: Day | undefined,
  logged?: Set<Location>,
): Promise<InputObject[]> {
  if (date === undefined) {
    if (hasDatePlaceholder(pattern)) throw new UsageError(`The path ${pattern} needs a date.`);
    return listPath(storage, pattern, logged);
  }
  const lists = await Promise.all(
    distinctOn(date, eachPadding(pattern)).map((own) => listDate(storage, own, date, logged)),
  );
  if (lists.length === 1) return lists.flat();
  const objects = new Map(lists.flat().map((object) => [object.location, object]));
  return [...objects.values()].sort((a, b) => (a.location < b.location ? -1 : 1));
}

/** For a date on which `pattern` names nothing: fails if the files are there under another spelling of the date. */
async function refuseOtherSpelling(
  storage: Storage,
  pattern: Location,
  date: Day,
  isInput: (object: InputObject) => boolean,
): Promise<void> {
  const tried = distinctOn(date, eachPadding(pattern));
  const others = distinctOn(date, [...tried, ...otherSpellings(pattern)]).slice(tried.length);
  const found = await Promise.all(others.map(async (own) => (await listDate(storage, own, date)).find(isInput)));
  const index = found.findIndex(Boolean);
  if (index < 0) return;
  throw new DataError(
    `No input at ${fillDate(pattern, date)}, but ${found[index]?.location} spells that date another way. ` +
      `To read it, set input.path to ${others[index]}`,
  );
}

export const files: Source = {
  async find({ storage, job: { input }, date, isInput }) {
    const logged = new Set<Location>();
    const objects = (await listInput(storage, input.path, date, logged)).filter(isInput);
    if (date !== undefined && objects.length === 0) await refuseOtherSpelling(storage, input.path, date, isInput);
    const locations = objects.map(({ location }) => location);
    const warnings = await uncommittedWarnings(storage, logged, locations);
    return { objects, version: objects, ...(warnings.length > 0 && { warnings }) };
  },
};
