/** Manifest lists and manifests, whose fields are known by their ids. */
import { LRUCache } from 'lru-cache';
import { DataError } from '../../../common/errors.js';
import type { Location, Storage } from '../../../storage/storage.js';
import { ContainerReader, parsingSchema } from '../../formats/avro/container.js';
import { type AvroType, type Long, type Schema, skipped, typeOfSchema } from '../../formats/avro/schema.js';

export enum Content {
  Data = 0,
  PositionDeletes = 1,
  EqualityDeletes = 2,
}

/** What version 1 lacks is optional. */
export interface Manifest {
  path: string;
  specId?: number;
  content?: Content;
  sequence?: Long | null;
  addedFiles?: number | null;
  existingFiles?: number | null;
  summaries?: { hasNull: boolean; lower?: Buffer | null; upper?: Buffer | null }[] | null;
}

export type ByColumn<Value> = { key: number; value: Value }[] | null;

export interface ContentFile {
  content?: Content | null;
  path: string;
  format: string;
  /** In the order of the spec's fields. */
  partition: Record<string, unknown>;
  rows: Long;
  size: Long;
  nulls?: ByColumn<Long>;
  lower?: ByColumn<Buffer>;
  upper?: ByColumn<Buffer>;
  encryptionKey?: Buffer | null;
  equalityIds?: number[] | null;
  referencedFile?: string | null;
  offset?: Long | null;
  length?: Long | null;
}

interface Entry {
  status: number;
  sequence?: Long | null;
  file: ContentFile;
}

const DELETED = 2;
const PARTITION_ID = 102;
const NAMES: Record<number, string> = {
  0: 'status',
  2: 'file',
  3: 'sequence',
  100: 'path',
  101: 'format',
  [PARTITION_ID]: 'partition',
  103: 'rows',
  104: 'size',
  110: 'nulls',
  121: 'key',
  122: 'value',
  125: 'lower',
  126: 'key',
  127: 'value',
  128: 'upper',
  129: 'key',
  130: 'value',
  131: 'encryptionKey',
  134: 'content',
  135: 'equalityIds',
  143: 'referencedFile',
  144: 'offset',
  145: 'length',
  500: 'path',
  502: 'specId',
  504: 'addedFiles',
  505: 'existingFiles',
  507: 'summaries',
  509: 'hasNull',
  510: 'lower',
  511: 'upper',
  515: 'sequence',
  517: 'content',
};

/** Gives the fields above their names here, and skips the rest. */
function withOwnNames(schema: Schema, isPartition = false): Schema {
  if (typeof schema === 'string') return schema;
  if (Array.isArray(schema)) return schema.map((branch) => withOwnNames(branch, isPartition));
  const fields = schema.fields?.map(({ type, 'field-id': id = -1 }, index) => {
    const name = isPartition ? undefined : NAMES[id];
    if (name) return { name, type: withOwnNames(type, id === PARTITION_ID) };
    return isPartition ? { name: `_${index}`, type } : skipped({ name: `_${index}`, type });
  });
  return { ...schema, fields, items: schema.items && withOwnNames(schema.items) };
}

/** Building a type takes longer than reading a small manifest, and a table's manifests share a few. */
const types = new LRUCache<string, AvroType>({ max: 16 });

/** `take` also gets the file's own metadata. */
async function readAvro<Value>(
  bytes: Uint8Array,
  location: Location,
  take: (record: Value, metadata: Map<string, string>) => void,
): Promise<void> {
  let rest = bytes;
  const read = async (into: Uint8Array): Promise<number> => {
    const piece = rest.subarray(0, into.length);
    into.set(piece);
    rest = rest.subarray(piece.length);
    return piece.length;
  };
  const reader = new ContainerReader({ read }, location);
  const header = await reader.readHeader();
  const key = header.metadata.get('avro.schema') ?? '';
  const type = types.get(key) ?? parsingSchema(location, () => typeOfSchema(withOwnNames(header.schema), false));
  types.set(key, type);
  for (let block = await reader.readBlock(header); block; block = await reader.readBlock(header)) {
    await reader.readRecords<Value>(block, type, (record) => take(record, header.metadata));
  }
}

export async function readManifestList(storage: Storage, location: Location): Promise<Manifest[]> {
  const manifests: Manifest[] = [];
  await readAvro<Manifest>(await storage.read(location), location, (manifest) => {
    if (typeof manifest.path !== 'string') throw new DataError(`${location} is not a list of Iceberg manifests.`);
    manifests.push(manifest);
  });
  return manifests;
}

/** Calls `take` with each live file, its data sequence number, and the id of its partition spec. */
export async function readManifest(
  manifest: Manifest,
  bytes: Uint8Array,
  location: Location,
  take: (file: ContentFile, sequence: number, specId: number) => void,
): Promise<void> {
  let live = 0;
  await readAvro<Entry>(bytes, location, ({ status, sequence, file }, metadata) => {
    if (typeof file?.path !== 'string') throw new DataError(`${location} is not an Iceberg manifest.`);
    if (status === DELETED) return;
    live++;
    take(
      file,
      Number(sequence ?? manifest.sequence ?? 0),
      manifest.specId ?? Number(metadata.get('partition-spec-id') ?? 0),
    );
  });
  // An Avro file that is cut between two blocks looks whole.
  const expected = (manifest.addedFiles ?? 0) + (manifest.existingFiles ?? 0);
  if (live < expected) throw new DataError(`${location} is cut short: it lists ${live} of its ${expected} files.`);
}

export function valueFor<Value>(values: ByColumn<Value> | undefined, id: number | undefined): Value | undefined {
  return values?.find(({ key }) => key === id)?.value;
}
