/** Stored hashes cannot be changed, so ids that were written in two forms can only be warned of. */
import { describeDays } from '../../../common/days.js';
import { quote } from '../../../common/errors.js';
import { UNDATED_BATCH } from '../../../job/batches.js';
import { isDistinct } from '../../../metrics/index.js';
import type { IdForm, Manifest } from '../../../store/manifest.js';

const IN_ONE_CASE = 'To have them in one case, derive the id with lower(), and run those batches again.';

/** The pairs of forms that one id can take. */
const RIVALS: { forms: [IdForm, string][]; cure: string }[] = [
  {
    forms: [
      ['integer', 'integers (101)'],
      ['whole-float', 'whole floats (101.0)'],
    ],
    cure: 'To count them as one, set idType "long" and run every batch again.',
  },
  {
    forms: [
      ['lower-uuid', 'lower-case UUIDs'],
      ['upper-uuid', 'upper-case UUIDs'],
    ],
    cure: IN_ONE_CASE,
  },
  {
    forms: [
      ['lower-hex', 'lower-case hexadecimal'],
      ['upper-hex', 'upper-case hexadecimal'],
    ],
    cure: IN_ONE_CASE,
  },
];

interface BatchForms {
  batch: string;
  column: string;
  forms: IdForm[];
}

function formsOf(name: string, { batch, schema, statistics: { idForms = {} } }: Manifest): BatchForms[] {
  const metric = schema.metrics.find((stored) => stored.name === name);
  if (!metric || !isDistinct(metric) || metric.from || !Object.hasOwn(idForms, metric.column)) return [];
  const isText = metric.idType === 'string' || metric.idType === 'utf16';
  return isText ? [{ batch, column: metric.column, forms: idForms[metric.column] ?? [] }] : [];
}

/** A warning for each pair of forms that the metrics' ids have in these batches, and that `involving` has a part in. */
export function idFormWarnings(
  metrics: Iterable<string>,
  manifests: readonly Manifest[],
  involving?: string,
): string[] {
  const warnings = [...new Set(metrics)].flatMap((name) => {
    const batches = manifests.flatMap((manifest) => formsOf(name, manifest));
    return RIVALS.flatMap(({ forms, cure }) => {
      const sides = forms.map(([form, words]) => ({ words, own: batches.filter((one) => one.forms.includes(form)) }));
      const all = sides.flatMap(({ own }) => own);
      if (sides.some(({ own }) => own.length === 0)) return [];
      if (involving !== undefined && !all.some(({ batch }) => batch === involving)) return [];
      const columns = [...new Set(all.map(({ column }) => column))].map(quote).join(', ');
      const ways = sides.map(({ words, own }) => `as ${words}${placeOf(own)}`).join(' and ');
      return `Ids in ${columns} are written ${ways}, so one id may count as two. ${cure}`;
    });
  });
  return [...new Set(warnings)];
}

function placeOf(forms: readonly BatchForms[]): string {
  const batches = forms.map(({ batch }) => batch).sort();
  return batches.includes(UNDATED_BATCH) ? '' : ` in ${describeDays(batches)}`;
}
