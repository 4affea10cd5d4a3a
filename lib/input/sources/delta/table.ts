/** A Delta Lake table: its log is replayed from the newest action back, so only recent files' names are held. */
import { DataError } from '../../../common/errors.js';
import { startEngine } from '../../../kernel/engine.js';
import type { Location, StoredObject } from '../../../storage/storage.js';
import { lastOf } from '../../view/columns.js';
import type { ColumnPath, Constants, ViewColumn } from '../../view/view.js';
import type { DayJudge, Evidence } from '../table/days.js';
import { parseJson } from '../table/metadata.js';
import type { OpenTable, TableFile } from '../table/table.js';
import {
  type Action,
  type Add,
  jsonFiles,
  type LogReader,
  readCheckpointFiles,
  readCheckpointHead,
  type Statistics,
} from './actions.js';
import { keyOf, locate, positionsOf } from './files.js';
import { type Log, listLog } from './log.js';
import { checkProtocol, type DeltaSchema, type MetaData, type Protocol, schemaOf, valueText } from './schema.js';

const HEAD_ACTION = /"(protocol|metaData|sidecar)"\s*:/;
const FILE_ACTION = /"(add|remove)"\s*:/;

interface Head {
  protocol?: Protocol | null;
  metaData?: MetaData | null;
  sidecars: Pick<StoredObject, 'location' | 'size'>[];
}

interface Snapshot extends LogReader, Log, DeltaSchema, Pick<Head, 'sidecars'> {
  table: Location;
}

const isJson = ({ location }: StoredObject): boolean => location.endsWith('.json');

async function readHead(reader: LogReader, { folder, commits, checkpoint }: Log): Promise<Head> {
  const head: Head = { sidecars: [] };
  const take = ({ protocol, metaData, sidecar }: Action): void => {
    head.protocol ??= protocol;
    head.metaData ??= metaData;
    if (sidecar)
      head.sidecars.push({ location: locate(sidecar.path, `${folder}_sidecars/`), size: sidecar.sizeInBytes });
  };
  for await (const read of jsonFiles(reader.storage, commits)) {
    await read(HEAD_ACTION, take);
    if (head.protocol && head.metaData) break;
  }
  for await (const read of jsonFiles(reader.storage, checkpoint.filter(isJson))) await read(HEAD_ACTION, take);
  for (const file of checkpoint.filter((part) => !isJson(part))) await readCheckpointHead(reader, file, take);
  return head;
}

/** Calls `take` with each live file. */
async function replay(
  snapshot: Snapshot,
  wanted: Parameters<typeof readCheckpointFiles>[2],
  take: (add: Add) => void,
): Promise<void> {
  const { storage, table, commits, checkpoint, sidecars } = snapshot;
  const decided = new Set<string>();
  for await (const read of jsonFiles(storage, commits)) {
    // Within a commit, order means nothing, and an add outweighs a remove.
    const removed: string[] = [];
    await read(FILE_ACTION, ({ add, remove }) => {
      if (remove) removed.push(keyOf(remove, table));
      if (!add || decided.has(keyOf(add, table))) return;
      decided.add(keyOf(add, table));
      take(add);
    });
    for (const key of removed) decided.add(key);
  }
  const takeSaved = (add: Add | null | undefined): void => {
    if (add && !(decided.size > 0 && decided.has(keyOf(add, table)))) take(add);
  };
  for await (const read of jsonFiles(storage, checkpoint.filter(isJson)))
    await read(FILE_ACTION, ({ add }) => takeSaved(add));
  for (const file of [...checkpoint.filter((part) => !isJson(part)), ...sidecars]) {
    await readCheckpointFiles(snapshot, file, wanted, takeSaved);
  }
}

const storedPath = (path: ColumnPath): string[] => path.map(({ name, storedNames }) => storedNames?.[0] ?? name);

function statisticsOf({ stats, parsed }: Add, path: ColumnPath, table: Location): Statistics {
  if (!stats) return parsed ?? {};
  const json = parseJson(stats, `The log of ${table}`);
  const at = (...steps: string[]): unknown =>
    steps.reduce((value, step) => (value as Record<string, unknown> | null | undefined)?.[step], json);
  const [least, greatest, nulls] = ['minValues', 'maxValues', 'nullCount'].map((name) => at(name, ...storedPath(path)));
  return { rows: at('numRecords'), least, greatest, nulls };
}

/** Timestamps in statistics are cut to milliseconds, which moves none across a midnight. */
function evidenceOf(add: Add, constants: Constants, { path }: DayJudge, table: Location): Evidence {
  const column = lastOf(path);
  const value = column.slot === undefined ? undefined : constants[column.slot];
  if (value) return { value };
  const { rows, least, greatest, nulls } = statisticsOf(add, path, table);
  const known = (given: unknown): boolean => typeof given === 'string' || typeof given === 'number';
  const count = (given: unknown) => (known(given) ? Number(given) : undefined);
  const bound = (given: unknown) => (known(given) ? valueText(String(given), column) : undefined);
  return { value, bounds: [[bound(least), bound(greatest)]], rows: count(rows), nulls: count(nulls) };
}

async function filesOf(snapshot: Snapshot, columns: readonly ViewColumn[], judge?: DayJudge): Promise<TableFile[]> {
  const { table, partitionKeys, needsIds } = snapshot;
  const partitioned = [...columns, ...(judge?.path ?? [])].flatMap((column) => {
    const key = partitionKeys[column.slot ?? -1];
    return key === undefined ? [] : [{ column, key }];
  });
  const wanted = {
    partitionKeys: partitioned.map(({ key }) => key),
    column: judge && storedPath(judge.path).join('.'),
  };
  const files: TableFile[] = [];
  await replay(snapshot, wanted, (add) => {
    const constants: Constants = {};
    for (const { column, key } of partitioned) {
      const text = add.partitionValues?.[key];
      constants[column.slot as number] = text ? valueText(text, column) : null;
    }
    const verdict = judge?.judge(evidenceOf(add, constants, judge, table));
    if (judge && !verdict) return;
    const positions = add.deletionVector ? [positionsOf(add.deletionVector, table)] : undefined;
    files.push({ location: locate(add.path, table), size: add.size, verdict, constants, needsIds, positions });
  });
  return files;
}

export const open: OpenTable = async (storage, { location: table }) => {
  const reader = { storage, engine: startEngine() };
  const log = await listLog(storage, table);
  const { protocol, metaData, sidecars } = await readHead(reader, log);
  if (protocol) checkProtocol(protocol, table);
  if (!protocol || !metaData) throw new DataError(`The log of ${table} has no ${protocol ? 'metaData' : 'protocol'}.`);
  const schema = schemaOf(metaData, protocol, table);
  return {
    format: 'delta',
    columns: schema.columns,
    partitioning: schema.columns.flatMap((column) =>
      column.slot === undefined ? [] : [{ path: [column], isIdentity: true }],
    ),
    warnings: [],
    files: (columns, judge) => filesOf({ ...reader, ...log, ...schema, sidecars, table }, columns, judge),
  };
};
