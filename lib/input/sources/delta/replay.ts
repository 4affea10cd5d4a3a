/** A log is replayed from its newest action back, so that only the names of recent files are held. */
import type { Location, StoredObject } from '../../../storage/storage.js';
import {
  type Action,
  type Add,
  jsonFiles,
  type LogReader,
  readCheckpointFiles,
  readCheckpointHead,
} from './actions.js';
import { keyOf, locate } from './files.js';
import type { Log } from './log.js';
import type { DeltaSchema, MetaData, Protocol } from './schema.js';

const HEAD_ACTION = /"(protocol|metaData|sidecar)"\s*:/;
const FILE_ACTION = /"(add|remove)"\s*:/;

interface Head {
  protocol?: Protocol | null;
  metaData?: MetaData | null;
  sidecars: Pick<StoredObject, 'location' | 'size'>[];
}

export interface Snapshot extends LogReader, Log, DeltaSchema, Pick<Head, 'sidecars'> {
  table: Location;
}

const isJson = ({ location }: StoredObject): boolean => location.endsWith('.json');

export async function readHead(reader: LogReader, { folder, commits, checkpoint }: Log): Promise<Head> {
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
export async function replay(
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
