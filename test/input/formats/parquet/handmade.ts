import { ByteWriter } from 'hyparquet-writer';
import { writeRleBitPackedHybrid } from 'hyparquet-writer/src/encoding.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { serializeTCompactProtocol } from 'hyparquet-writer/src/thrift.js';

function written(write) {
  const writer = new ByteWriter();
  write(writer);
  return Buffer.from(writer.getBuffer());
}

export function withLength(bytes) {
  return Buffer.concat([Buffer.from(Uint32Array.of(bytes.length).buffer), Buffer.from(bytes)]);
}

export const levels = (values, bits) => withLength(written((writer) => writeRleBitPackedHybrid(writer, values, bits)));

/** A file of one column and one row group, for pages that no writer at hand will make. Pages are of version 1. */
export function handmadeFile({ element, rows, pages, codec = 'UNCOMPRESSED' }) {
  const chunk = Buffer.concat(
    pages.flatMap(({ count, body, size = body.length, encoding = 0, levelEncoding = 3, crc }) => {
      const details = { field_1: count, field_2: encoding, field_3: levelEncoding, field_4: levelEncoding };
      const header = { field_1: 0, field_2: size, field_3: body.length, field_4: crc, field_5: details };
      return [written((writer) => serializeTCompactProtocol(writer, header)), body];
    }),
  );
  const size = BigInt(chunk.length);
  const meta_data = {
    type: element.type,
    encodings: ['PLAIN'],
    path_in_schema: ['x'],
    codec,
    num_values: BigInt(rows),
    total_uncompressed_size: size,
    total_compressed_size: size,
    data_page_offset: 4n,
  };
  const metadata = {
    version: 1,
    schema: [
      { name: 'root', num_children: 1 },
      { name: 'x', repetition_type: 'REQUIRED', ...element },
    ],
    num_rows: BigInt(rows),
    row_groups: [{ columns: [{ file_offset: 4n, meta_data }], total_byte_size: size, num_rows: BigInt(rows) }],
  };
  const magic = Buffer.from('PAR1');
  return Buffer.concat([magic, chunk, written((writer) => writeMetadata(writer, metadata)), magic]);
}

/** A required column of one plain page. */
export function plainFile(element, values) {
  return handmadeFile({ element, rows: values.length, pages: [{ count: values.length, body: Buffer.concat(values) }] });
}
