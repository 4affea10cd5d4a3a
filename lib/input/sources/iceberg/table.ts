/** An Apache Iceberg table: metadata names a snapshot, which lists manifests, which list files. */
import { pMapIterable } from 'p-map';
import { DataError } from '../../../common/errors.js';
import type { Location, Storage } from '../../../storage/storage.js';
import { lastOf, valuePaths } from '../../view/columns.js';
import type { ViewColumn } from '../../view/view.js';
import type { DayJudge } from '../table/days.js';
import { checkMetadata, FILES_AHEAD, parseJson } from '../table/metadata.js';
import type { OpenTable, TableFile } from '../table/table.js';
import { checkReadable, DeleteIndex } from './deletes.js';
import { Content, type ContentFile, type Manifest, readManifest, readManifestList } from './manifests.js';
import { findMetadata, locator, type MetadataFile, type PartitionSpec } from './metadata.js';
import { type KnownColumn, Partitions } from './partitions.js';
import { mappingShape, SchemaReader } from './schema.js';

const NAME_MAPPING = 'schema.name-mapping.default';
const NO_SNAPSHOT = '-1';

interface Snapshot {
  storage: Storage;
  manifests: Manifest[];
  partitions: Partitions;
  locate(path: string): Location;
  needsIds: boolean;
}

function specsOf({ metadata }: MetadataFile): Map<number, PartitionSpec> {
  const specs = metadata['partition-specs'] ?? [{ 'spec-id': 0, fields: metadata['partition-spec'] ?? [] }];
  return new Map(specs.map((spec) => [spec['spec-id'], spec.fields]));
}

/** The current columns, and every column by its id: one that was dropped may still decide which rows are deleted. */
function columnsOf(file: MetadataFile): { current: ViewColumn[]; known: Map<number | undefined, KnownColumn> } {
  const { location, metadata } = file;
  const { schemas = [], schema, 'current-schema-id': currentId, properties } = metadata;
  const struct = schemas.find((each) => currentId !== undefined && each['schema-id'] === currentId) ?? schema;
  if (!struct) throw new DataError(`${location} is damaged: it lacks its current schema.`);
  const mapping = checkMetadata(
    mappingShape,
    parseJson(String(properties?.[NAME_MAPPING] ?? '[]'), location),
    location,
  );
  const identities = [...specsOf(file).values()].flat().filter(({ transform }) => transform === 'identity');
  const reader = new SchemaReader(mapping, new Set(identities.flatMap((field) => field['source-id'] ?? [])));
  const current = reader.columnsOf(struct.fields);
  const paths = valuePaths([...schemas.flatMap(({ fields }) => reader.columnsOf(fields)), ...current]);
  const known = new Map<number | undefined, KnownColumn>();
  for (const path of paths) {
    const { id = -1, type, scale } = lastOf(path);
    known.set(id, { path, type, scale, places: reader.inNanoseconds.has(id) ? 9 : 6 });
  }
  return { current, known };
}

async function manifestsOf(storage: Storage, file: MetadataFile, locate: Snapshot['locate']): Promise<Manifest[]> {
  const id = String(file.metadata['current-snapshot-id'] ?? NO_SNAPSHOT);
  if (id === NO_SNAPSHOT) return [];
  const snapshot = file.metadata.snapshots?.find((each) => String(each['snapshot-id']) === id);
  if (snapshot?.['manifest-list']) return readManifestList(storage, locate(snapshot['manifest-list']));
  if (snapshot?.manifests) return snapshot.manifests.map((path) => ({ path }));
  throw new DataError(`${file.location} is damaged: it lacks its current snapshot, ${id}.`);
}

async function eachFile(
  { storage, locate }: Snapshot,
  manifests: readonly Manifest[],
  take: (file: ContentFile, sequence: number, specId: number) => void,
): Promise<void> {
  const fetch = async (manifest: Manifest) => ({ manifest, bytes: await storage.read(locate(manifest.path)) });
  for await (const { manifest, bytes } of pMapIterable(manifests, fetch, { concurrency: FILES_AHEAD })) {
    await readManifest(manifest, bytes, locate(manifest.path), take);
  }
}

async function filesOf(snapshot: Snapshot, judge: DayJudge | undefined): Promise<TableFile[]> {
  const { partitions, locate, needsIds } = snapshot;
  const manifests = snapshot.manifests.filter((manifest) => !judge || partitions.mayMatter(manifest, judge));
  const holdsData = ({ content }: Manifest): boolean => !content;

  const deletes = new DeleteIndex(partitions);
  await eachFile(
    snapshot,
    manifests.filter((manifest) => !holdsData(manifest)),
    (file, sequence, specId) => {
      // A delete file's own bounds are those of the rows that it names, which may since have moved to another day.
      if (judge && !judge.mayHold(partitions.partitionEvidence(file, specId, judge))) return;
      deletes.add(file, locate(file.path), sequence, specId);
    },
  );

  const files: TableFile[] = [];
  await eachFile(snapshot, manifests.filter(holdsData), (file, sequence, specId) => {
    if ((file.content ?? Content.Data) !== Content.Data)
      throw new DataError(`${locate(file.path)} is listed as data, but holds deletes.`);
    const verdict = judge?.judge(partitions.evidence(file, specId, judge));
    if (judge && !verdict) return;
    const location = locate(file.path);
    checkReadable(file, location, ['PARQUET']);
    const partition = partitions.keyOf(file, specId);
    const constants = partitions.constantsOf(file, specId);
    files.push({
      location,
      size: Number(file.size),
      partition,
      verdict,
      constants,
      needsIds,
      ...deletes.deletesOf(file, sequence, partition),
    });
  });
  return files;
}

export const open: OpenTable = async (storage, place) => {
  const file = await findMetadata(storage, place);
  const locate = locator(file, place);
  const { current, known } = columnsOf(file);
  const partitions = new Partitions(specsOf(file), known, file.location);
  const needsIds = file.metadata.properties?.[NAME_MAPPING] === undefined;
  const snapshot = { storage, manifests: await manifestsOf(storage, file, locate), partitions, locate, needsIds };
  const spec = specsOf(file).get(file.metadata['default-spec-id'] ?? 0) ?? [];
  return {
    format: 'iceberg',
    columns: current,
    partitioning: spec.flatMap(({ transform, 'source-id': id }) => {
      const path = known.get(id)?.path;
      return path && transform !== 'void' ? [{ path, isIdentity: transform === 'identity' }] : [];
    }),
    warnings: file.warnings,
    files: ({ judge }) => filesOf(snapshot, judge),
  };
};
