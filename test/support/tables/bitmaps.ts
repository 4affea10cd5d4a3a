import { crc32 } from 'node:zlib';

const words = (Kind, values) => Buffer.from(new Kind(values).buffer);

function containerOf(positions) {
  if (positions.length <= 4096) return words(Uint16Array, positions);
  const bits = Buffer.alloc(8192);
  for (const position of positions) bits[(position & 0xffff) >> 3] |= 1 << (position & 7);
  return bits;
}

/** A deletion vector of sorted positions. */
function bitmapOf(positions) {
  const keys = [...new Set(positions.map((position) => position >> 16))];
  const containers = keys.map((key) => positions.filter((position) => position >> 16 === key));
  return Buffer.concat([
    words(Uint32Array, [1681511377, 1, 0, 0, 12346, keys.length]),
    words(
      Uint16Array,
      keys.flatMap((key, index) => [key, containers[index].length - 1]),
    ),
    Buffer.alloc(4 * keys.length),
    ...containers.map(containerOf),
  ]);
}

export function frameOf(positions) {
  const bitmap = bitmapOf(positions);
  return Buffer.concat([
    words(Uint32Array, [bitmap.length]).reverse(),
    bitmap,
    words(Uint32Array, [crc32(bitmap)]).reverse(),
  ]);
}
