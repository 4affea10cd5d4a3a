/** Recognises a vendor's files, and writes the path that takes in its events and nothing else. */
import { DataError } from '../../common/errors.js';
import { plural } from '../../common/numbers.js';
import { describeObject } from '../../input/formats/read.js';
import type { InputObject } from '../../input/formats/reader.js';
import { type Description, fitShape, type PresetFields, sortFiles } from '../../input/presets/fit.js';
import { PRESETS } from '../../input/presets/index.js';
import type { Preset } from '../../input/presets/preset.js';
import type { InputOptions } from '../../job/input-options.js';
import type { Location, Storage } from '../../storage/storage.js';
import { guessVendorLayout, isOneDay, openVendorCounters } from './batches.js';
import { type Findings, filesToSample } from './findings.js';
import { withUserOfMessages } from './messages.js';
import { asFolder, matcherOf, writtenFrom } from './paths.js';

/** `path` starts below the folder that was given. */
type File = InputObject & { path: string };

const EXTENSION = /(\.(jsonl?|ndjson|log|txt|tsv|parquet|avro|gz|zst|br|bz2|sz|lz4))+$/;

function commonFolder(files: readonly File[]): string {
  let folder = files[0]?.path.replace(/[^/]*$/, '') ?? '';
  for (const { path } of files) {
    while (!path.startsWith(folder)) folder = folder.replace(/[^/]*\/$/, '');
  }
  return folder;
}

/** `pattern` with the plainest ending that leaves `others` out. */
function withoutOthers(pattern: string, { globs = [] }: Preset, events: File[], others: File[]): string | undefined {
  const isLeftOut = (own: string): boolean => !others.map(({ path }) => path).some(matcherOf(own));
  if (isLeftOut(pattern)) return pattern;
  const extensions = [...new Set(events.map(({ path }) => EXTENSION.exec(path)?.[0] ?? ''))];
  return [extensions.length === 1 ? `*${extensions[0]}` : `*{${extensions.join(',')}}`, ...globs]
    .map((glob) => (pattern.endsWith('*') ? pattern.slice(0, -1) + glob : `${pattern}**/${glob}`))
    .find((own) => isLeftOut(own) && events.map(({ path }) => path).every(matcherOf(own)));
}

function placeEvents(
  folder: Location,
  preset: Preset,
  events: File[],
  others: File[],
): Pick<Findings, 'path' | 'dated'> {
  const paths = events.map(({ path }) => path);
  const dated = isOneDay(folder) ? undefined : guessVendorLayout(paths, preset.hasMonthFirstFolders ?? false);
  const pattern = withoutOthers(
    dated?.pattern ?? (others.length > 0 ? openVendorCounters(commonFolder(events)) : ''),
    preset,
    events,
    others,
  );
  if (pattern === undefined) {
    throw new DataError(
      `${folder} holds files of ${preset.name}, but no pattern tells them from others there. Give a folder or a glob that holds only events.`,
    );
  }
  return { path: folder + pattern, dated };
}

function describeFields({ input, time, derive = {}, dimensions = [], metrics }: PresetFields): string[][] {
  const meaning = (column: string): string => derive[column] ?? column;
  const counted = Object.entries(metrics).map(([name, metric]) =>
    'column' in metric && metric.column !== undefined ? `${name} (${meaning(metric.column)})` : name,
  );
  const rows = [input.unnest && `the items of ${input.unnest}`, input.where && `where ${input.where}`].filter(Boolean);
  return [
    ...(rows.length > 0 ? [['rows', rows.join(', ')]] : []),
    ['time', time?.column ? `${time.column}; days are cut in UTC` : 'none'],
    ['metrics', counted.join(', ')],
    ['dimensions', dimensions.map((own) => (typeof own === 'string' ? own : own.name)).join(', ') || 'none'],
  ];
}

/** Nothing if no preset fits. `jobFile` may come to lie among the objects. */
export async function lookForVendor(
  storage: Storage,
  input: Location,
  objects: readonly InputObject[],
  jobFile: string,
  options: InputOptions,
): Promise<Findings | undefined> {
  const folder = asFolder(input);
  const isFolder = objects.every(({ location }) => location.startsWith(folder));
  const files = objects.map((object) => ({ ...object, path: isFolder ? object.location.slice(folder.length) : '' }));
  const descriptions = new Map<Location, Description | undefined>();
  const describe = (object: InputObject): Promise<Description | undefined> =>
    describeObject({ storage, options, columns: [] }, object).catch((error: unknown) => {
      if (error instanceof DataError) return undefined;
      throw error;
    });

  for (const preset of PRESETS) {
    const { events, others } = sortFiles(preset, files);
    const [sampled] = filesToSample(events);
    if (!sampled) continue;
    if (!descriptions.has(sampled.location)) descriptions.set(sampled.location, await describe(sampled));
    const sample = descriptions.get(sampled.location);
    for (const shape of preset.shapes) {
      let fitted = sample && fitShape(shape, sample);
      if (!fitted) continue;
      const reading = { ...options, ...shape.input };
      if (shape.message)
        fitted = await withUserOfMessages(fitted, shape.message, { storage, options: reading }, events);
      const beside = jobFile.startsWith(folder) ? [{ ...sampled, path: jobFile.slice(folder.length) }] : [];
      const { input: inputFields, ...fields } = fitted;
      const [first] = others;
      return {
        objects: events,
        kind: preset.name,
        basis: `for ${preset.name}`,
        ...(isFolder ? placeEvents(folder, preset, events, [...others, ...beside]) : { path: input }),
        input: inputFields,
        fields: { ...fields, rollups: fields.dimensions?.length ? [[]] : undefined },
        facts: [
          ...(first
            ? [['left out', `${plural(others.length, 'file')}, such as ${writtenFrom('.', first.location)}`]]
            : []),
          ...describeFields(fitted),
        ],
        notes: preset.note ? [preset.note] : [],
        sampled,
      };
    }
  }
  return undefined;
}
