/** Warns when the batches behind an answer did not all choose their rows and days as the job does. */
import { describeDays } from '../../../common/days.js';
import { UNDATED_BATCH } from '../../../job/batches.js';
import { ROW_SETTINGS, type RowSetting } from '../../../job/row-settings.js';
import type { Schema } from '../../../job/schema.js';
import type { Manifest } from '../../../store/manifest.js';
import { driftWarning } from './drift.js';

/** A setting as a batch or the job has it. Undefined is unknown, which is no change. */
type FormReader = (schema: Schema) => { meaning: string; text: string } | undefined;

const NOT_SET = { meaning: '', text: 'no value' };

function readerOf({ name, meaningOf }: RowSetting): FormReader {
  const forms = new Map<string, ReturnType<FormReader>>();
  return ({ rowSettings }) => {
    const value = rowSettings?.[name];
    if (value === undefined) return rowSettings && NOT_SET;
    // Not cut short, since two long filters may differ only at their ends.
    if (!forms.has(value)) forms.set(value, { meaning: meaningOf?.(value) ?? value, text: JSON.stringify(value) });
    return forms.get(value);
  };
}

export function settingWarnings(manifests: readonly Manifest[], declared: Schema): string[] {
  // Batches are named only where they differ.
  const judged = manifests.every(({ schema }) => schema === manifests[0]?.schema) ? manifests.slice(0, 1) : manifests;
  const compare = (subject: string, changed: string, formIn: FormReader): string[] => {
    const stored = new Map<string, { text: string; batches: string[] }>();
    for (const { schema, batch } of judged) {
      const form = formIn(schema);
      if (!form) continue;
      if (!stored.has(form.meaning)) stored.set(form.meaning, { text: form.text, batches: [] });
      if (batch !== UNDATED_BATCH) stored.get(form.meaning)?.batches.push(batch);
    }
    const forms = [...stored.values()];
    if (forms.length > 1) {
      return [`${changed}: ${forms.map(({ text, batches }) => `${text} for ${describeDays(batches)}`).join('; ')}.`];
    }
    const own = formIn(declared);
    return own && forms[0] && !stored.has(own.meaning) ? [driftWarning(subject, own.text, forms[0].text)] : [];
  };
  return [
    ...compare('The zone', 'Days were cut in different zones', ({ zone }) => ({ meaning: zone, text: zone })),
    ...ROW_SETTINGS.flatMap((setting) => compare(setting.name, `${setting.name} changed`, readerOf(setting))),
  ];
}
