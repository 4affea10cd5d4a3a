import type { JobFile } from '../../job/file.js';
import { PERIODS } from '../../job/schema.js';
import type { MetricField } from '../../metrics/index.js';
import type { ColumnGuesses, ColumnProfile } from './columns.js';

type Fields = Pick<JobFile, 'time' | 'dimensions' | 'metrics' | 'rollups'>;

const ID_WORD = /^(id|uuid|guid|key|no|number|name|address|addr|distinct)$/;
/** Not `007`, which may be another id than `7`. */
const WHOLE_NUMBER = /^(0|-?[1-9]\d{0,18})(\.0+)?$/;

/** `user_id` gives `users`. */
function distinctName({ words }: ColumnProfile): string {
  const noun = words.split(' ').findLast((word) => !ID_WORD.test(word));
  return noun && /^[a-z]*[^s\W\d]$/.test(noun) ? `${noun}s` : 'uniques';
}

/** As text, 101 and 101.0 are two ids, and one null makes pandas write a column of integers as floats. */
export function idTypeOf({ values }: ColumnProfile): 'long' | undefined {
  const isLong = (value: string): boolean => {
    const digits = WHOLE_NUMBER.exec(value)?.[1];
    return digits !== undefined && BigInt.asIntN(64, BigInt(digits)) === BigInt(digits);
  };
  return values.every(isLong) ? 'long' : undefined;
}

/** The job's fields that follow from its columns, under names that do not clash. */
export function jobFields({ time, ids, dimensions, amounts }: ColumnGuesses): Fields {
  const taken = new Set<string>(PERIODS);
  const claim = (wanted: string): string => {
    let name = wanted;
    for (let suffix = 2; taken.has(name.toLowerCase()); suffix++) name = `${wanted}_${suffix}`;
    taken.add(name.toLowerCase());
    return name;
  };
  // A name with a comma would need quotes in every --by.
  const named = dimensions.map(({ name: column }) => ({ name: claim(column.replace(/\s*,\s*/g, '_')), column }));
  const metrics: [string, MetricField][] = [
    ...ids.map((id): [string, MetricField] => [
      claim(distinctName(id)),
      { type: 'theta', column: id.name, idType: idTypeOf(id) },
    ]),
    [claim('events'), { type: 'count' }],
    ...amounts.map(({ name, words }): [string, MetricField] => [
      claim(words.replaceAll(' ', '_')),
      { type: 'sum', column: name },
    ]),
  ];
  return {
    time: time && { column: time.name, zone: 'UTC' },
    dimensions: named.map((dimension) => (dimension.name === dimension.column ? dimension.name : dimension)),
    metrics: Object.fromEntries(metrics),
    rollups: named.length > 0 ? [[]] : undefined,
  };
}
