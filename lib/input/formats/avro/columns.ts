import { DataError, quote } from '../../../common/errors.js';
import type { DecimalMark } from '../../../kernel/abi/values.js';
import type { Location } from '../../../storage/storage.js';
import type { NestedColumn } from '../cells/aligned.js';
import {
  type Absence,
  absenceOf,
  findColumn,
  isInList,
  looseName,
  mayBeAbsent,
  missingColumnError,
} from '../column-names.js';
import { decimalMarkOfTyped, type NumberForm } from '../decimal-mark.js';
import { folderColumns, folderValue } from '../folder-columns.js';
import type { InputSource } from '../reader.js';
import { counterOf, type Getter, getterOf, namesOf, type Route } from './fields.js';
import { type AvroType, type Schema, type SchemaObject, skipped, typeOfSchema } from './schema.js';

export interface AvroColumns {
  /** Decodes only the fields that the job reads. */
  type: AvroType;
  /** One for each column of the batch. */
  getters: Getter[];
  aligned: NestedColumn[];
  /** More or fewer than one with `input.unnest`. */
  rowsOf(record: unknown): number;
  /** Which of a record's rows the getters read. */
  item: { index: number };
  decimalMark: DecimalMark;
  absence: Absence;
}

/** A name as the schema spells it, in steps. */
function stepsOf(name: string, names: readonly string[], location: Location): string[] | undefined {
  const map = names.find((known) => known.endsWith('.') && looseName(name).startsWith(looseName(known)));
  return (names[findColumn(name, names, location) ?? -1] ?? (map && map + name.slice(map.length)))?.split('.');
}

/** `whole` is the type of `written`. */
export function chooseColumns(source: InputSource, written: Schema, whole: AvroType, location: Location): AvroColumns {
  const { unnest, decimal } = source.options;
  const names = namesOf(whole);
  const paths = source.columns.map(({ name }) => stepsOf(name, names, location));
  const inList = unnest === undefined ? undefined : names.find((name) => isInList(name, unnest));
  const list = inList?.split('.', unnest?.split('.').length);
  const schema = written as SchemaObject;
  const isRead = (name: string): boolean => [list, ...paths].some((steps) => steps?.[0] === name);
  const fields = schema.fields?.map((field) => (isRead(field.name) ? field : skipped(field)));
  const type = fields ? typeOfSchema({ ...schema, fields }, true) : whole;

  const rowsOf = unnest === undefined ? () => 1 : list && counterOf(type, list);
  if (!rowsOf)
    throw new DataError(`${location} has no list ${quote(unnest ?? '')} outside any other, for input.unnest.`);
  const item = { index: 0 };
  const folders = folderColumns(location);
  const numbers = new Set<NumberForm>();
  const aligned: NestedColumn[] = [];
  const known = [...names, ...folders.keys()];
  const absent: string[] = [];
  const getters = source.columns.map((request, column): Getter => {
    const { name, uses, isAligned } = request;
    const steps = paths[column];
    const route: Route = {
      isTime: uses.length > 0 && uses.every((use) => use === 'time'),
      nesting: isAligned ? { above: [], deepest: [] } : undefined,
      found: uses.includes('number') || uses.includes('long') ? numbers : new Set(),
      unnest: list?.every((step, at) => step === steps?.[at]) ? { depth: list.length, item } : undefined,
    };
    const getter = steps && getterOf(type, steps, route);
    if (getter && route.nesting)
      aligned.push({ column, lists: route.nesting.deepest.map((depth) => steps.slice(0, depth).join('.')) });
    if (getter) return getter;
    const value = folderValue(name, folders);
    if (value !== undefined) return () => value;
    if (!mayBeAbsent(request, known)) throw missingColumnError(request, known, location);
    absent.push(name);
    return () => null;
  });
  const decimalMark = decimalMarkOfTyped(decimal, numbers, location);
  return { type, getters, aligned, rowsOf, item, decimalMark, absence: absenceOf(absent, known, location) };
}
