/** A Delta Lake table. */

import { DataError } from '../../../common/errors.js';
import { startEngine } from '../../../kernel/engine.js';
import { wallOffsetsOf } from '../../../kernel/zones.js';
import type { Location } from '../../../storage/storage.js';
import { lastOf } from '../../view/columns.js';
import type { ColumnPath, Constants } from '../../view/view.js';
import type { DayJudge, Evidence } from '../table/days.js';
import { parseJson } from '../table/metadata.js';
import type { FileQuery, OpenTable, Table, TableFile } from '../table/table.js';
import type { Add, Statistics } from './actions.js';
import { locate, vectorOf } from './files.js';
import { listLog } from './log.js';
import { readHead, replay, type Snapshot } from './replay.js';
import { checkProtocol, schemaOf, valueText } from './schema.js';

/** About half a kilobyte each. */
const MAX_KEPT_FILES = 250_000;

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

/** Calls `take` with each live file, and what is known of its days. The file is built only if it is asked for. */
function eachFile(
  snapshot: Snapshot,
  { columns, judge, writtenIn }: FileQuery,
  take: (file: () => TableFile, evidence?: Evidence) => void,
): Promise<void> {
  const { table, partitionKeys, needsIds } = snapshot;
  const partitioned = [...columns, ...(judge?.path ?? [])].flatMap((column) => {
    const key = partitionKeys[column.slot ?? -1];
    return key === undefined ? [] : [{ column, key }];
  });
  const wanted = {
    partitionKeys: partitioned.map(({ key }) => key),
    column: judge && storedPath(judge.path).join('.'),
  };
  const offsetAt = writtenIn === undefined ? undefined : wallOffsetsOf(writtenIn);
  return replay(snapshot, wanted, (add) => {
    const constants: Constants = {};
    for (const { column, key } of partitioned) {
      const text = add.partitionValues?.[key];
      constants[column.slot as number] = text ? valueText(text, column, offsetAt) : null;
    }
    const file = (): TableFile => ({
      location: locate(add.path, table),
      size: add.size,
      constants,
      needsIds,
      vectors: add.deletionVector ? [vectorOf(add.deletionVector, table)] : undefined,
    });
    take(file, judge && evidenceOf(add, constants, judge, table));
  });
}

/** A log has no index of days, so from the second day that is asked for, all files are kept if they are few enough. */
function fileFinder(snapshot: Snapshot): Table['files'] {
  let last: { key: string; count: number; kept?: { file: TableFile; evidence?: Evidence }[] } | undefined;
  const find: Table['files'] = async (query) => {
    const { columns, judge, writtenIn } = query;
    const files: TableFile[] = [];
    const consider = (file: () => TableFile, evidence: Evidence = {}): void => {
      const verdict = judge?.judge(evidence);
      if (verdict || !judge) files.push({ ...file(), verdict });
    };
    const key = JSON.stringify([columns, judge?.path, writtenIn]);
    if (last?.key === key && last.kept) {
      for (const { file, evidence } of last.kept) consider(() => file, evidence);
      return files;
    }
    const next: typeof last = {
      key,
      count: 0,
      kept: last?.key === key && last.count <= MAX_KEPT_FILES ? [] : undefined,
    };
    await eachFile(snapshot, query, (file, evidence) => {
      next.count++;
      next.kept?.push({ file: file(), evidence });
      consider(file, evidence);
    });
    last = next;
    return files;
  };
  // Days that are asked for at once take turns, or each would replay the log.
  let turn: Promise<unknown> = Promise.resolve();
  return (query) => {
    const found = turn.then(() => find(query));
    turn = found.catch(() => undefined);
    return found;
  };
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
    files: fileFinder({ ...reader, ...log, ...schema, sidecars, table }),
  };
};
