/** Firehose writes the records that it could not process or deliver beside the others, wrapped in the error. */
import { DataError } from '../../common/errors.js';
import { plural } from '../../common/numbers.js';
import { describeObject } from '../../input/formats/read.js';
import type { InputObject } from '../../input/formats/reader.js';
import { fixedPrefix } from '../../input/sources/files.js';
import type { Location, Storage } from '../../storage/storage.js';
import type { Findings } from './findings.js';
import { asFolder, matcherOf, writtenFrom } from './paths.js';

/** Up to a folder such as `processing-failed` or `errors`: the prefix is the user's to choose. */
const ERROR_FOLDER = /^.*(error|failed)[^/]*\//is;

async function holdsFailures(storage: Storage, object: InputObject): Promise<boolean> {
  try {
    const { names } = await describeObject({ storage, options: {}, columns: [] }, object);
    return names.includes('rawData') && names.some((name) => /errorCode$/i.test(name));
  } catch (error) {
    if (error instanceof DataError) return false;
    throw error;
  }
}

/** A name is not enough, since `payment-failed` may hold events. If all are failures, they are what is to be counted. */
export async function findFailures(
  storage: Storage,
  input: Location,
  objects: InputObject[],
): Promise<Set<InputObject>> {
  const rootLength = fixedPrefix(input).length;
  const verdicts = new Map<string, boolean>();
  const failures = new Set<InputObject>();
  for (const object of objects) {
    // Folders that differ only in their dates are judged once.
    const folder = ERROR_FOLDER.exec(object.location.slice(rootLength))?.[0].replace(/\d+/g, '0');
    if (folder === undefined) continue;
    if (!verdicts.has(folder)) verdicts.set(folder, await holdsFailures(storage, object));
    if (verdicts.get(folder)) failures.add(object);
  }
  return failures.size < objects.length ? failures : new Set();
}

/** `site=a/…` gives `site=*` and `2026/…` gives `[0-9]*`, as folders, to take in those that come later. */
function topGlob(path: string): string {
  return path.replace(/\/.*/s, '/').replace(/(=|\d)[^/]*/, (_, first) => (first === '=' ? '=*' : '[0-9]*'));
}

/** The findings for the other objects, with a path that leaves out the failures. */
export function withoutFailures(findings: Findings, input: Location, failures: Set<InputObject>): Findings {
  const [first] = failures;
  if (!first) return findings;
  const folder = asFolder(input);
  const below = ({ location }: InputObject): string => location.slice(folder.length);
  const tops = findings.path === folder ? [...new Set(findings.objects.map(below).map(topGlob))] : [];
  const pattern = tops.length === 1 && tops[0]?.endsWith('/') ? tops[0] : findings.path.slice(folder.length);
  const where = `${plural(failures.size, 'file')}, such as ${writtenFrom('.', first.location)}`;
  if (!first.location.startsWith(folder) || [...failures].map(below).some(matcherOf(pattern))) {
    throw new DataError(
      `Records that Firehose could not process or deliver lie among the events, in ${where}. Give a folder or a glob that holds only events.`,
    );
  }
  const note = `Records that Firehose could not process or deliver are not counted: ${where}.`;
  return { ...findings, path: folder + pattern, notes: [...(findings.notes ?? []), note] };
}
