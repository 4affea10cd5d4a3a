import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DataError, quote, UsageError } from '../../common/errors.js';
import { describeBytes, plural } from '../../common/numbers.js';
import { withFlags } from '../../drivers/local/flag-names.js';
import { folderColumns } from '../../input/formats/folder-columns.js';
import type { InputObject } from '../../input/formats/reader.js';
import { sampleObject } from '../../input/sample.js';
import { listInput } from '../../input/sources/files.js';
import { openTable } from '../../input/sources/table/find.js';
import type { Table } from '../../input/sources/table/table.js';
import { hasDatePlaceholder } from '../../job/date-patterns.js';
import type { JobFile } from '../../job/file.js';
import type { InputFormat, InputOptions } from '../../job/input-options.js';
import { parseJob } from '../../job/job.js';
import { glueName, inputLocation } from '../../job/locations.js';
import { createStorage } from '../../storage/index.js';
import { checkLocation, isS3, resolveLocation } from '../../storage/location.js';
import type { Location, Storage } from '../../storage/storage.js';
import { writeOutputFile } from '../output/file.js';
import { type DatedLayout, guessDatedLayout } from './batches.js';
import { type ColumnGuesses, type ColumnProfile, guessColumns, guessFolderDimensions } from './columns.js';
import { idTypeOf, jobFields } from './job-fields.js';
import { globBesideJobFile, jobNameOf, writtenFrom } from './paths.js';
import { guessTable } from './table.js';

export interface InitOptions extends Pick<InputOptions, 'columns' | 'separator' | 'encoding' | 'decimal'> {
  out: string;
  store?: string;
  inputFormat?: InputFormat;
  force?: boolean;
}

/** The newest files show today's columns, and the largest of them is the least likely to be a stray. */
const CANDIDATES_TO_SAMPLE = 10;

interface Placement {
  path: Location;
  store: Location;
  dated?: DatedLayout;
}

function place(input: Location, objects: InputObject[], jobFile: string): Placement {
  const folder = input.endsWith('/') ? input : `${input}/`;
  const locations = objects.map(({ location }) => location);
  const store = join(dirname(jobFile), `${jobNameOf(input)}-sketches`);
  if (!locations.every((location) => location.startsWith(folder))) return { path: input, store };
  const dated = guessDatedLayout(folder, locations);
  if (!jobFile.startsWith(folder)) return { path: folder + (dated?.pattern ?? ''), store, dated };
  // Listings pass over a name that starts with an underscore.
  const path = folder + (dated?.pattern ?? globBesideJobFile(locations, jobFile));
  return { path, store: join(dirname(jobFile), '_sketches'), dated };
}

function describeGuesses({ time, ids, dimensions, amounts }: ColumnGuesses, { dated }: Placement): string[][] {
  const list = (columns: ColumnProfile[], describe = ({ name }: ColumnProfile) => name): string =>
    columns.map(describe).join(', ') || 'none';
  const gaps = dated?.emptyDays ? `; allowEmpty is set, for ${plural(dated.emptyDays, 'day')} with no files` : '';
  const noTime = dated ? "none: a row's day is its batch's date" : 'none: rows will have no day';
  return [
    ['batches', dated ? `one a day, by ${dated.pattern}${gaps}` : 'one, of the whole input'],
    ['time', time ? `${time.name}, such as ${quote(time.values[0] ?? '')}; days are cut in UTC` : noTime],
    ['ids', list(ids, (id) => (idTypeOf(id) ? `${id.name} (whole numbers, so idType is long)` : id.name))],
    ['dimensions', list(dimensions, ({ name, distinct }) => `${name} (${plural(distinct, 'value')})`)],
    ['sums', list(amounts)],
  ];
}

function shellWord(text: string): string {
  return /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** What was learnt of the input, whether it is files or a table. */
interface Findings {
  objects: InputObject[];
  format: InputFormat;
  /** The rows that were sampled, in words. */
  sample: string;
  guesses: ColumnGuesses;
  placement: Placement;
  batchBy?: string;
  warnings?: string[];
}

async function lookAtFiles(
  storage: Storage,
  input: Location,
  jobFile: string,
  reading: InputOptions,
): Promise<Findings> {
  const objects = (await listInput(storage, input, undefined)).filter(({ location }) => location !== jobFile);
  const sampled = objects
    .slice(-CANDIDATES_TO_SAMPLE)
    .sort((a, b) => a.size - b.size)
    .at(-1);
  if (!sampled) throw new DataError(`There is no input at ${input}.`);
  const { format, names, rows } = await sampleObject(storage, sampled, reading);
  const folders = guessFolderDimensions(objects.map(({ location }) => folderColumns(location)));
  const guesses = guessColumns(names, rows, folders);
  if (guesses.ids.length === 0) throw new DataError(`${sampled.location} has no values to guess from.`);
  const sample = `${plural(rows.length, 'row')} of ${writtenFrom('.', sampled.location)}`;
  return { objects, format, sample, guesses, placement: place(input, objects, jobFile) };
}

async function lookAtTable(storage: Storage, table: Table, path: Location, jobFile: string): Promise<Findings> {
  const { objects, sampledRows, guesses, dated } = await guessTable(storage, table, path);
  const placement = { path, store: join(dirname(jobFile), `${jobNameOf(path)}-sketches`), dated };
  const sample = `the table's schema and ${plural(sampledRows, 'row')}`;
  return {
    objects,
    format: table.format,
    sample,
    guesses,
    placement,
    batchBy: dated?.pattern,
    warnings: table.warnings,
  };
}

async function writeJobFile(path: string, options: InitOptions): Promise<string> {
  const jobFile = resolveLocation(options.out);
  if (isS3(jobFile)) throw new UsageError('A job file is kept on disk: give --out a local path.');
  if (!options.force && existsSync(jobFile)) {
    throw new UsageError(`${options.out} exists already. Add --force to replace it, or choose another --out.`);
  }
  if (hasDatePlaceholder(path)) throw new UsageError('Give the folder above the dates: init finds their pattern.');
  if (options.store) checkLocation(options.store, '--store');
  const storage = createStorage();
  const input = glueName(path) ? inputLocation(path, '.') : resolveLocation(checkLocation(path, 'The path'));
  const { inputFormat, columns, separator, encoding, decimal } = options;
  const reading = { format: inputFormat, columns, separator, encoding, decimal };
  const table = await openTable(storage, input, inputFormat);
  const {
    objects,
    format,
    sample,
    guesses,
    placement,
    batchBy,
    warnings = [],
  } = table ? await lookAtTable(storage, table, input, jobFile) : await lookAtFiles(storage, input, jobFile, reading);
  const folder = dirname(jobFile);
  const job: JobFile = {
    name: jobNameOf(input),
    input: {
      path: writtenFrom(folder, placement.path),
      ...reading,
      batchBy,
      allowEmpty: placement.dated?.emptyDays ? true : undefined,
    },
    store: writtenFrom(folder, options.store ? resolveLocation(options.store) : placement.store),
    ...jobFields(guesses),
  };
  const text = `${JSON.stringify(job, null, 2)}\n`;
  parseJob(JSON.parse(text), folder);
  await writeOutputFile(options.out, [Buffer.from(text)]);

  const bytes = objects.reduce((sum, { size }) => sum + size, 0);
  const facts = [
    ['input', `${job.input.path} (${plural(objects.length, 'file')}, ${describeBytes(bytes)}, ${format})`],
    ...describeGuesses(guesses, placement),
    ['store', job.store],
  ];
  const range = placement.dated ? ` --from ${placement.dated.firstDay} --to ${placement.dated.lastDay}` : '';
  return [
    `Wrote ${options.out}, guessing from ${sample}:\n`,
    ...facts.map(([name = '', fact]) => `  ${name.padEnd(12)}${fact}`),
    ...warnings.map((warning) => `\n${warning}`),
    `\nCorrect what is wrong, then:\n\n  sketchtree run ${shellWord(options.out)}${range}`,
  ].join('\n');
}

/** Writes the job file, and returns an account of what was guessed. */
export async function init(path: string, options: InitOptions): Promise<string> {
  try {
    return await writeJobFile(path, options);
  } catch (error) {
    if (error instanceof Error) error.message = withFlags(error.message);
    throw error;
  }
}
