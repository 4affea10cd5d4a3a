/** The expressions in a job, and what its dimensions, metrics and settings rest on. */
import { LRUCache } from 'lru-cache';
import { Derivations, filterColumns, usualSpelling } from '../expressions/index.js';
import type { Schema } from './schema.js';

/** Anything that reads a column, or chooses rows. */
export interface Reader {
  column?: string;
  value?: string;
  where?: string;
}

/** A question meets the same definitions in batch after batch. */
const parsed = new LRUCache<string, Derivations>({ max: 16 });

export function derivationsOf({ derive }: Pick<Schema, 'derive'>): Derivations {
  const key = JSON.stringify(derive ?? {});
  const derivations = parsed.get(key) ?? new Derivations(derive);
  parsed.set(key, derivations);
  return derivations;
}

/** Checks the reader's `where`, whose place in the job is `place`. */
export function namesReadBy({ column, value, where }: Reader, derivations: Derivations, place = 'where'): string[] {
  const tested = where === undefined ? [] : filterColumns(derivations.parseFilter(where, place));
  return [column, value, ...tested].filter((name) => name !== undefined);
}

/** `person = lower(id); id = …`: the derived columns that a reader rests on, if there are any. */
export function definitionsBehind(reader: Reader, schema: Pick<Schema, 'derive'>): string | undefined {
  if (!schema.derive) return undefined;
  const derivations = derivationsOf(schema);
  const columns = derivations.behind(namesReadBy(reader, derivations)).sort((a, b) => (a.name < b.name ? -1 : 1));
  return columns.map(({ name, text }) => `${name} = ${usualSpelling(text)}`).join('; ') || undefined;
}
