/** Writes Delta tables by the protocol, with what no writer at hand makes: deletion vectors and widened types. */
import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sqlText } from '../duckdb.js';

export const logName = (version, end = 'json') => `_delta_log/${String(version).padStart(20, '0')}.${end}`;

/** `columns` maps each name to a type, or to `{ type, metadata }`. */
export function metaDataOf(columns, partitionColumns = [], configuration = {}) {
  const fields = Object.entries(columns).map(([name, column]) => ({
    name,
    ...(column.metadata ? column : { type: column }),
  }));
  return { metaData: { schemaString: JSON.stringify({ type: 'struct', fields }), partitionColumns, configuration } };
}

export const protocolOf = (...readerFeatures) => ({ protocol: { minReaderVersion: 3, readerFeatures } });

export class DeltaWriter {
  version = -1;
  #count = 0;

  constructor(duckDb, folder) {
    this.duckDb = duckDb;
    this.folder = folder;
    mkdirSync(join(folder, '_delta_log/_sidecars'), { recursive: true });
  }

  /** Writes a query's rows, and returns their `add` action. */
  async file(query, { options = '', stats, ...add } = {}) {
    const path = `${this.#count++}.parquet`;
    await this.duckDb.all(`COPY (${query}) TO ${sqlText(join(this.folder, path))} ${options}`);
    const { size } = statSync(join(this.folder, path));
    return { add: { path, size, partitionValues: {}, stats: stats && JSON.stringify(stats), ...add } };
  }

  writeActions(name, actions) {
    writeFileSync(join(this.folder, name), actions.map((action) => `${JSON.stringify(action)}\n`).join(''));
  }

  commit(...actions) {
    this.writeActions(logName(++this.version), actions);
  }

  /** Writes actions as Parquet, and returns the file's size. `more` are further fields of `add`, in SQL. */
  async checkpoint(name, actions, more = '') {
    this.writeActions('actions.json', actions);
    const texts = 'MAP(VARCHAR, VARCHAR)';
    const vector = 'STRUCT(storageType VARCHAR, pathOrInlineDv VARCHAR, "offset" INT, sizeInBytes INT)';
    const columns = `{
      protocol: 'STRUCT(minReaderVersion INT, readerFeatures VARCHAR[])',
      metaData: 'STRUCT(schemaString VARCHAR, partitionColumns VARCHAR[], configuration ${texts})',
      add: 'STRUCT(path VARCHAR, size BIGINT, partitionValues ${texts}, stats VARCHAR, deletionVector ${vector}${more})',
      sidecar: 'STRUCT(path VARCHAR, sizeInBytes BIGINT)'}`;
    const [source, path] = ['actions.json', name].map((file) => join(this.folder, file));
    await this.duckDb.all(`COPY (FROM read_json(${sqlText(source)}, columns = ${columns})) TO ${sqlText(path)}`);
    return statSync(path).size;
  }
}
