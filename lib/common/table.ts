export type Cell = string | number | null | Uint8Array | string[];

/** Column names are users' text, so build rows with `Object.fromEntries`, which treats `__proto__` as any name. */
export type Row = Record<string, Cell>;

export interface Column {
  name: string;
  /** An `estimate` named x comes with the `bound` columns x_lower and x_upper. A `pg-hll` column is a sketch too. */
  kind: 'text' | 'integer' | 'number' | 'ratio' | 'list' | 'estimate' | 'bound' | 'sketch' | 'pg-hll';
}

/** What every command answers with. */
export interface Table {
  columns: Column[];
  rows: Row[];
  /** Reasons to doubt the answer. */
  warnings: string[];
}

export function isSketchColumn({ kind }: Column): boolean {
  return kind === 'sketch' || kind === 'pg-hll';
}
