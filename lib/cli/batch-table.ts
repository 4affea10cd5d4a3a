import type { Cell, Column, Table } from '../common/table.js';
import { UNDATED_BATCH } from '../job/batches.js';
import type { BatchSummary } from '../pipeline/tasks/steps.js';

type Field = keyof BatchSummary;

const BRIEF_FIELDS = {
  batch: 'text',
  state: 'text',
  rows: 'integer',
  badRows: 'integer',
  keys: 'integer',
  mapTasks: 'integer',
  reduceLevels: 'integer',
  seconds: 'number',
} satisfies Partial<Record<Field, Column['kind']>>;

const FULL_FIELDS = {
  ...BRIEF_FIELDS,
  countedRows: 'integer',
  filteredRows: 'integer',
  shards: 'integer',
  inputBytes: 'integer',
  storedBytes: 'integer',
  badRowsByCause: 'list',
  badRowSamples: 'list',
  emptyValues: 'list',
  files: 'list',
  overlapFiles: 'list',
  misfitValues: 'list',
} satisfies Partial<Record<Field, Column['kind']>>;

function cellOf(summary: BatchSummary, field: Field): Cell {
  // A stack that an earlier release deployed counts no misfits.
  const value = summary[field] ?? [];
  if (field === 'seconds') return Number(summary.seconds.toFixed(2));
  if (typeof value !== 'object' || Array.isArray(value)) return value;
  return Object.entries(value).map(([name, count]) => `${name}: ${count}`);
}

function batchWarnings(summary: BatchSummary): string[] {
  const place = summary.batch === UNDATED_BATCH ? '' : `${summary.batch}: `;
  return summary.warnings.map((warning) => place + warning);
}

/** A row per batch. The brief form fits a terminal. */
export function batchTable(summaries: BatchSummary[], { brief }: { brief: boolean }): Table {
  const fields = Object.entries(brief ? BRIEF_FIELDS : FULL_FIELDS) as [Field, Column['kind']][];
  return {
    columns: fields.map(([name, kind]) => ({ name, kind })),
    rows: summaries.map((summary) => Object.fromEntries(fields.map(([name]) => [name, cellOf(summary, name)]))),
    warnings: summaries.flatMap(batchWarnings),
  };
}
