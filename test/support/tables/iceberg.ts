/** Writes Iceberg tables by the specification, with what no writer at hand makes: delete files and vectors. */
import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { sqlText } from '../duckdb.js';
import { avroFile } from './avro.js';
import { frameOf } from './bitmaps.js';

const field = (id, name, type) => ({ name, type, 'field-id': id });
const optional = (id, name, type) => field(id, name, ['null', type]);
const record = (name, fields) => ({ type: 'record', name, fields });
const byColumn = (id, name, keyId, type) =>
  optional(id, name, {
    type: 'array',
    items: record(`k${keyId}`, [field(keyId, 'key', 'int'), field(keyId + 1, 'value', type)]),
  });

const MANIFEST_LIST = record('manifest_file', [
  field(500, 'manifest_path', 'string'),
  field(502, 'partition_spec_id', 'int'),
  field(517, 'content', 'int'),
  field(515, 'sequence_number', 'long'),
  field(504, 'added_files_count', 'int'),
  optional(507, 'partitions', {
    type: 'array',
    items: record('r508', [
      field(509, 'contains_null', 'boolean'),
      optional(510, 'lower_bound', 'bytes'),
      optional(511, 'upper_bound', 'bytes'),
    ]),
  }),
]);

const entrySchema = (spec) =>
  record('manifest_entry', [
    field(0, 'status', 'int'),
    optional(3, 'sequence_number', 'long'),
    field(
      2,
      'data_file',
      record('r2', [
        field(134, 'content', 'int'),
        field(100, 'file_path', 'string'),
        field(101, 'file_format', 'string'),
        field(
          102,
          'partition',
          record(
            'r102',
            spec.map(({ avro = 'int' }, index) => optional(1000 + index, `p${index}`, avro)),
          ),
        ),
        field(103, 'record_count', 'long'),
        field(104, 'file_size_in_bytes', 'long'),
        byColumn(108, 'column_sizes', 117, 'long'),
        byColumn(109, 'value_counts', 119, 'long'),
        byColumn(110, 'null_value_counts', 121, 'long'),
        byColumn(125, 'lower_bounds', 126, 'bytes'),
        byColumn(128, 'upper_bounds', 129, 'bytes'),
        optional(135, 'equality_ids', { type: 'array', items: 'int' }),
        optional(143, 'referenced_data_file', 'string'),
        optional(144, 'content_offset', 'long'),
        optional(145, 'content_size_in_bytes', 'long'),
      ]),
    ),
  ]);

/** A bound: a number is an int, and a bigint a long. */
function boundOf(value) {
  if (typeof value === 'string' || Buffer.isBuffer(value)) return Buffer.from(value);
  return Buffer.from((typeof value === 'bigint' ? new BigInt64Array([value]) : new Int32Array([value])).buffer);
}

const pairs = (values, convert = (value) => value) =>
  values ? Object.entries(values).map(([key, value]) => ({ key: Number(key), value: convert(value) })) : null;

function entryOf({
  status = 1,
  sequence = null,
  content = 0,
  path,
  format = 'PARQUET',
  partition = [],
  rows,
  size,
  ...more
}) {
  const file = {
    content,
    file_path: path,
    file_format: format,
    partition: Object.fromEntries(partition.map((value, index) => [`p${index}`, value])),
    record_count: rows,
    file_size_in_bytes: size,
    column_sizes: pairs(more.nulls),
    value_counts: pairs(more.nulls, () => rows),
    null_value_counts: pairs(more.nulls),
    lower_bounds: pairs(more.bounds, ([lower]) => boundOf(lower)),
    upper_bounds: pairs(more.bounds, ([, upper]) => boundOf(upper)),
    equality_ids: more.equalityIds ?? null,
    referenced_data_file: more.referenced ?? null,
    content_offset: more.offset ?? null,
    content_size_in_bytes: more.length ?? null,
  };
  return { status, sequence_number: sequence, data_file: file };
}

function summaryOf(values) {
  const known = values.filter((value) => value !== null).sort((a, b) => (a < b ? -1 : 1));
  const [lower_bound, upper_bound] = [known[0], known.at(-1)].map((value) =>
    value === undefined ? null : boundOf(value),
  );
  return { contains_null: known.length < values.length, lower_bound, upper_bound };
}

/** Consecutive ids of this size are one number as doubles. */
const FIRST_SNAPSHOT = 2n ** 62n;

export class IcebergWriter {
  manifests = [];
  snapshots = [];
  /** Overrides fields of the metadata file. */
  metadata = {};
  #count = 0;

  /** `columns` maps names to types, and gets ids from 1. A spec's fields are `{ source, transform, avro }`. */
  constructor(duckDb, folder, columns, spec = []) {
    this.duckDb = duckDb;
    this.folder = folder;
    this.schemas = [Object.entries(columns).map(([name, type], index) => ({ id: index + 1, name, type }))];
    this.specs = [spec];
  }

  write(name, content) {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  }

  /** Writes a query's rows, and returns their entry. `ids` is DuckDB's FIELD_IDS; by default the schema gives them. */
  async file(query, { ids, groupRows = 122_880, ...entry } = {}) {
    const path = this.write(`data/${this.#count++}.parquet`, '');
    const names = (await this.duckDb.all(`DESCRIBE ${query}`)).map(({ column_name }) => column_name);
    const own = this.schemas
      .at(-1)
      .filter(({ name }) => names.includes(name))
      .map(({ name, id }) => `"${name}": ${id}`);
    const options = `ROW_GROUP_SIZE ${groupRows}${ids === null ? '' : `, FIELD_IDS ${ids ?? `{${own}}`}`}`;
    const [{ Count }] = await this.duckDb.all(`COPY (${query}) TO ${sqlText(path)} (${options})`);
    return { path, size: statSync(path).size, rows: Count, ...entry };
  }

  /** `query` gives `file_path` and `pos`. */
  positionDeletes(query, entry = {}) {
    return this.file(`${query} ORDER BY ALL`, {
      ids: '{file_path: 2147483546, pos: 2147483545}',
      content: 1,
      ...entry,
    });
  }

  equalityDeletes(query, equalityIds, entry = {}) {
    return this.file(query, { content: 2, equalityIds, ...entry });
  }

  vector({ path: referenced, partition }, positions) {
    const frame = frameOf(positions);
    const path = this.write(
      `data/${this.#count++}.puffin`,
      Buffer.concat([Buffer.from('PFA1'), frame, Buffer.from('PFA1')]),
    );
    const place = { offset: 4, length: frame.length, size: frame.length + 8 };
    return { content: 1, format: 'PUFFIN', path, partition, referenced, rows: positions.length, ...place };
  }

  /** Lists files of one content in a manifest of the next commit. */
  addManifest(files) {
    const spec = this.specs.at(-1);
    const bytes = avroFile(entrySchema(spec), files.map(entryOf), { codec: 'deflate', blockRecords: 100 });
    this.manifests.push({
      manifest_path: this.write(`metadata/m${this.#count++}.avro`, bytes),
      partition_spec_id: this.specs.length - 1,
      content: files[0].content ? 1 : 0,
      sequence_number: this.snapshots.length + 1,
      added_files_count: files.filter(({ status = 1 }) => status === 1).length,
      partitions: spec.map((_, index) => summaryOf(files.map(({ partition }) => partition[index]))),
    });
  }

  commit(...files) {
    for (const deletes of [false, true]) {
      const own = files.filter(({ content }) => Boolean(content) === deletes);
      if (own.length > 0) this.addManifest(own);
    }
    const list = this.write(`metadata/snap-${this.#count++}.avro`, avroFile(MANIFEST_LIST, this.manifests));
    this.snapshots.push({ 'snapshot-id': `#${FIRST_SNAPSHOT + BigInt(this.snapshots.length)}`, 'manifest-list': list });
    return this.save();
  }

  /** Writes the metadata file and the hint, and returns the former's path. */
  save() {
    const specs = this.specs.map((spec) => spec.map(({ source, transform }) => ({ 'source-id': source, transform })));
    const metadata = {
      'format-version': 3,
      location: this.folder,
      schemas: this.schemas.map((fields, id) => ({ type: 'struct', 'schema-id': id, fields })),
      'current-schema-id': this.schemas.length - 1,
      'partition-specs': specs.map((fields, id) => ({ 'spec-id': id, fields })),
      'default-spec-id': specs.length - 1,
      'current-snapshot-id': this.snapshots.at(-1)?.['snapshot-id'] ?? -1,
      snapshots: this.snapshots,
      ...this.metadata,
    };
    const version = this.snapshots.length + 1;
    this.write('metadata/version-hint.text', String(version));
    return this.write(`metadata/v${version}.metadata.json`, JSON.stringify(metadata).replace(/"#(-?\d+)"/g, '$1'));
  }
}
