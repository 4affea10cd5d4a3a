/** Parquet with INT96 times, as Athena, Hive and Spark write it. DuckDB reads them, but does not write them. */
import { appendFileSync, truncateSync } from 'node:fs';
import { asyncBufferFromFile, parquetMetadataAsync } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';

const JULIAN_DAY_OF_1970 = 2_440_588;
/** The footer's length and the closing magic. */
const TRAILER_BYTES = 8;

/**
 * An interval is stored as three u32s, so one can have the twelve bytes of an INT96: nanoseconds since midnight, then a
 * Julian day. No part may be negative, which makes some times two seconds early.
 */
export function asInterval(time: string): string {
  const nanoseconds = `(epoch_ns(${time}) % 86400000000000)`;
  return `to_months((${nanoseconds} & 2147483647)::INTEGER) + to_days((${nanoseconds} >> 32)::INTEGER)
    + to_milliseconds(epoch_ms(${time}) // 86400000 + ${JULIAN_DAY_OF_1970})`;
}

/** Rewrites a file's footer, so that its first column, written by `asInterval`, is INT96. */
export async function relabelAsInt96(path: string): Promise<void> {
  const file = await asyncBufferFromFile(path);
  const metadata = await parquetMetadataAsync(file);
  metadata.schema[1] = { name: metadata.schema[1].name, type: 'INT96', repetition_type: 'OPTIONAL' };
  for (const { columns } of metadata.row_groups) {
    columns[0].meta_data.type = 'INT96';
    for (const { meta_data } of columns) meta_data.statistics = undefined;
  }
  const footer = new ByteWriter();
  writeMetadata(footer, metadata);
  truncateSync(path, file.byteLength - metadata.metadata_length - TRAILER_BYTES);
  appendFileSync(path, Buffer.concat([Buffer.from(footer.getBuffer()), Buffer.from('PAR1')]));
}
