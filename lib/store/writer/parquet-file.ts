/** Assembles a batch's Parquet file from columns that are already PLAIN-encoded: one page for each column chunk. */
import { checksum } from '../../common/checksum.js';
import { CHECKSUMS_KEY } from '../layout.js';
import {
  type ColumnChunk,
  describeChunk,
  describeRowGroup,
  encodeFooter,
  MAGIC,
  pageBytes,
  pageOf,
  type RowGroup,
  type SchemaElement,
} from './pages.js';

export interface EncodedColumn {
  /** The body of its page, which the file keeps without a copy. */
  body: Uint8Array;
  plainBytes: number;
  compressed: boolean;
  nulls: number;
  /** For a key column that has a value. */
  range?: { minimum: string; maximum: string };
}

export interface FinishedFile {
  pieces: Uint8Array[];
  bytes: number;
  footer: Uint8Array;
}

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

  async addRowGroup(rows: number, encoded: readonly EncodedColumn[]): Promise<void> {
    const columns: ColumnChunk[] = [];
    const checksums: string[] = [];
    for (const [index, column] of encoded.entries()) {
      const first = this.#pieces.length;
      columns.push(this.#addChunk(this.#fields[index] as SchemaElement, rows, column));
      checksums.push(await checksum(...this.#pieces.slice(first)));
    }
    this.#rowGroups.push(describeRowGroup(rows, columns));
    this.#checksums.push(checksums);
    this.rows += rows;
  }

  #addChunk(field: SchemaElement, rows: number, column: EncodedColumn): ColumnChunk {
    const { body, plainBytes, compressed, nulls, range } = column;
    const page = pageOf('values', rows, body, plainBytes);
    const statistics = { null_count: BigInt(nulls), min_value: range?.minimum, max_value: range?.maximum };
    const chunk = describeChunk({ field, rows, offset: this.bytes, pages: [page], compressed, statistics });
    this.#pieces.push(page.header, page.body);
    this.bytes += pageBytes(page);
    return chunk;
  }

  finish(): FinishedFile {
    const notes = [{ key: CHECKSUMS_KEY, value: JSON.stringify(this.#checksums) }];
    const footer = encodeFooter(this.#fields, this.#rowGroups, notes);
    return { pieces: [...this.#pieces, footer], bytes: this.bytes + footer.length, footer };
  }
}
