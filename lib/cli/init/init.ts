import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { commandLine } from '../../common/command-line.js';
import { DataError, UsageError } from '../../common/errors.js';
import { describeBytes, plural } from '../../common/numbers.js';
import { withFlags } from '../../drivers/local/flag-names.js';
import { listInput } from '../../input/sources/files.js';
import { openTable } from '../../input/sources/table/find.js';
import { hasDatePlaceholder } from '../../job/date-patterns.js';
import type { JobFile } from '../../job/file.js';
import type { InputFormat, InputOptions } from '../../job/input-options.js';
import { parseJob } from '../../job/job.js';
import { glueName, inputLocation } from '../../job/locations.js';
import { createStorage } from '../../storage/index.js';
import { checkLocation, isS3, resolveLocation } from '../../storage/location.js';
import type { Location, Storage } from '../../storage/storage.js';
import { writeOutputFile } from '../output/file.js';
import { lookAtFiles } from './files.js';
import type { Findings } from './findings.js';
import { findFailures, withoutFailures } from './firehose.js';
import { asFolder, jobNameOf, writtenFrom } from './paths.js';
import { lookAtTable } from './table.js';
import { tryJob } from './trial.js';
import { lookForVendor } from './vendor.js';

export interface InitOptions extends Omit<InputOptions, 'format' | 'firstRows'> {
  out: string;
  store?: string;
  inputFormat?: InputFormat;
  timeFormat?: string;
  force?: boolean;
  requesterPays?: boolean;
}

function withoutAbsent<Fields extends object>(fields: Fields): Partial<Fields> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Partial<Fields>;
}

async function lookAt(storage: Storage, input: Location, jobFile: string, reading: InputOptions): Promise<Findings> {
  const table = await openTable(storage, input, reading.format);
  if (table) return lookAtTable(storage, table, input);
  const objects = (await listInput(storage, input, undefined)).filter(({ location }) => location !== jobFile);
  if (objects.length === 0) throw new DataError(`There is no input at ${input}.`);
  const failures = await findFailures(storage, input, objects);
  const events = objects.filter((object) => !failures.has(object));
  const vendor = await lookForVendor(storage, input, events, jobFile, reading);
  return withoutFailures(vendor ?? (await lookAtFiles(storage, input, events, jobFile, reading)), input, failures);
}

function storeOf(input: Location, jobFile: string, { store }: InitOptions): Location {
  if (store) return resolveLocation(store);
  // Listings pass over a name that starts with an underscore.
  const isInInput = jobFile.startsWith(asFolder(input));
  return join(dirname(jobFile), isInInput ? '_sketches' : `${jobNameOf(input)}-sketches`);
}

function describeFindings(job: JobFile, { objects, kind, dated, facts }: Findings): string[] {
  const bytes = objects.reduce((sum, { size }) => sum + size, 0);
  const gaps = dated?.emptyDays ? `; allowEmpty is set, for ${plural(dated.emptyDays, 'day')} with no files` : '';
  return [
    ['input', `${job.input.path} (${plural(objects.length, 'file')}, ${describeBytes(bytes)}, ${kind})`],
    ['batches', dated ? `one a day, by ${dated.pattern}${gaps}` : 'one, of the whole input'],
    ...facts,
    ['store', job.store],
  ].map(([name = '', fact]) => `  ${name.padEnd(12)}${fact}`);
}

async function writeJobFile(path: string, options: InitOptions): Promise<string> {
  const jobFile = resolveLocation(options.out);
  if (isS3(jobFile)) throw new UsageError('A job file is kept on disk: give --out a local path.');
  if (!options.force && existsSync(jobFile)) {
    throw new UsageError(`${options.out} exists already. Add --force to replace it, or choose another --out.`);
  }
  if (hasDatePlaceholder(path)) throw new UsageError('Give the folder above the dates: init finds their pattern.');
  if (options.store) checkLocation(options.store, '--store');
  const input = glueName(path) ? inputLocation(path, '.') : resolveLocation(checkLocation(path, 'The path'));
  const { inputFormat: format, columns, separator, encoding, decimal, logFormat, unnest, nulls } = options;
  const reading = withoutAbsent({ format, columns, separator, encoding, decimal, logFormat, unnest, nulls });
  const { requesterPays } = options;
  const findings = await lookAt(createStorage({ paysFor: () => requesterPays ?? false }), input, jobFile, reading);

  const { dated, fields, notes = [] } = findings;
  const folder = dirname(jobFile);
  const guessed: JobFile = {
    name: jobNameOf(input),
    input: {
      path: writtenFrom(folder, findings.path),
      ...findings.input,
      ...reading,
      allowEmpty: dated?.emptyDays ? true : undefined,
      requesterPays,
    },
    store: writtenFrom(folder, storeOf(input, jobFile, options)),
    ...fields,
    time: fields.time && { ...fields.time, format: options.timeFormat },
  };
  const text = `${JSON.stringify(guessed, null, 2)}\n`;
  const job: JobFile = JSON.parse(text);
  parseJob(job, folder);
  const answer = await tryJob(job, folder, findings);
  await writeOutputFile(options.out, [Buffer.from(text)]);

  const next = commandLine({ jobFile: options.out, flags: [] }, 'run', { from: dated?.firstDay, to: dated?.lastDay });
  return [
    `Wrote ${options.out}, ${findings.basis}:\n`,
    ...describeFindings(job, findings),
    ...answer,
    ...notes.map((note) => `\n${note}`).filter((line) => !answer.includes(line)),
    `\nCorrect what is wrong, then:\n\n  ${next}`,
  ].join('\n');
}

/** Writes the job file, and returns an account of what was guessed. */
export async function init(path: string, options: InitOptions): Promise<string> {
  try {
    return await writeJobFile(path, options);
  } catch (error) {
    if (error instanceof Error) error.message = withFlags(error.message);
    if (error instanceof DataError) error.message += '\nNo job file was written.';
    throw error;
  }
}
