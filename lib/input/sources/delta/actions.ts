/** The actions of commits and checkpoints, streamed, whether they are lines of JSON or rows of Parquet. */
import { pMapIterable } from 'p-map';
import * as z from 'zod/mini';
import { MEBIBYTE } from '../../../common/numbers.js';
import type { Engine } from '../../../kernel/engine.js';
import type { Storage, StoredObject } from '../../../storage/storage.js';
import type { CellValue } from '../../cell-values.js';
import { readParquetRecords } from '../../formats/parquet/records.js';
import { checkMetadata, FILES_AHEAD, parseJson } from '../table/metadata.js';

export const MAPPING_MODE = 'delta.columnMapping.mode';
const LINE_FEED = 0x0a;
const texts = z.record(z.string(), z.nullable(z.string()));

const vectorShape = z.object({
  storageType: z.string(),
  pathOrInlineDv: z.string(),
  offset: z.nullish(z.number()),
  sizeInBytes: z.number(),
});
const fileFields = { path: z.string(), deletionVector: z.nullish(vectorShape) };
const actionShape = z.object({
  protocol: z.nullish(z.object({ minReaderVersion: z.number(), readerFeatures: z.nullish(z.array(z.string())) })),
  metaData: z.nullish(
    z.object({
      schemaString: z.string(),
      partitionColumns: z.nullish(z.array(z.string())),
      configuration: z.nullish(texts),
      format: z.nullish(z.object({ provider: z.nullish(z.string()) })),
    }),
  ),
  add: z.nullish(
    z.object({ ...fileFields, size: z.number(), partitionValues: z.nullish(texts), stats: z.nullish(z.string()) }),
  ),
  remove: z.nullish(z.object(fileFields)),
  sidecar: z.nullish(z.object({ path: z.string(), sizeInBytes: z.number() })),
});

export type Action = z.infer<typeof actionShape>;
export type Vector = z.infer<typeof vectorShape>;

/** What a file's statistics say of one column. */
export interface Statistics {
  rows?: unknown;
  least?: unknown;
  greatest?: unknown;
  nulls?: unknown;
}
/** A checkpoint may keep statistics as columns, in place of `stats`. */
export type Add = NonNullable<Action['add']> & { parsed?: Statistics };

export interface LogReader {
  storage: Storage;
  engine: Engine;
}

async function* piecesOf(storage: Storage, { location }: StoredObject): AsyncGenerator<Uint8Array> {
  const reader = await storage.open(location);
  try {
    for (;;) {
      const piece = Buffer.allocUnsafe(MEBIBYTE);
      const count = await reader.read(piece);
      if (count === 0) return;
      yield piece.subarray(0, count);
    }
  } finally {
    await reader.close();
  }
}

/** Yields each file in turn, with a function that reads those of its lines that match `wanted`. */
export async function* jsonFiles(
  storage: Storage,
  files: readonly StoredObject[],
): AsyncGenerator<(wanted: RegExp, take: (action: Action) => void) => Promise<void>> {
  const fetch = async (file: StoredObject) => ({
    file,
    pieces: file.size <= MEBIBYTE ? [await storage.read(file.location)] : piecesOf(storage, file),
  });
  for await (const { file, pieces } of pMapIterable(files, fetch, { concurrency: 4 * FILES_AHEAD })) {
    yield async (wanted, take) => {
      const readLines = (bytes: Buffer): void => {
        for (const line of bytes.toString().split('\n')) {
          // Every line is an object, so one that is cut short is noticed even if it is not wanted.
          if (line.trim() === '' || (!wanted.test(line) && line.trimEnd().endsWith('}'))) continue;
          take(checkMetadata(actionShape, parseJson(line, file.location), file.location));
        }
      };
      let unfinished: Uint8Array[] = [];
      for await (const piece of pieces) {
        const end = piece.lastIndexOf(LINE_FEED) + 1;
        if (end > 0) {
          readLines(Buffer.concat([...unfinished, piece.subarray(0, end)]));
          unfinished = [];
        }
        unfinished.push(piece.subarray(end));
      }
      readLines(Buffer.concat(unfinished));
    };
  }
}

const numberOf = (value: CellValue): number | undefined => (value === null ? undefined : Number(value));
const textOf = (value: CellValue): string | null => (value === null ? null : String(value));

/** Reads a Parquet checkpoint's actions, other than those on data files. */
export function readCheckpointHead(
  reader: LogReader,
  file: StoredObject,
  take: (action: Action) => void,
): Promise<void> {
  const names = [
    'protocol.minReaderVersion',
    'protocol.readerFeatures',
    'metaData.schemaString',
    'metaData.partitionColumns',
    `metaData.configuration.${MAPPING_MODE}`,
    'metaData.format.provider',
    'sidecar.path',
    'sidecar.sizeInBytes',
  ];
  return readParquetRecords(reader, file, names, (cellAt) => {
    if (cellAt(0) === null && cellAt(2) === null && cellAt(6) === null) return;
    const [version, readerFeatures, schemaString, partitionColumns, mode, provider, path, size] = names.map((_, at) =>
      cellAt(at),
    );
    const action = {
      protocol: version && { minReaderVersion: Number(version), readerFeatures },
      metaData: schemaString && {
        schemaString,
        partitionColumns,
        configuration: { [MAPPING_MODE]: mode },
        format: { provider },
      },
      sidecar: path && { path, sizeInBytes: Number(size) },
    };
    take(checkMetadata(actionShape, action, file.location));
  });
}

/** Reads a Parquet checkpoint's files, with their values of `partitionKeys` and any statistics of `column`. */
export function readCheckpointFiles(
  reader: LogReader,
  file: Pick<StoredObject, 'location' | 'size'>,
  { partitionKeys, column }: { partitionKeys: readonly string[]; column?: string },
  take: (add: Add) => void,
): Promise<void> {
  const vector = ['storageType', 'pathOrInlineDv', 'offset', 'sizeInBytes'].map((name) => `deletionVector.${name}`);
  const parsed = ['numRecords', ...['minValues', 'maxValues', 'nullCount'].map((name) => `${name}.${column}`)];
  const statistics = column === undefined ? [] : ['stats', ...parsed.map((name) => `stats_parsed.${name}`)];
  const names = ['path', 'size', ...vector, ...partitionKeys.map((key) => `partitionValues.${key}`), ...statistics];
  const [partitionsAt, statisticsAt] = [2 + vector.length, names.length - statistics.length];
  return readParquetRecords(
    reader,
    file,
    names.map((name) => `add.${name}`),
    (cellAt) => {
      const path = textOf(cellAt(0));
      if (path === null) return;
      const storageType = textOf(cellAt(2));
      const [stats = null, rows, least, greatest, nulls] = statistics.map((_, at) => cellAt(statisticsAt + at));
      take({
        path,
        size: Number(cellAt(1)),
        deletionVector:
          storageType === null
            ? null
            : {
                storageType,
                pathOrInlineDv: String(cellAt(3)),
                offset: numberOf(cellAt(4)),
                sizeInBytes: Number(cellAt(5)),
              },
        partitionValues: Object.fromEntries(partitionKeys.map((key, at) => [key, textOf(cellAt(partitionsAt + at))])),
        stats: textOf(stats),
        parsed: { rows, least, greatest, nulls },
      });
    },
  );
}
