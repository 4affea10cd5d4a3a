import { parquetMetadata } from 'hyparquet';
import { readFooter } from '../../../../lib/input/formats/parquet/footer.js';

export function footerOf(file) {
  const storage = { read: async (_, { start, end }) => file.subarray(start, end) };
  return readFooter(storage, { location: 'events.parquet', size: file.length, etag: '1' });
}

/** The row groups that `footerOf` must give, from hyparquet's reading of the whole footer. */
export function footerByLibrary(file) {
  let nextRow = 0;
  return parquetMetadata(file, { geoparquet: false }).row_groups.flatMap(({ num_rows, columns }, index) => {
    const rows = Number(num_rows);
    const chunks = columns.map(({ meta_data: chunk }) => {
      const start = Math.min(...[chunk.dictionary_page_offset, chunk.data_page_offset].filter(Boolean).map(Number));
      const { min_value: least, max_value: greatest, null_count: nulls } = chunk.statistics ?? {};
      const times = least instanceof Date && nulls === 0n ? [least.getTime(), greatest.getTime()] : undefined;
      return { start, end: start + Number(chunk.total_compressed_size), codec: chunk.codec, times };
    });
    nextRow += rows;
    const start = Math.min(...chunks.map((chunk) => chunk.start));
    return rows === 0 ? [] : { number: index + 1, rows, firstRow: nextRow - rows, start, chunks };
  });
}
