/** From the description of a format with one record on each line to the kernel's scanner for it. */
import type { InputFormat } from '../../../../job/input-options.js';
import { FieldPart, HeaderKind, type LineLayout, NO_FIELD } from '../../../../kernel/abi/scan.js';
import { findColumn } from '../../column-names.js';
import type { Head } from '../open.js';
import { type FieldPick, type KernelSetup, type Scanner, type TextLayout, writePicks } from '../scanner.js';

/** A column that is a part of a field. A name that comes twice takes the later part where that has a value. */
export type Part = [name: string, field: string, part: FieldPart];

export interface LineFields {
  /** An empty name is a field that no column holds. */
  fields: string[];
  parts?: Part[];
  /** Further names, each for a field or a part. */
  aliases?: Record<string, string>;
}

export interface LineFormat extends LineFields {
  format: InputFormat;
  layout: LineLayout;
  /** Fields that are always in quotes or brackets. */
  enclosed?: string[];
  /** The field before the time that may hold spaces. */
  user?: string;
  /** The line that names the fields, with a character for each byte; empty if the file has none. */
  header?: { kind: HeaderKind; line: string };
  /** Default: all of them. */
  minFields?: number;
  /** To follow "expected". */
  description: string;
}

export const words = (text: string): string[] => text.trim().split(/\s+/);

export const REQUEST_PARTS: Part[] = [
  ['method', 'request', FieldPart.Method],
  ['url', 'request', FieldPart.Url],
  ['protocol', 'request', FieldPart.Protocol],
];

/** The address that a proxy was asked from, or else that of the connection. */
export const CLIENT_PARTS: Part[] = [
  ['client_ip', 'ip', FieldPart.Whole],
  ['client_ip', 'x_forwarded_for', FieldPart.FirstAddress],
];

function sourcesOf({ fields, parts = [] }: LineFields): (Omit<FieldPick, 'column'> & { name: string })[] {
  const own = parts.map(([name, field, part]) => ({ name, field: fields.indexOf(field), part }));
  const whole = fields.map((name, field) => ({ name, field, part: FieldPart.Whole }));
  return [...whole.filter(({ name }) => name !== '' && !own.some((part) => part.name === name)), ...own];
}

export function namesOf(line: LineFields): Pick<TextLayout, 'names' | 'aliases'> {
  return { names: [...new Set(sourcesOf(line).map(({ name }) => name))], aliases: Object.keys(line.aliases ?? {}) };
}

export function picksOf(line: LineFields, columns: string[], { location }: Head): FieldPick[] {
  const { names, aliases = [] } = namesOf(line);
  return columns.flatMap((wanted, column) => {
    const alias = (): string | undefined => line.aliases?.[aliases[findColumn(wanted, aliases, location) ?? -1] ?? ''];
    const name = names[findColumn(wanted, names, location) ?? -1] ?? alias();
    return sourcesOf(line).flatMap((source) => (source.name === name ? { ...source, column } : []));
  });
}

export function startLines({ engine, allocations }: KernelSetup, line: LineFormat, picks: FieldPick[]): Scanner {
  const kernel = engine.exports;
  const { fields, enclosed = [], header = { kind: HeaderKind.None, line: '' }, minFields = fields.length } = line;
  const enclosedBits = enclosed.reduce((bits, name) => bits | (1 << fields.indexOf(name)), 0);
  const user = line.user === undefined ? NO_FIELD : fields.indexOf(line.user);
  kernel.configureLines(line.layout, minFields, enclosedBits, user, writePicks(allocations, picks));
  kernel.setLogHeader(header.kind, allocations.copy(Buffer.from(header.line, 'latin1')), header.line.length);
  return { scan: kernel.scanLineRecords, seek: kernel.seekLine, expectedFields: line.description };
}

export function lineLayout(head: Head, line: LineFormat): TextLayout {
  return {
    format: line.format,
    ...namesOf(line),
    isOpenEnded: false,
    dataStart: head.start,
    isSplittable: true,
    start: (setup, columns) => startLines(setup, line, picksOf(line, columns, head)),
  };
}
