/** Guesses for files of no known vendor, from their names and first rows. */
import { DataError, quote } from '../../common/errors.js';
import { plural } from '../../common/numbers.js';
import { folderColumns } from '../../input/formats/folder-columns.js';
import { describeObject } from '../../input/formats/read.js';
import type { InputObject } from '../../input/formats/reader.js';
import { type ObjectSample, sampleObject } from '../../input/sample.js';
import type { InputOptions } from '../../job/input-options.js';
import type { Location, Storage } from '../../storage/storage.js';
import { guessDatedLayout } from './batches.js';
import { checkCountable, guessColumns, guessFolderDimensions } from './columns.js';
import { type Findings, filesToSample } from './findings.js';
import { isIdName } from './ids.js';
import { describeGuesses, jobFields } from './job-fields.js';
import { asFolder, globBesideJobFile, writtenFrom } from './paths.js';
import { wordsOf } from './profile.js';

/** An id that is in each file once shows only across files that it is not the event's own. */
const SAMPLED_FILES = 3;
/** A time of day, an IP address, an e-mail address, a UUID or an epoch time. */
const PLAINLY_A_VALUE = /\d:\d\d:\d\d|\d+\.\d+\.\d+\.\d+|\w@\w+\.|[\da-f]{8}-[\da-f]{4}-|^\d{10,}/i;
const LONGEST_NAME_WORDS = 4;
/** Null, as Hive, Athena, MySQL and PostgreSQL write it in text. */
const NULL_MARK = '\\N';

const isTable = ({ format }: ObjectSample): boolean => format === 'csv' || format === 'tsv';

/** Kafka Connect's JSON converter wraps each event as `payload`, beside a `schema` that describes it. */
function isConnectRecord(names: readonly string[]): boolean {
  return names.includes('schema.type') && names.every((name) => /^(schema|payload)(\.|$)/.test(name));
}

/** A sample, less the columns that say nothing of the events. */
async function sampleEvents(storage: Storage, object: InputObject, options: InputOptions): Promise<ObjectSample> {
  const sample = await sampleObject(storage, object, options);
  if (!isConnectRecord(sample.names)) return sample;
  const isPayload = (_: unknown, index: number): boolean | undefined => sample.names[index]?.startsWith('payload');
  return { ...sample, names: sample.names.filter(isPayload), rows: sample.rows.map((row) => row.filter(isPayload)) };
}

async function guessNulls(
  storage: Storage,
  objects: InputObject[],
  options: InputOptions,
): Promise<string[] | undefined> {
  for (const object of objects) {
    try {
      const sample = await sampleObject(storage, object, options);
      if (!isTable(sample)) return undefined;
      if (sample.rows.some((row) => row.includes(NULL_MARK))) return [NULL_MARK];
    } catch (error) {
      // A file that cannot be read is reported when the job reads it.
      if (!(error instanceof DataError)) throw error;
    }
  }
  return undefined;
}

/** `u17` and `u204` have one shape. */
const shapeOf = (text: string): string => text.replace(/\d+/g, '0');

/** Whether what was taken for a header is a row like those below it. */
function lacksHeader({ names, rows }: ObjectSample): boolean {
  if (names.some((name) => name === NULL_MARK || PLAINLY_A_VALUE.test(name))) return true;
  if (names.length <= 2 && names.some((name) => wordsOf(name).length > LONGEST_NAME_WORDS)) return true;
  const isLikeValues = names.map((name, index) =>
    rows.some(({ [index]: value }) => typeof value === 'string' && shapeOf(value) === shapeOf(name)),
  );
  const hasIdName = names.some((name, index) => !isLikeValues[index] && isIdName(wordsOf(name).join(' ')));
  return !hasIdName && 3 * isLikeValues.filter(Boolean).length >= names.length;
}

function checkUnderstood(sample: ObjectSample, location: Location, options: InputOptions): void {
  if (sample.rows.length === 0) throw new DataError(`${location} has no values to guess from.`);
  if (!isTable(sample) || options.columns || !lacksHeader(sample)) return;
  throw new DataError(
    `${location} is in no known format, and its first line is not a header: ${quote(sample.names.join(', '))}. ` +
      'Name its columns with input.columns, or describe a log with input.logFormat.',
  );
}

/** The list that holds the events, in a file that wraps them: the times are inside it, or else everything is. */
async function guessList(storage: Storage, object: InputObject, options: InputOptions): Promise<string | undefined> {
  const { names, lists: all = [] } = await describeObject({ storage, options, columns: [] }, object);
  const lists = isConnectRecord(names) ? all.filter((list) => list.startsWith('payload')) : all;
  if (lists.length === 0) return undefined;
  const outside = await sampleEvents(storage, object, options);
  const isIn = (list: string) => (name: string) => name.startsWith(`${list}.`);
  const own = outside.names.map((name) => (lists.some((list) => isIn(list)(name)) ? '' : name));
  const { time, ids } = guessColumns(
    own,
    outside.rows.map((row) => row.map((value, index) => (own[index] ? value : null))),
    [],
  );
  if (time && ids.length > 0) return undefined;
  for (const list of lists) {
    const inside = await sampleEvents(storage, object, { ...options, unnest: list });
    const guesses = guessColumns(inside.names, inside.rows, [], list);
    const key = ids.length === 0 && guesses.ids[0] ? guesses.ids[0] : !time && guesses.time;
    if (key ? isIn(list)(key.name) : names.every(isIn(list))) return list;
  }
  return undefined;
}

function place(input: Location, objects: readonly InputObject[], jobFile: string): Pick<Findings, 'path' | 'dated'> {
  const folder = asFolder(input);
  const locations = objects.map(({ location }) => location);
  if (!locations.every((location) => location.startsWith(folder))) return { path: input };
  const dated = guessDatedLayout(folder, locations);
  const all = (): string => (jobFile.startsWith(folder) ? globBesideJobFile(locations, jobFile) : '');
  return { path: folder + (dated?.pattern ?? all()), dated };
}

export async function lookAtFiles(
  storage: Storage,
  input: Location,
  objects: InputObject[],
  jobFile: string,
  given: InputOptions,
): Promise<Findings> {
  const [sampled, ...others] = filesToSample(objects).slice(0, SAMPLED_FILES) as [InputObject, ...InputObject[]];
  const unnest = given.unnest ?? (await guessList(storage, sampled, given));
  const nulls = given.nulls ?? (await guessNulls(storage, [sampled, ...others], given));
  const options = { ...given, unnest, nulls };
  const sample = await sampleEvents(storage, sampled, options);
  checkUnderstood(sample, sampled.location, options);
  const { format, names } = sample;
  let { rows } = sample;
  const folders = guessFolderDimensions(objects.map(({ location }) => folderColumns(location)));
  const wrapper = unnest ?? (names.every((name) => name.startsWith('payload.')) ? 'payload' : undefined);
  let guesses = guessColumns(names, rows, folders, wrapper);
  for (const other of others) {
    if (guesses.ids.length > 0) break;
    const more = await sampleEvents(storage, other, options);
    if (more.names.join() === names.join()) rows = [...rows, ...more.rows];
    guesses = guessColumns(names, rows, folders, wrapper);
  }
  checkCountable(sampled.location, names, guesses);
  const placed = place(input, objects, jobFile);
  return {
    objects,
    kind: format,
    basis: `guessing from ${plural(sample.rows.length, 'row')} of ${writtenFrom('.', sampled.location)}`,
    ...placed,
    input: { unnest, nulls },
    fields: jobFields(guesses),
    facts: [
      ...(unnest ? [['rows', `the items of ${unnest}`]] : []),
      ...(nulls ? [['nulls', nulls.join(', ')]] : []),
      ...describeGuesses(guesses, placed.dated),
    ],
    sampled,
  };
}
