/** Logs in the format that the job gives in `input.logFormat`. */
import { type LogField, parseLogFormat } from '../../../../job/log-format.js';
import { FieldEnd, FieldPart, HeaderKind, LineLayout, NO_FIELD, STEP_BYTES } from '../../../../kernel/abi/scan.js';
import type { Head } from '../open.js';
import { type FieldPick, type TextLayout, writePicks } from '../scanner.js';
import { CLIENT_PARTS, type LineFields, namesOf, type Part, picksOf, REQUEST_PARTS } from './layout.js';

/** What ends a field that has nothing after it but the line's end. */
const NEVER = '\n';
const PATHS = ['url', 'path'];
const LISTS = /^upstream_|forwarded/;
/** Fields that never hold a space, so that whatever follows the last of them was added later. */
const WORDS = /^(ip|status|bytes|port|vhost|host|method|protocol|scheme|msec)$|time|bytes|length|_(id|port|addr)$/;

/** Fields that stand with nothing between them are read as one. */
interface Cluster {
  fields: LogField[];
  before: string;
  after: string;
}

function clustersOf(format: string): Cluster[] {
  const clusters: Cluster[] = [];
  let text = '';
  for (const piece of parseLogFormat(format)) {
    const last = clusters.at(-1);
    if (typeof piece === 'string') {
      text += piece;
      if (last) last.after = text;
      continue;
    }
    if (last && text === '') last.fields.push(piece);
    else clusters.push({ fields: [piece], before: text, after: '' });
    text = '';
  }
  return clusters;
}

/** The name of the whole, and the parts that a slash or a question mark tells apart. */
function joined(names: string[]): { name: string; parts: Part[] } {
  const [first = '', ...others] = names;
  if (others.length === 0) return { name: first, parts: [] };
  if (first === 'path' && others.at(-1) === 'query') {
    return {
      name: 'url',
      parts: [
        ['path', 'url', FieldPart.BeforeQuery],
        ['query', 'url', FieldPart.Query],
      ],
    };
  }
  const name = names.join('_');
  if (!PATHS.includes(others[0] ?? '')) return { name, parts: [] };
  return {
    name,
    parts: [
      [first, name, FieldPart.BeforePath],
      [joined(others).name, name, FieldPart.FromPath],
    ],
  };
}

/** Of two columns with one name, the first keeps it, and the second goes by its variable's. */
function fieldsOf(clusters: Cluster[]): LineFields {
  const fields: string[] = [];
  const parts: Part[] = [];
  const aliases = new Map<string, string>();
  for (const cluster of clusters) {
    const whole = joined(cluster.fields.map(({ name }) => name));
    const variable = cluster.fields.length === 1 ? cluster.fields[0]?.variable : undefined;
    const name = [whole.name, variable].find((own) => own !== undefined && !fields.includes(own)) ?? '';
    fields.push(name);
    if (name === whole.name) parts.push(...whole.parts);
    const jsonKey = /"([^"]+)"\s*:\s*"?$/.exec(cluster.before)?.[1];
    for (const alias of [variable, jsonKey]) if (alias && name) aliases.set(alias, name);
  }
  const isNew = ([name, field]: Part): boolean =>
    fields.includes(field) && !fields.includes(name) && !parts.some(([own]) => own === name);
  return {
    fields,
    parts: [...parts, ...[...REQUEST_PARTS, ...CLIENT_PARTS].filter(isNew)],
    aliases: Object.fromEntries(aliases),
  };
}

/** The text that ends the cluster, the manner in which it does, and how often the cluster holds that text itself. */
function stepOf({ fields, before, after }: Cluster): [string, FieldEnd, number] {
  const last = fields.at(-1) as LogField;
  const isList = LISTS.test(last.name);
  // Fields that were added after the last are parted from it as it is from the one before.
  const parting = before.at(-1) ?? ' ';
  const text = after || (/[\t|]/.test(parting) ? parting : isList || WORDS.test(last.name) ? ' ' : NEVER);
  if (text.startsWith('"')) return [text, FieldEnd.Quoted, 0];
  const inner =
    fields
      .map(({ example = '' }) => example)
      .join('')
      .split(text).length - 1;
  return [text, isList ? FieldEnd.List : FieldEnd.Plain, inner];
}

export function templateLayout(head: Head, format: string): TextLayout {
  const clusters = clustersOf(format);
  const line = fieldsOf(clusters);
  const steps = [[clusters[0]?.before ?? '', FieldEnd.Plain, 0] as const, ...clusters.map(stepOf)];
  return {
    format: 'combined',
    ...namesOf(line),
    isOpenEnded: false,
    dataStart: head.start,
    isSplittable: true,
    start({ engine, allocations }, columns) {
      const kernel = engine.exports;
      const table = Int32Array.from(
        steps.flatMap(([text, end, inner]) => [
          allocations.copy(Buffer.from(text)),
          Buffer.byteLength(text),
          end,
          inner,
        ]),
      );
      const room = allocations.take(steps.length * STEP_BYTES);
      kernel.setTemplate(allocations.copy(new Uint8Array(table.buffer)), steps.length, room);
      const fallbacksFirst = ({ part }: FieldPick): number => Number(part === FieldPart.FirstAddress);
      const picks = writePicks(allocations, picksOf(line, columns, head), fallbacksFirst);
      kernel.configureLines(
        clusters.at(-1)?.after ? LineLayout.Template : LineLayout.OpenTemplate,
        0,
        0,
        NO_FIELD,
        picks,
      );
      kernel.setLogHeader(HeaderKind.None, 0, 0);
      return {
        scan: kernel.scanLineRecords,
        seek: kernel.seekLine,
        expectedFields: 'a line that fits input.logFormat',
      };
    },
  };
}
