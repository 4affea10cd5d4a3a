/** Finding and reading an Iceberg table's metadata file. */
import { gunzipSync } from 'node:zlib';
import * as z from 'zod/mini';
import { DataError, messageOf, quote } from '../../../common/errors.js';
import type { Location, Storage, StoredObject } from '../../../storage/storage.js';
import { checkMetadata, checkReachable, parseJson, plainLocation } from '../table/metadata.js';
import type { TablePlace } from '../table/table.js';
import { METADATA_FILE } from './names.js';
import { structShape } from './schema.js';

const MAX_VERSION = 3;
const HINT = 'version-hint.text';

/** Text, if it is too long for a double. */
const id = z.union([z.number(), z.string()]);
const partitionFields = z.array(z.object({ 'source-id': z.optional(z.number()), transform: z.string() }));

const versionShape = z.object({ 'format-version': z.number() });
const metadataShape = z.object({
  location: z.string(),
  'last-updated-ms': z.optional(z.number()),
  schema: z.optional(structShape),
  schemas: z.optional(z.array(structShape)),
  'current-schema-id': z.optional(z.number()),
  'partition-spec': z.optional(partitionFields),
  'partition-specs': z.optional(z.array(z.object({ 'spec-id': z.number(), fields: partitionFields }))),
  'default-spec-id': z.optional(z.number()),
  properties: z.nullish(z.record(z.string(), z.unknown())),
  'current-snapshot-id': z.nullish(id),
  snapshots: z.nullish(
    z.array(
      z.object({
        'snapshot-id': id,
        'manifest-list': z.nullish(z.string()),
        manifests: z.nullish(z.array(z.string())),
      }),
    ),
  ),
});

export type Metadata = z.infer<typeof metadataShape>;
export type PartitionSpec = z.infer<typeof partitionFields>;

export interface MetadataFile {
  location: Location;
  metadata: Metadata;
  warnings: string[];
}

async function readMetadata(storage: Storage, location: Location): Promise<MetadataFile> {
  let bytes = await storage.read(location);
  try {
    if (bytes[0] === 0x1f) bytes = gunzipSync(bytes);
  } catch (error) {
    throw new DataError(`${location} is damaged: ${messageOf(error)}.`);
  }
  const json = parseJson(new TextDecoder().decode(bytes), location);
  const version = checkMetadata(versionShape, json, location)['format-version'];
  if (version > MAX_VERSION) {
    throw new DataError(
      `${location} is of Iceberg version ${version}, and only versions up to ${MAX_VERSION} are read.`,
    );
  }
  return { location, metadata: checkMetadata(metadataShape, json, location), warnings: [] };
}

function versionOf({ location }: StoredObject): number {
  const [, plain, counted] = METADATA_FILE.exec(location) ?? [];
  return Number(plain ?? counted);
}

async function listFolder(storage: Storage, prefix: Location): Promise<{ files: StoredObject[]; hint?: string }> {
  const files: StoredObject[] = [];
  let hint: string | undefined;
  const folderLength = prefix.lastIndexOf('/') + 1;
  for await (const object of storage.list(prefix)) {
    const name = object.location.slice(folderLength);
    if (name === HINT) hint = new TextDecoder().decode(await storage.read(object.location)).trim();
    else if (!name.includes('/') && METADATA_FILE.test(object.location)) files.push(object);
  }
  return { files, hint };
}

/** Of files with one number, all but one are failed commits. A copy's file times say nothing, so their own do. */
async function readNewest(storage: Storage, files: readonly StoredObject[], version: number): Promise<MetadataFile> {
  let newest: MetadataFile | undefined;
  for (const { location } of files.filter((file) => versionOf(file) === version)) {
    const file = await readMetadata(storage, location);
    if (!newest || (file.metadata['last-updated-ms'] ?? 0) > (newest.metadata['last-updated-ms'] ?? 0)) newest = file;
  }
  return newest as MetadataFile;
}

export async function findMetadata(storage: Storage, { location }: TablePlace): Promise<MetadataFile> {
  if (!location.endsWith('/')) return readMetadata(storage, location);
  const folder = `${location}metadata/`;
  const { files: plain, hint } = await listFolder(storage, `${folder}v`);
  const hinted = /^v?\d+$/.test(hint ?? '') ? Number(hint?.replace('v', '')) : undefined;
  const versions = new Set(plain.map(versionOf));
  if (hinted !== undefined && versions.has(hinted)) {
    // Creating a `vN` file is itself the commit, and the hint is written afterwards.
    let version = hinted;
    while (versions.has(version + 1)) version++;
    return readNewest(storage, plain, version);
  }

  const { files } = await listFolder(storage, folder);
  const named = files.find((file) => file.location === folder + hint || file.location.startsWith(`${folder}${hint}.`));
  if (hint && named) return readMetadata(storage, named.location);
  const counted = files.filter((file) => versionOf(file) === hinted);
  if (counted.length === 1 && counted[0]) return readMetadata(storage, counted[0].location);
  if (files.length === 0) throw new DataError(`${folder} has no metadata file.`);

  const newest = await readNewest(
    storage,
    files,
    files.reduce((most, file) => Math.max(most, versionOf(file)), 0),
  );
  const lack = hint === undefined ? `has no ${HINT}` : `has a ${HINT} of ${quote(hint)}, which names no one file`;
  const warning =
    `${location} ${lack}, so its newest metadata was read, which may not have been committed: ` +
    `${newest.location.slice(folder.length)}. To be sure, give the table as glue://database/table, or give one metadata file.`;
  return { ...newest, warnings: [warning] };
}

/** Gives the location of a path in the metadata. In a copy of a table, paths still name the original's folder. */
export function locator(
  { location, metadata }: MetadataFile,
  { isFromCatalog }: TablePlace,
): (path: string) => Location {
  const folderOf = (uri: string): string => plainLocation(uri).replace(/\/*$/, '/');
  const written = folderOf(metadata.location);
  const actual = /^(.*\/)metadata\/[^/]+$/s.exec(location)?.[1];
  const ownFolder = metadata.properties?.['write.metadata.path'];
  const isInPlace = typeof ownFolder === 'string' && location.startsWith(folderOf(ownFolder));
  const root = isFromCatalog || isInPlace ? written : (actual ?? written);
  return (path) => {
    const plain = plainLocation(path);
    return checkReachable(plain.startsWith(written) ? root + plain.slice(written.length) : plain, location);
  };
}
