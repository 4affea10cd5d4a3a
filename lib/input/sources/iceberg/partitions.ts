/** What a file's partition and bounds say of its rows. */
import { DataError } from '../../../common/errors.js';
import type { Location } from '../../../storage/storage.js';
import { lastOf } from '../../view/columns.js';
import type { ColumnPath, Constants } from '../../view/view.js';
import type { Bounds, DayJudge, Evidence } from '../table/days.js';
import { type ContentFile, type Manifest, valueFor } from './manifests.js';
import type { PartitionSpec } from './metadata.js';
import { boundText, isPeriod, partitionText, periodBounds, type Typed } from './values.js';

/** A column of the current schema, or else of the last one that had it. */
export interface KnownColumn extends Typed {
  path: ColumnPath;
}

export class Partitions {
  constructor(
    private readonly specs: ReadonlyMap<number, PartitionSpec>,
    readonly columns: ReadonlyMap<number | undefined, KnownColumn>,
    private readonly table: Location,
  ) {}

  specOf(specId: number): PartitionSpec {
    const spec = this.specs.get(specId);
    if (spec) return spec;
    throw new DataError(`${this.table} lacks the partition spec ${specId}, which a manifest uses.`);
  }

  /** Equal for the files of one partition of one spec. */
  keyOf({ partition }: ContentFile, specId: number): string {
    const values = this.specOf(specId).map(({ transform, 'source-id': id }, index) => {
      const keepsType = transform === 'identity' || transform.startsWith('truncate');
      return partitionText(partition[`_${index}`], (keepsType && this.columns.get(id)) || { places: 0 });
    });
    return JSON.stringify([specId, ...values]);
  }

  isUnpartitioned(specId: number): boolean {
    return this.specOf(specId).every(({ transform }) => transform === 'void');
  }

  constantsOf({ partition }: ContentFile, specId: number): Constants | undefined {
    const entries = this.specOf(specId).flatMap(({ transform, 'source-id': id }, index) => {
      const column = transform === 'identity' && this.columns.get(id);
      return column ? [[id, partitionText(partition[`_${index}`], column)]] : [];
    });
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  }

  /** Whether the manifest may list a file of the judge's day, or one of no day, which must be reported. */
  mayMatter({ specId, summaries }: Manifest, judge: DayJudge): boolean {
    if (specId === undefined || !summaries) return true;
    const { id, column } = this.#judged(judge);
    return this.specOf(specId).every(({ transform, 'source-id': source }, index) => {
      const { hasNull, lower, upper } = summaries[index] ?? {};
      if (source !== id || !lower || !upper || hasNull) return true;
      if (transform === 'identity') return judge.admits([boundText(lower, column), boundText(upper, column)]);
      if (lower.length !== 4 || upper.length !== 4) return true;
      return judge.admits(periodBounds(transform, lower.readInt32LE(), upper.readInt32LE(), column));
    });
  }

  /** What the file's partition alone says of the judge's column. */
  partitionEvidence({ partition }: ContentFile, specId: number, judge: DayJudge): Evidence {
    const { id, column } = this.#judged(judge);
    const bounds: Bounds[] = [];
    for (const [index, { transform, 'source-id': source }] of this.specOf(specId).entries()) {
      const value = partition[`_${index}`];
      if (source !== id || value === undefined) continue;
      if (transform === 'identity') return { value: partitionText(value, column) };
      if (!isPeriod(transform)) continue;
      if (value === null) return { value };
      bounds.push(periodBounds(transform, Number(value), Number(value), column));
    }
    return { bounds, nulls: bounds.length > 0 ? 0 : undefined };
  }

  evidence(file: ContentFile, specId: number, judge: DayJudge): Evidence {
    const { id, column } = this.#judged(judge);
    const { value, bounds = [], nulls = valueFor(file.nulls, id) } = this.partitionEvidence(file, specId, judge);
    bounds.push([boundText(valueFor(file.lower, id), column), boundText(valueFor(file.upper, id), column)]);
    return { value, bounds, rows: Number(file.rows), nulls: nulls === undefined ? undefined : Number(nulls) };
  }

  #judged({ path }: DayJudge): { id: number | undefined; column: KnownColumn } {
    const { id } = lastOf(path);
    return { id, column: this.columns.get(id) as KnownColumn };
  }
}
