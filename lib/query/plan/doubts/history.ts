/** Each batch keeps the schema it was written with. This file compares those of the batches that a question reads. */

import { describeDays } from '../../../common/days.js';
import { DataError, quote } from '../../../common/errors.js';
import { usualSpelling } from '../../../expressions/index.js';
import { definitionsBehind, type Reader } from '../../../job/definitions.js';
import type { Dimension, Schema } from '../../../job/schema.js';
import { commonForm, hashingOf, isDistinct, type Metric } from '../../../metrics/index.js';
import type { Manifest } from '../../../store/manifest.js';
import type { DaySelection } from '../days.js';

export function originOf(part: Partial<Dimension> & Reader, schema: Schema): string {
  const { column, value, split, where } = part;
  const definitions = definitionsBehind(part, schema);
  // Expressions are not cut short, since two long ones may differ only at their ends.
  return [
    column === undefined ? 'every row' : `column ${quote(column)}`,
    value === undefined ? [] : `with the value ${quote(value)}`,
    split === undefined ? [] : `split by ${quote(split)}`,
    where === undefined ? [] : `where ${JSON.stringify(usualSpelling(where))}`,
    definitions === undefined ? [] : `derived as ${JSON.stringify(definitions)}`,
  ]
    .flat()
    .join(' ');
}

export function schemasOf(manifests: readonly Pick<Manifest, 'schema'>[]): Schema[] {
  return [...new Set(manifests.map(({ schema }) => schema))];
}

export class SchemaHistory {
  readonly warnings: string[] = [];
  readonly #manifests: readonly Manifest[];
  readonly #schemas: Schema[];
  readonly #days: DaySelection;

  constructor(manifests: readonly Manifest[], days: DaySelection) {
    this.#manifests = manifests;
    this.#schemas = schemasOf(manifests);
    this.#days = days;
  }

  /** The metric as it is stored, at its smallest size. */
  storedMetric(declared: Metric): Metric {
    const name = quote(declared.name);
    const find = ({ metrics }: Schema) => metrics.find((metric) => metric.name === declared.name);
    const hashings = this.#variants((schema) => describe(find(schema), hashingOf));
    if (hashings) {
      throw new DataError(
        `The metric ${name} was stored in ways that cannot be merged: ${hashings}. ` +
          'Run the older days again, or keep --from and --to to days of one kind.',
      );
    }
    this.#warnOfLack(find, (days) => `The metric ${name} is not stored for ${days}, which it leaves out.`);
    this.#warnOfChange(`The metric ${name} changed`, (schema) =>
      describe(find(schema), (part) => originOf(part, schema)),
    );
    const stored = this.#schemas.flatMap((schema) => find(schema) ?? []);
    const smallest = stored.length > 0 ? commonForm(stored) : declared;
    // The answer's very columns would differ from those that the job promises.
    if (isDistinct(smallest) !== isDistinct(declared)) {
      const days = this.#daysOf(this.#manifests.filter(({ schema }) => find(schema)));
      throw new DataError(
        `The metric ${name} is of type ${declared.type} in the job, but was stored as ${smallest.type} for ${days}. ` +
          'Run those days again.',
      );
    }
    return smallest;
  }

  checkDimension(dimension: string): void {
    const name = quote(dimension);
    const find = ({ dimensions }: Schema) => dimensions.find((stored) => stored.name === dimension);
    this.#warnOfLack(find, (days) => `The dimension ${name} is not stored for ${days}, where it reads as null.`);
    this.#warnOfChange(`The dimension ${name} changed`, (schema) =>
      describe(find(schema), (part) => originOf(part, schema)),
    );
  }

  #warnOfLack(find: (schema: Schema) => unknown, word: (days: string) => string): void {
    if (this.#schemas.every(find)) return;
    const lacking = this.#manifests.filter(({ schema }) => !find(schema));
    this.warnings.push(`${word(this.#daysOf(lacking))} Run the job again to add it.`);
  }

  #warnOfChange(subject: string, trait: (schema: Schema) => string | undefined): void {
    const variants = this.#variants(trait);
    if (variants) this.warnings.push(`${subject}: ${variants}.`);
  }

  /** Each form of a trait with its days, or undefined when the batches agree. */
  #variants(trait: (schema: Schema) => string | undefined): string | undefined {
    const traits = new Map(this.#schemas.map((schema) => [schema, trait(schema)]));
    const forms = [...new Set(traits.values())].filter((form) => form !== undefined);
    if (forms.length < 2) return undefined;
    const daysWith = (form: string) =>
      this.#daysOf(this.#manifests.filter(({ schema }) => traits.get(schema) === form));
    return forms.map((form) => `${form} for ${daysWith(form)}`).join('; ');
  }

  #daysOf(manifests: readonly Manifest[]): string {
    const days = [...new Set(manifests.flatMap((manifest) => manifest.days))].filter((day) => this.#days.has(day));
    return describeDays(days.filter((day) => day !== null).sort()) || 'rows with no day';
  }
}

function describe<Part>(part: Part | undefined, word: (part: Part) => string): string | undefined {
  return part && word(part);
}
