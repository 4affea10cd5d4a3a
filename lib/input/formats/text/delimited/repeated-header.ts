import type { Head } from '../open.js';
import type { KernelSetup } from '../scanner.js';
import type { Dialect } from './dialect.js';

const TAIL_BYTES = 4;

/** Has the scanner look out for the header further down, where files that were joined end to end repeat it. */
export function watchForHeader({ engine, allocations }: KernelSetup, { header, separator }: Dialect, head: Head): void {
  if (!header) return;
  const text = head.text.slice(header.start, header.end);
  const names = header.fields.map((name) => name.trim());
  // A row of data may well spell a lone name, a very short header, or one that numbers its columns.
  if (names.length < 2 || text.length < TAIL_BYTES || !names.some((name) => /\p{L}/u.test(name))) return;
  const tails = [text.slice(-TAIL_BYTES), ...possibleTails(names, separator)].join('');
  const isCaseIdle = new Set(names.map((name) => name.toLowerCase())).size === new Set(names).size;
  const copy = (bytes: string): number => allocations.copy(Buffer.from(bytes, 'latin1'));
  engine.exports.setRepeatedHeader(copy(text), text.length, copy(tails), tails.length, isCaseIdle);
}

/** The last bytes of a line of these names, in any order, quoted or not. A short name shows the one before it. */
function possibleTails(names: string[], separator: string): string[] {
  const spellings = names
    .flatMap((name) => [name, Buffer.from(name).toString('latin1')])
    .flatMap((name) => [name, `"${name.replaceAll('"', '""')}"`]);
  const fields = endsOf(spellings, TAIL_BYTES);
  const leads = fields.flatMap((field) => [separator + field + separator, `${field}${separator} `]);
  const leadsByLength = Array.from({ length: TAIL_BYTES }, (_, length) => endsOf(leads, TAIL_BYTES - length));
  const tails = fields.flatMap((field) => leadsByLength[field.length]?.map((lead) => lead + field) ?? field);
  return tails.filter((tail) => tail.length === TAIL_BYTES);
}

function endsOf(texts: string[], length: number): string[] {
  return [...new Set(texts.map((text) => text.slice(-length)))];
}
