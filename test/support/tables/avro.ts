import { crc32, deflateRawSync } from 'node:zlib';
import avro from 'avsc';

const long = avro.types.LongType.__with({
  fromBuffer: (bytes) => bytes.readBigInt64LE(),
  toBuffer: (value) => Buffer.from(new BigInt64Array([BigInt(value)]).buffer),
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value) => typeof value === 'bigint' || Number.isInteger(value),
  compare: (a, b) => Number(a > b) - Number(a < b),
});
const BYTES = avro.Type.forSchema('bytes');
const METADATA = avro.Type.forSchema({ type: 'map', values: 'string' });
const SYNC = Buffer.from('a marker of sync');

/** Snappy may keep its input as one literal. */
function snappy(plain) {
  const length = [];
  for (let rest = plain.length; length.length === 0 || rest > 0; rest >>= 7)
    length.push((rest & 127) | (rest > 127 ? 128 : 0));
  const [literal, checksum] = [Buffer.from([63 << 2, 0, 0, 0, 0]), Buffer.alloc(4)];
  literal.writeUInt32LE(plain.length - 1, 1);
  checksum.writeUInt32BE(crc32(plain));
  return Buffer.concat([Buffer.from(length), literal, plain, checksum]);
}
const CODECS = { deflate: deflateRawSync, snappy };

const types = new WeakMap();

/** A container file. Longs may be given as bigints, and a union of several types as `{ branch: value }`. */
export function avroFile(schema, records, { codec = 'null', blockRecords = 1000, metadata = {} } = {}) {
  const typeHook = (part) => (part === 'long' || part?.type === 'long' ? long : undefined);
  const withoutDefaults = JSON.parse(JSON.stringify(schema, (key, value) => (key === 'default' ? undefined : value)));
  if (!types.has(schema)) types.set(schema, avro.Type.forSchema(withoutDefaults, { typeHook }));
  const header = METADATA.toBuffer({ 'avro.schema': JSON.stringify(schema), 'avro.codec': codec, ...metadata });
  const pieces = [Buffer.from('Obj\x01'), header, SYNC];
  for (let start = 0; start < records.length; start += blockRecords) {
    const block = records.slice(start, start + blockRecords);
    const plain = Buffer.concat(block.map((record) => types.get(schema).toBuffer(record)));
    pieces.push(long.toBuffer(block.length), BYTES.toBuffer(CODECS[codec]?.(plain) ?? plain), SYNC);
  }
  return Buffer.concat(pieces);
}
