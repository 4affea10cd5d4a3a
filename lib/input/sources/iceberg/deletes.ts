/** Which delete files hold for which data files. */
import { DataError } from '../../../common/errors.js';
import type { Location } from '../../../storage/storage.js';
import type { ColumnPath, DeleteFile, KeyFile, ObjectView } from '../../view/view.js';
import { Content, type ContentFile, valueFor } from './manifests.js';
import type { KnownColumn, Partitions } from './partitions.js';
import { isBelow } from './values.js';

/** The field of a position delete file that names data files. */
const FILE_PATH_ID = 2147483546;
const EVERY_PARTITION = '';

interface Range {
  lower?: Buffer;
  upper?: Buffer;
}

interface PositionDelete extends Range {
  sequence: number;
  file: DeleteFile;
  /** Where in the file its deletion vector is. */
  vector?: { start: number; end: number };
}

interface EqualityDelete {
  file: KeyFile;
  ranges: (Range & { id: number; column: KnownColumn; hasNulls: boolean })[];
}

function rangeOf({ lower, upper }: ContentFile, id: number): Range {
  return { lower: valueFor(lower, id), upper: valueFor(upper, id) };
}

function append<Value>(lists: Map<string, Value[]>, key: string, value: Value): void {
  if (!lists.get(key)?.push(value)) lists.set(key, [value]);
}

/** Refuses what only another reader could open. */
export function checkReadable(file: ContentFile, location: Location, formats: readonly string[]): void {
  if (file.encryptionKey?.length) throw new DataError(`${location} is encrypted by Iceberg, which is not supported.`);
  const format = file.format.toUpperCase();
  if (formats.includes(format)) return;
  const name = format === 'AVRO' ? 'Avro' : format;
  throw new DataError(
    `${location} is in the ${name} format, and a table's files must be Parquet. Rewrite them as that.`,
  );
}

export class DeleteIndex {
  readonly #byDataFile = new Map<string, PositionDelete[]>();
  readonly #byPartition = new Map<string, PositionDelete[]>();
  readonly #equalities = new Map<string, EqualityDelete[]>();
  readonly #keys = new Map<string, ColumnPath[]>();

  constructor(private readonly partitions: Partitions) {}

  add(entry: ContentFile, location: Location, sequence: number, specId: number): void {
    const partition = this.partitions.keyOf(entry, specId);
    const file = { location, size: Number(entry.size), rows: Number(entry.rows) };
    if (entry.content === Content.EqualityDeletes) {
      checkReadable(entry, location, ['PARQUET']);
      this.#addEquality(entry, file, sequence, this.partitions.isUnpartitioned(specId) ? EVERY_PARTITION : partition);
      return;
    }
    checkReadable(entry, location, ['PARQUET', 'PUFFIN']);
    const range = rangeOf(entry, FILE_PATH_ID);
    const target = entry.referencedFile ?? (range.upper && range.lower?.equals(range.upper) && range.lower.toString());
    const start = Number(entry.offset ?? Number.NaN);
    const end = start + Number(entry.length ?? Number.NaN);
    const isVector = entry.format.toUpperCase() === 'PUFFIN';
    if (isVector && !(target && end > start))
      throw new DataError(`${location}: a deletion vector has no place or no file.`);
    const positions = { sequence, file, vector: isVector ? { start, end } : undefined };
    if (target) append(this.#byDataFile, target, positions);
    else append(this.#byPartition, partition, { ...positions, ...range });
  }

  /** `partition` is the key of the data file's. */
  deletesOf(
    data: ContentFile,
    sequence: number,
    partition: string,
  ): Pick<ObjectView, 'vectors' | 'positionFiles' | 'path' | 'keyFiles' | 'sequence'> {
    const positions = this.#positionsOf(data.path, sequence, partition);
    const keyFiles = [...(this.#equalities.get(EVERY_PARTITION) ?? []), ...(this.#equalities.get(partition) ?? [])]
      .filter(({ file, ranges }) => sequence < file.sequence && ranges.every((range) => mayShare(data, range)))
      .map(({ file }) => file);
    return { ...positions, ...(keyFiles.length > 0 && { keyFiles, sequence }) };
  }

  #addEquality(entry: ContentFile, file: DeleteFile, sequence: number, partition: string): void {
    const ids = (entry.equalityIds ?? []).map(Number).sort((a, b) => a - b);
    const ranges = ids.map((id) => {
      const column = this.partitions.columns.get(id);
      if (!column?.type) throw new DataError(`${file.location} deletes rows by the field ${id}, which cannot be read.`);
      return { id, column, hasNulls: valueFor(entry.nulls, id) !== 0, ...rangeOf(entry, id) };
    });
    if (ids.length === 0) throw new DataError(`${file.location} deletes rows by their values, but names no column.`);
    const key = this.#keys.get(ids.join()) ?? ranges.map(({ column }) => column.path);
    this.#keys.set(ids.join(), key);
    append(this.#equalities, partition, { file: { ...file, key, sequence, scope: `${ids}/${partition}` }, ranges });
  }

  #positionsOf(path: string, sequence: number, partition: string): Partial<ObjectView> {
    const shared = this.#byPartition.get(partition) ?? [];
    const bytes = shared.length > 0 ? Buffer.from(path) : undefined;
    const text = { type: 'text' } as const;
    const deletes = [
      ...(this.#byDataFile.get(path) ?? []),
      ...shared.filter(({ lower, upper }) => !isBelow(bytes, lower, text) && !isBelow(upper, bytes, text)),
    ].filter((entry) => sequence <= entry.sequence);
    // A vector takes in the deletes that came before it.
    const vectors = deletes.flatMap(({ file, vector }) => (vector ? [{ location: file.location, ...vector }] : []));
    if (vectors.length > 0) return { vectors };
    return deletes.length > 0 ? { positionFiles: deletes.map(({ file }) => file), path, sequence } : {};
  }
}

/** Whether some row of the data file may have a value that the delete file has. */
function mayShare(
  data: ContentFile,
  { id, column, hasNulls, lower, upper }: EqualityDelete['ranges'][number],
): boolean {
  if (hasNulls && valueFor(data.nulls, id) !== 0) return true;
  return !isBelow(upper, valueFor(data.lower, id), column) && !isBelow(valueFor(data.upper, id), lower, column);
}
