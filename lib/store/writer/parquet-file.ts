/** Assembles a batch's Parquet file from columns that are already PLAIN-encoded: one page for each column chunk. */
import { checksum } from '../../common/checksum.js';
import { CHECKSUMS_KEY } from '../layout.js';
import {
  type ColumnChunk,
  describeChunk,
  describeRowGroup,
  encodeFooter,
  encodePage,
  MAGIC,
  pageBytes,
  type RowGroup,
  type SchemaElement,
  withLevels,
} from './pages.js';

export interface EncodedColumn {
  /** The values that are not null. */
  values: Uint8Array;
  /** For an optional column: a bit per row, low bit first, set where there is a value. */
  presence: Uint8Array;
  nulls: number;
  /** For a key column that has a value. */
  range?: { minimum: string; maximum: string };
}

export interface FinishedFile {
  pieces: Uint8Array[];
  bytes: number;
  footer: Uint8Array;
}

/** Hashes do not compress; only a column of tiny sketches, which is mostly headers, is worth the time. */
const COMPRESSIBLE_VALUE_BYTES = 64;

export class ParquetFile {
  readonly #fields: readonly SchemaElement[];
  readonly #pieces: Uint8Array[] = [MAGIC];
  readonly #rowGroups: RowGroup[] = [];
  readonly #checksums: string[][] = [];
  bytes = MAGIC.length;
  rows = 0;

  constructor(fields: readonly SchemaElement[]) {
    this.#fields = fields;
  }

  /** `columnAt` may return windows on kernel memory: they are copied at once. */
  async addRowGroup(rows: number, columnAt: (index: number) => EncodedColumn): Promise<void> {
    const columns: ColumnChunk[] = [];
    const checksums: string[] = [];
    for (const [index, field] of this.#fields.entries()) {
      const first = this.#pieces.length;
      columns.push(this.#addChunk(field, rows, columnAt(index)));
      checksums.push(await checksum(...this.#pieces.slice(first)));
    }
    this.#rowGroups.push(describeRowGroup(rows, columns));
    this.#checksums.push(checksums);
    this.rows += rows;
  }

  #addChunk(field: SchemaElement, rows: number, { values, presence, nulls, range }: EncodedColumn): ColumnChunk {
    const optional = field.repetition_type === 'OPTIONAL';
    const compressed = optional || values.length <= rows * COMPRESSIBLE_VALUE_BYTES;
    const plain = optional ? withLevels(presence, values) : values;
    const page = encodePage({ kind: 'values', count: rows, plain, compressed });
    const statistics = { null_count: BigInt(nulls), min_value: range?.minimum, max_value: range?.maximum };
    const chunk = describeChunk({ field, rows, offset: this.bytes, pages: [page], compressed, statistics });
    this.#pieces.push(page.header, compressed ? page.body : page.body.slice());
    this.bytes += pageBytes(page);
    return chunk;
  }

  finish(): FinishedFile {
    const notes = [{ key: CHECKSUMS_KEY, value: JSON.stringify(this.#checksums) }];
    const footer = encodeFooter(this.#fields, this.#rowGroups, notes);
    return { pieces: [...this.#pieces, footer], bytes: this.bytes + footer.length, footer };
  }
}
