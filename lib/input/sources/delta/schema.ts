/** A Delta table's protocol and schema, as the columns of a view. */
import * as z from 'zod/mini';
import { DataError, quote } from '../../../common/errors.js';
import type { Location } from '../../../storage/storage.js';
import type { ValueType, ViewColumn } from '../../view/view.js';
import { checkMetadata, parseJson } from '../table/metadata.js';
import { respell, scaleOf } from '../table/values.js';
import { type Action, MAPPING_MODE } from './actions.js';

export type Protocol = NonNullable<Action['protocol']>;
export type MetaData = NonNullable<Action['metaData']>;

const MAX_READER_VERSION = 3;
/** Those that only add a column type do no harm: a job that names such a column is refused. */
const FEATURES = new Set([
  'columnMapping',
  'deletionVectors',
  'geospatial',
  'timestampNtz',
  'timestampWithoutTimezone',
  'typeWidening',
  'typeWidening-preview',
  'v2Checkpoint',
  'vacuumProtocolCheck',
  'variantShredding',
  'variantShredding-preview',
  'variantType',
  'variantType-preview',
]);

export function checkProtocol({ minReaderVersion, readerFeatures }: Protocol, table: Location): void {
  if (minReaderVersion > MAX_READER_VERSION) {
    throw new DataError(
      `${table} needs a Delta Lake reader of version ${minReaderVersion}, and this one is of version ${MAX_READER_VERSION}.`,
    );
  }
  const unknown = readerFeatures?.filter((feature) => !FEATURES.has(feature)) ?? [];
  if (unknown.length === 0) return;
  throw new DataError(
    `${table} uses the Delta Lake reader feature ${unknown.map(quote).join(', ')}, which is not supported.`,
  );
}

const metadataShape = z.object({
  'delta.columnMapping.id': z.optional(z.number()),
  'delta.columnMapping.physicalName': z.optional(z.string()),
  'delta.typeChanges': z.optional(z.array(z.object({ fromType: z.string(), toType: z.string() }))),
});

interface Field {
  name: string;
  type: Type;
  metadata?: z.infer<typeof metadataShape> | null;
}
type Type = string | { fields?: Field[]; elementType?: Type; valueType?: Type };

const typeShape: z.ZodMiniType<Type> = z.lazy(() =>
  z.union([
    z.string(),
    z.object({ fields: z.optional(fieldsShape), elementType: z.optional(typeShape), valueType: z.optional(typeShape) }),
  ]),
);
const fieldsShape = z.array(z.object({ name: z.string(), type: typeShape, metadata: z.nullish(metadataShape) }));

const VALUE_TYPES = new Map<string, ValueType>([
  ['boolean', 'boolean'],
  ['byte', 'integer'],
  ['short', 'integer'],
  ['integer', 'integer'],
  ['long', 'integer'],
  ['float', 'float'],
  ['double', 'double'],
  ['decimal', 'decimal'],
  ['date', 'date'],
  ['timestamp', 'instant'],
  ['timestamp_ntz', 'timestamp'],
  ['string', 'text'],
  ['void', 'text'],
  ['binary', 'binary'],
]);

const WIDENING =
  /^((byte|short|integer) (short|integer|long|double)|(byte|short|integer|long|decimal\(.*\)) decimal\(.*\)|float double|date timestamp_ntz)$/;

export interface DeltaSchema {
  /** A partition column's slot is its place in `partitionKeys`. */
  columns: ViewColumn[];
  /** The partition columns' names in the log. */
  partitionKeys: string[];
  needsIds: boolean;
}

export function schemaOf(metaData: MetaData, protocol: Protocol, table: Location): DeltaSchema {
  const provider = metaData.format?.provider ?? 'parquet';
  if (provider.toLowerCase() !== 'parquet') {
    throw new DataError(`${table} keeps its data as ${quote(provider)}, and a table's files must be Parquet.`);
  }
  const mayMap = protocol.minReaderVersion === 2 || protocol.readerFeatures?.includes('columnMapping');
  const mode = (mayMap && metaData.configuration?.[MAPPING_MODE]?.toLowerCase()) || 'none';
  if (!['none', 'name', 'id'].includes(mode)) {
    throw new DataError(`${table} uses the column mapping ${quote(mode)}, which is not supported.`);
  }

  const shapeOf = (type: Type): Partial<ViewColumn> => {
    if (typeof type === 'string') return { type: VALUE_TYPES.get(type.replace(/\(.*/, '')), scale: scaleOf(type) };
    if (type.elementType) return { ...shapeOf(type.elementType), repeats: 'list' };
    if (type.valueType) return { ...shapeOf(type.valueType), repeats: 'map' };
    return { fields: type.fields?.map(columnOf) };
  };
  const columnOf = ({ name, type, metadata }: Field): ViewColumn => {
    for (const { fromType, toType } of metadata?.['delta.typeChanges'] ?? []) {
      if (WIDENING.test(`${fromType} ${toType}`)) continue;
      throw new DataError(`${table} changed ${quote(name)} from ${fromType} to ${toType}, which is not supported.`);
    }
    const stored = (mode !== 'none' && metadata?.['delta.columnMapping.physicalName']) || name;
    return {
      name,
      id: mode === 'id' ? metadata?.['delta.columnMapping.id'] : undefined,
      storedNames: [stored],
      ...shapeOf(type),
    };
  };

  const { fields } = checkMetadata(z.object({ fields: fieldsShape }), parseJson(metaData.schemaString, table), table);
  const columns = fields.map(columnOf);
  const partitionKeys = (metaData.partitionColumns ?? []).map((name, slot) => {
    const index = columns.findIndex((column) => column.name.toLowerCase() === name.toLowerCase());
    const column = columns[index];
    if (!column) throw new DataError(`${table} is partitioned by ${quote(name)}, which its schema lacks.`);
    // The log alone says what a partition column holds, whatever the file has.
    columns[index] = { ...column, id: undefined, storedNames: undefined, slot };
    return column.storedNames?.[0] ?? name;
  });
  return { columns, partitionKeys, needsIds: mode === 'id' };
}

/** A partition value or a bound. The zone of its writer is not recorded: without `offsetAt`, it is UTC. */
export function valueText(text: string, column: ViewColumn, offsetAt?: (wallSeconds: number) => number): string {
  return column.type === 'binary' ? Buffer.from(text).toString('latin1') : respell(text, column, offsetAt);
}
