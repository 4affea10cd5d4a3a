/** From a preset, and the columns that a sample shows, to job fields. */
import { filterColumns, namesIn, parseExpression, parseFilter } from '../../expressions/index.js';
import type { JobFile } from '../../job/file.js';
import type { InputFormat } from '../../job/input-options.js';
import { looseName, matchingColumns } from '../formats/column-names.js';
import type { Preset, Shape } from './preset.js';

export interface Description {
  format: InputFormat;
  names: string[];
}

export type PresetFields = Pick<JobFile, 'time' | 'derive' | 'dimensions' | 'metrics'> & {
  input: Pick<JobFile['input'], 'unnest' | 'nulls' | 'where'>;
};

/** Splits the paths below a folder. Those in neither list hold no event, and do no harm if they are read. */
export function sortFiles<File extends { path: string; size: number }>(
  { files: mark, sideFiles, leastBytes = 0 }: Preset,
  all: readonly File[],
): { events: File[]; others: File[] } {
  const narrow = (files: readonly File[], keeps: (file: File) => unknown): readonly File[] =>
    files.some(keeps) ? files.filter(keeps) : files;
  const marked = narrow(all, ({ path }) => mark?.test(path));
  const kept = new Set(narrow(marked, ({ path }) => !sideFiles?.test(path)));
  return {
    events: [...narrow([...kept], ({ size }) => size >= leastBytes)],
    others: all.filter((file) => !kept.has(file)),
  };
}

function hasSign({ sign }: Shape, { format, names }: Description): boolean {
  if (typeof sign === 'string') return sign === format;
  const shown = new Set(names.map(looseName));
  return sign.every((name) => shown.has(looseName(name)));
}

/** Nothing if the sample is not of this shape, or lacks what the first metric counts. */
export function fitShape(shape: Shape, sample: Description): PresetFields | undefined {
  if (!hasSign(shape, sample)) return undefined;
  const has = (name: string): boolean => matchingColumns(name, sample.names).length === 1;
  // A JSON record leaves out what is null, so a column that the sample lacks may yet turn up.
  const canRead = (names: string[]): boolean => (sample.format.startsWith('json') ? names.some(has) : names.every(has));
  const derive: Record<string, string> = {};
  /** What to write for a name, which is derived only if it is used. */
  const columnFor = (name: string): string | undefined => {
    for (const text of shape.derive?.[name] ?? []) {
      const expression = parseExpression(text, name);
      if (!canRead(namesIn(expression))) continue;
      if (expression.kind === 'name') return expression.value;
      derive[name] = text;
      return name;
    }
    return has(name) ? name : undefined;
  };

  const metrics = Object.entries(shape.metrics).flatMap(([name, metric]) => {
    if (!('column' in metric) || metric.column === undefined) return [[name, metric] as const];
    const column = columnFor(metric.column);
    return column === undefined ? [] : [[name, { ...metric, column }] as const];
  });
  if (metrics[0]?.[0] !== Object.keys(shape.metrics)[0]) return undefined;
  const dimensions = Object.entries(shape.dimensions).flatMap(([name, wanted]): NonNullable<JobFile['dimensions']> => {
    const column = columnFor(wanted);
    return column === undefined ? [] : [column === name ? name : { name, column }];
  });
  const time = shape.time.map(columnFor).find(Boolean);
  const where = shape.where && canRead(filterColumns(parseFilter(shape.where, 'where'))) ? shape.where : undefined;
  return {
    input: { ...shape.input, where },
    time: time === undefined ? undefined : { column: time, zone: 'UTC', writtenIn: shape.writtenIn },
    derive: Object.keys(derive).length > 0 ? derive : undefined,
    dimensions,
    metrics: Object.fromEntries(metrics),
  };
}
