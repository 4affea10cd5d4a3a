/** Assembles one file of a segment's table, laid out as manifest.ts draws it. */
import { checksum } from '../../common/checksum.js';
import { compareText, type ValueRange } from '../../expressions/index.js';
import { encodeJson } from '../json.js';
import { widthOf } from '../reader/page.js';
import {
  type ColumnChunk,
  compress,
  describeChunk,
  describeRowGroup,
  type EncodedPage,
  encodeFooter,
  encodePage,
  MAGIC,
  packedRunHeader,
  pageBytes,
  type RowGroup,
  type SchemaElement,
} from '../writer/pages.js';
import { codeBytesFor } from './keys.js';
import type {
  Directory,
  FileIndex,
  GroupIndex,
  KeyRanges,
  LeadingValues,
  PagePlace,
  Section,
  TableFile,
} from './manifest.js';
import type { PagedColumn } from './value-pages.js';

export interface CodedColumn {
  name: string;
  /** The distinct values, each after its length. The empty one stands for null. */
  dictionary: Uint8Array;
  texts: readonly (string | null)[];
  codes: Uint16Array;
}

export interface GroupContent {
  rows: number;
  keys: CodedColumn[];
  values: (PagedColumn & { field: SchemaElement })[];
  /** By metric, for each value of the first key column. */
  sizes: Map<string, Float32Array>;
}

/** An index of more row groups than this would slow down every question that reads the manifest. */
const MOST_GROUPS_IN_MANIFEST = 24;
const LONGEST_BOUND = 256;

function keyField(name: string): SchemaElement {
  const text = { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } } as const;
  return { name, repetition_type: 'REQUIRED', ...text };
}

function rangeOf(texts: readonly (string | null)[]): ValueRange | null {
  let bounds: ValueRange['bounds'];
  for (const text of texts) {
    if (text === null) continue;
    bounds ??= { min: text, max: text };
    if (compareText(text, bounds.max) > 0) bounds.max = text;
    else if (compareText(text, bounds.min) < 0) bounds.min = text;
  }
  const isLong = bounds && Math.max(bounds.min.length, bounds.max.length) > LONGEST_BOUND;
  return isLong ? null : { bounds, hasNull: texts.includes(null) };
}

function unite(ranges: readonly (ValueRange | null | undefined)[]): ValueRange | null {
  const known = ranges.filter((range) => !!range);
  if (known.length < ranges.length) return null;
  return rangeOf(known.flatMap(({ bounds, hasNull }) => [...Object.values(bounds ?? {}), ...(hasNull ? [null] : [])]));
}

/** Whole bytes for each code, so that a reader has nothing to unpack. Snappy takes out the runs. */
function codesPage({ texts, codes }: CodedColumn): Uint8Array {
  const width = codeBytesFor(texts.length);
  const groups = Math.ceil(codes.length / 8);
  const padded = width === 1 ? new Uint8Array(8 * groups) : new Uint16Array(8 * groups);
  padded.set(codes);
  return Buffer.concat([Uint8Array.of(8 * width), packedRunHeader(groups), new Uint8Array(padded.buffer)]);
}

/** Where each page's body lies when the pages follow each other from `start`. */
function placesOf(pages: readonly EncodedPage[], start: number): PagePlace[] {
  let end = start;
  return pages.map((page) => {
    end += pageBytes(page);
    return [end - page.body.length, end, page.plainBytes];
  });
}

export class TableFileWriter {
  readonly #pieces: Uint8Array[] = [MAGIC];
  readonly #rowGroups: RowGroup[] = [];
  readonly #groups: GroupIndex[] = [];
  readonly #leading: Uint8Array[] = [];
  readonly #sizes = new Map<string, Uint8Array[]>();
  #fields: SchemaElement[] = [];
  bytes = MAGIC.length;

  get isEmpty(): boolean {
    return this.#groups.length === 0;
  }

  /** Its pages may be windows on kernel memory: they are copied. */
  async addRowGroup({ rows, keys, values, sizes }: GroupContent): Promise<void> {
    const [start, firstPiece] = [this.bytes, this.#pieces.length];
    const chunks: ColumnChunk[] = [];
    const directory: Directory = { keys: [], values: [] };
    const ranges: KeyRanges = keys.map(({ texts }) => rangeOf(texts));
    for (const key of keys) {
      const count = key.texts.length;
      const pages = [
        encodePage({ kind: 'dictionary', count, plain: key.dictionary, compressed: true }),
        encodePage({ kind: 'codes', count: rows, plain: codesPage(key), compressed: true }),
      ];
      const [dictionary, codes] = placesOf(pages, this.bytes - start) as [PagePlace, PagePlace];
      directory.keys.push({ values: count, dictionary, codes });
      chunks.push(this.#addChunk({ field: keyField(key.name), rows, pages, compressed: true, coded: true }));
    }

    let offset = 0;
    for (const { field, pages, compressed } of values) {
      const chunk = { column: field.name, width: widthOf(field.type), nullable: field.repetition_type === 'OPTIONAL' };
      const places = placesOf(pages, offset);
      const sums = await Promise.all(pages.map(({ body }) => checksum(body)));
      const listed = pages.map((page, index) => [...(places[index] ?? []), page.rows, sums[index]]);
      directory.values.push({ ...chunk, compressed, pages: listed as Directory['values'][number]['pages'] });
      offset = places.at(-1)?.[1] ?? offset;
    }
    const directoryStart = this.bytes;
    this.#append(encodeJson(directory));
    const head = { start, end: this.bytes, checksum: await checksum(...this.#pieces.slice(firstPiece)) };
    for (const column of values) chunks.push(this.#addChunk({ ...column, rows }));

    this.#fields = [...keys.map(({ name }) => keyField(name)), ...values.map(({ field }) => field)];
    this.#rowGroups.push(describeRowGroup(rows, chunks));
    const leadingValues = keys[0]?.texts.length ?? 0;
    this.#groups.push({ rows, head, directory: directoryStart, end: this.bytes, ranges, leadingValues });
    if (keys[0]) this.#leading.push(keys[0].dictionary);
    for (const [metric, { buffer }] of sizes) {
      this.#sizes.set(metric, [...(this.#sizes.get(metric) ?? []), new Uint8Array(buffer)]);
    }
  }

  /** The index covers every byte that a question reads, so its checksum can name the file. */
  async finish(): Promise<{ pieces: Uint8Array[]; checksum: string; file: Omit<TableFile, 'path'> }> {
    const groups = this.#groups;
    const values = Buffer.concat(this.#leading);
    const leading: LeadingValues = {
      count: groups.reduce((sum, { leadingValues }) => sum + leadingValues, 0),
      texts: { ...(await this.#addSection(compress(values))), plainBytes: values.length },
      sizes: [],
    };
    for (const [metric, sizes] of this.#sizes) {
      leading.sizes.push({ metric, ...(await this.#addSection(Buffer.concat(sizes))) });
    }
    const index: FileIndex = { groups, leading };
    const section = await this.#addSection(encodeJson(index));
    this.#append(encodeFooter(this.#fields, this.#rowGroups));
    const file = {
      bytes: this.bytes,
      keys: groups.reduce((sum, { rows }) => sum + rows, 0),
      ranges: groups[0]?.ranges.map((_, column) => unite(groups.map(({ ranges }) => ranges[column]))) ?? [],
      index: groups.length > MOST_GROUPS_IN_MANIFEST ? section : index,
    };
    return { pieces: this.#pieces, checksum: section.checksum, file };
  }

  #append(bytes: Uint8Array): void {
    this.#pieces.push(bytes);
    this.bytes += bytes.length;
  }

  async #addSection(bytes: Uint8Array): Promise<Section> {
    this.#append(bytes);
    return { start: this.bytes - bytes.length, end: this.bytes, checksum: await checksum(bytes) };
  }

  #addChunk(content: Omit<Parameters<typeof describeChunk>[0], 'offset'>): ColumnChunk {
    const chunk = describeChunk({ ...content, offset: this.bytes });
    this.#append(Buffer.concat(content.pages.flatMap(({ header, body }) => [header, body])));
    return chunk;
  }
}
