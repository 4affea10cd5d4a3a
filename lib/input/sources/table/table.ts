/** What Iceberg and Delta Lake have in common. */
import type { TableFormat } from '../../../job/input-options.js';
import type { Location, Storage } from '../../../storage/storage.js';
import type { ColumnPath, ObjectView, ViewColumn } from '../../view/view.js';
import type { DayJudge, Verdict } from './days.js';

/** Where a table's metadata starts. */
export interface TablePlace {
  format: TableFormat;
  /** A folder, which ends in a slash, or one of Iceberg's metadata files. */
  location: Location;
  /** Whether a catalog gave the location, so that the table is where its metadata says. */
  isFromCatalog?: boolean;
}

/** A live data file. */
export interface TableFile extends Omit<ObjectView, 'columns' | 'day'> {
  location: Location;
  size: number;
  /** Files of one partition share deletes, so they are best read one after another. */
  partition?: string;
  verdict?: Verdict;
}

export interface FileQuery {
  /** Files need constants only for these. */
  columns: readonly ViewColumn[];
  /** Rules out the files of other days. */
  judge?: DayJudge;
  /** The zone of an instant that the metadata gives with none. Default: UTC. */
  writtenIn?: string;
}

/** One snapshot of a table. */
export interface Table {
  format: TableFormat;
  columns: ViewColumn[];
  /** The columns that new files are partitioned by, and whether by their values as they are. */
  partitioning: { path: ColumnPath; isIdentity: boolean }[];
  warnings: string[];
  files(query: FileQuery): Promise<TableFile[]>;
}

export type OpenTable = (storage: Storage, place: TablePlace) => Promise<Table>;
