import { quote } from '../../common/errors.js';
import { plural } from '../../common/numbers.js';
import { spellName } from '../../expressions/index.js';
import { PERIODS } from '../../job/schema.js';
import type { MetricField } from '../../metrics/index.js';
import type { DatedLayout } from './batches.js';
import type { ColumnGuesses } from './columns.js';
import type { Findings } from './findings.js';
import type { ColumnProfile } from './profile.js';

const ID_WORD = /^(id|uuid|guid|key|no|number|name|address|addr|distinct)$/;
/** Not `007`, which may be another id than `7`. */
const WHOLE_NUMBER = /^(0|-?[1-9]\d{0,18})(\.0+)?$/;

/** `user_id` gives `users`. */
function distinctName({ words }: ColumnProfile): string {
  const noun = words.split(' ').findLast((word) => !ID_WORD.test(word));
  return noun && /^[a-z]*[^s\W\d]$/.test(noun) ? `${noun}s` : 'uniques';
}

/** As text, 101 and 101.0 are two ids, and one null makes pandas write a column of integers as floats. */
function idTypeOf({ values }: ColumnProfile): 'long' | undefined {
  const isLong = (value: string): boolean => {
    const digits = WHOLE_NUMBER.exec(value)?.[1];
    return digits !== undefined && BigInt.asIntN(64, BigInt(digits)) === BigInt(digits);
  };
  return values.every(isLong) ? 'long' : undefined;
}

/** Where visitors who have not signed in have an id of another kind: an expression for either. */
function personOf([user, other]: ColumnGuesses['ids']): string | undefined {
  if (!user || user.filled === 1 || user.isAnonymous || !other?.isAnonymous) return undefined;
  return `coalesce(${spellName(user.name)}, ${spellName(other.name)})`;
}

/** The job's fields that follow from its columns, under names that do not clash. */
export function jobFields({ time, ids, dimensions, amounts }: ColumnGuesses): Findings['fields'] {
  const taken = new Set<string>(PERIODS);
  const claim = (wanted: string, avoided: ColumnProfile[] = []): string => {
    const isFree = (folded: string): boolean =>
      !taken.has(folded) && !avoided.some((column) => column.name.toLowerCase() === folded);
    let name = wanted;
    for (let suffix = 2; !isFree(name.toLowerCase()); suffix++) name = `${wanted}_${suffix}`;
    taken.add(name.toLowerCase());
    return name;
  };
  // A name with a comma would need quotes in every --by.
  const named = dimensions.map(({ name: column }) => ({ name: claim(column.replace(/\s*,\s*/g, '_')), column }));
  const person = personOf(ids);
  // A derived column hides the input's column of the same name.
  const derived = person && claim('person', [...ids, ...dimensions, ...(time ? [time] : [])]);
  const metrics: [string, MetricField][] = [
    ...(derived ? [[claim('people'), { type: 'theta', column: derived }] satisfies [string, MetricField]] : []),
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
    derive: person && derived ? { [derived]: person } : undefined,
    dimensions: named.map((dimension) => (dimension.name === dimension.column ? dimension.name : dimension)),
    metrics: Object.fromEntries(metrics),
    rollups: named.length > 0 ? [[]] : undefined,
  };
}

export function describeGuesses({ time, ids, dimensions, amounts }: ColumnGuesses, dated?: DatedLayout): string[][] {
  const list = (columns: ColumnProfile[], describe = ({ name }: ColumnProfile) => name): string =>
    columns.map(describe).join(', ') || 'none';
  const noTime = dated ? "none: a row's day is its batch's date" : 'none: rows will have no day';
  const noIds = 'none: no column looks like the id of a user, so add a metric of type theta for the right one';
  const idList = list(ids, (id) => (idTypeOf(id) ? `${id.name} (whole numbers, so idType is long)` : id.name));
  return [
    ['time', time ? `${time.name}, such as ${quote(time.values[0] ?? '')}; days are cut in UTC` : noTime],
    ['ids', ids.length === 0 ? noIds : idList + (personOf(ids) ? '; people are the first, or else the second' : '')],
    ['dimensions', list(dimensions, ({ name, distinct }) => `${name} (${plural(distinct, 'value')})`)],
    ['sums', list(amounts)],
  ];
}
