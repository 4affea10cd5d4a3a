import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import type { Day } from '../../common/days.js';
import { DataError, messageOf, quote, UsageError } from '../../common/errors.js';
import type { Column } from '../../common/table.js';
import type { Filter } from '../../expressions/index.js';
import type { Location, Storage } from '../../storage/storage.js';
import type { Manifest } from '../../store/manifest.js';
import { StoreReader } from '../../store/reader/reader.js';
import { textColumn } from '../answer/answer.js';
import { LOCAL_GROUP_BYTES } from '../context.js';
import { type Finished, finish } from '../merge/finished.js';
import { mergeInShares } from '../merge/merge.js';
import type { MergeSpec } from '../merge/spec.js';
import { storedRows } from '../merge/stored-rows.js';
import { metricNamed } from '../names.js';
import { findPairs, pairColumns } from '../overlap.js';
import { selectBlocks } from '../plan/blocks.js';
import { dayFilter } from '../plan/days.js';
import { chooseGrain } from '../plan/grains.js';

const ROWS_PER_GROUP = 65_536;
/** The file is built in memory. */
const MAX_PAIRS = 10_000_000;

/** For each day of a batch that is being written, a Parquet file of `day` and the columns of `overlap`. */
export async function* dailyOverlaps(
  storage: Storage,
  store: Location,
  batch: Pick<Manifest, 'schema' | 'grains'>,
  { metric: metricName, by }: { metric: string; by: string },
): AsyncIterable<{ day: Day | null; parquet: Uint8Array }> {
  const reader = new StoreReader(storage, store);
  const metric = metricNamed(batch.schema, metricName);
  async function* merge(spec: MergeSpec): AsyncIterable<Finished> {
    const choice = chooseGrain({ ...batch, multiValued: [] }, spec);
    const { blocks } = await selectBlocks(reader, choice ? [choice] : [], spec);
    const lanes = spec.lanes.map((_, lane) => ({ parts: [lane] }));
    for await (const groups of mergeInShares(spec, () => storedRows(reader, { spec, blocks }), LOCAL_GROUP_BYTES)) {
      yield finish(groups, { lanes, repeats: false });
    }
  }

  const days: (Day | null)[] = [];
  const everything: Filter = { kind: 'and', parts: [] };
  for await (const { groups } of merge({ by: [{ name: 'day', period: 'day' }], filter: everything, lanes: [] })) {
    for (const [day = null] of groups.keys) days.push(day);
  }
  for (const day of days) {
    const file = new PairFile([textColumn('day'), ...pairColumns(metric)]);
    const shares = merge({ by: [{ name: by }], filter: dayFilter(day), lanes: [{ metric }] });
    try {
      await findPairs(shares, LOCAL_GROUP_BYTES, { admits: () => true, add: (pair) => file.add([day, ...pair]) });
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      throw new DataError(`Cannot store the overlaps of ${quote(by)} for ${day ?? 'the batch'}. ${messageOf(error)}`);
    }
    yield { day, parquet: file.finish() };
  }
}

class PairFile {
  readonly #bytes = new ByteWriter();
  readonly #writer: ParquetWriter;
  readonly #columns: { name: string; data: (string | number | null)[] }[];
  #rows = 0;

  constructor(columns: readonly Column[]) {
    const elements = columns.map(({ name, kind }): SchemaElement => {
      const type =
        kind === 'text' ? ({ type: 'BYTE_ARRAY', converted_type: 'UTF8' } as const) : ({ type: 'DOUBLE' } as const);
      return { name, repetition_type: 'OPTIONAL', ...type };
    });
    const schema = [{ name: 'overlaps', num_children: elements.length }, ...elements];
    this.#writer = new ParquetWriter({ writer: this.#bytes, schema });
    this.#columns = columns.map(({ name }) => ({ name, data: [] }));
  }

  add(cells: readonly (string | number | null)[]): void {
    if (++this.#rows > MAX_PAIRS) throw new UsageError(`More than ${MAX_PAIRS} pairs have ids in common.`);
    for (const [index, { data }] of this.#columns.entries()) data.push(cells[index] ?? null);
    if (this.#rows % ROWS_PER_GROUP === 0) this.#flush();
  }

  finish(): Uint8Array {
    if (this.#rows % ROWS_PER_GROUP > 0) this.#flush();
    this.#writer.finish();
    return this.#bytes.getBytes();
  }

  #flush(): void {
    this.#writer.write({ columnData: this.#columns, rowGroupSize: ROWS_PER_GROUP });
    for (const column of this.#columns) column.data = [];
  }
}
