import { createReadStream } from 'node:fs';
import { DataError, messageOf, ServiceError, UsageError } from '../common/errors.js';
import { MEBIBYTE } from '../common/numbers.js';
import type { Table } from '../common/table.js';
import { estimateColumns, textColumn } from '../query/answer/answer.js';
import { deserialize, recognize } from '../sketches/deserialize.js';
import type { Estimate } from '../sketches/estimate.js';
import { intersection, intersectionEstimate, union, unionAs } from '../sketches/operations.js';
import { settingsOf } from '../sketches/settings.js';
import type { Sketch } from '../sketches/sketch.js';
import { keepsSample } from '../sketches/spec.js';
import { isS3, resolveLocation } from '../storage/location.js';
import { writeOutputFile } from './output/file.js';

export interface MergeOptions {
  intersect?: boolean;
  lgK?: number;
  seed?: number;
  out?: string;
}

/** The largest Theta sketch as hex, with room for line breaks. */
const MAX_FILE_BYTES = 288 * MEBIBYTE;
const BYTE_ORDER_MARKS = new Map([
  ['efbb', 'utf-8'],
  ['fffe', 'utf-16le'],
]);

/** A local path may be a pipe, which storage cannot read. Of an object, one byte too many shows that it is no sketch. */
async function* piecesOf(file: string): AsyncIterable<Uint8Array> {
  if (file === '-') return yield* process.stdin;
  const location = resolveLocation(file);
  if (!isS3(location)) return yield* createReadStream(location, { highWaterMark: MEBIBYTE });
  const { createStorage } = await import('../storage/index.js');
  yield await createStorage().read(location, { end: MAX_FILE_BYTES + 1 });
}

/** Text, if an editor or PowerShell marked it as such; otherwise the bytes. */
async function readSketchFile(file: string): Promise<Uint8Array | string> {
  const pieces: Uint8Array[] = [];
  let length = 0;
  for await (const piece of piecesOf(file)) {
    length += piece.length;
    if (length > MAX_FILE_BYTES) throw new DataError('It is larger than any sketch.');
    pieces.push(piece);
  }
  if (length === 0) throw new DataError('It is empty.');
  const bytes = Buffer.concat(pieces);
  const encoding = BYTE_ORDER_MARKS.get(bytes.toString('hex', 0, 2));
  return encoding ? new TextDecoder(encoding).decode(bytes) : bytes;
}

async function readSketches(files: string[], { seed }: MergeOptions): Promise<Sketch[]> {
  const sketches: Sketch[] = [];
  for (const file of files) {
    try {
      const { type, bytes } = recognize(await readSketchFile(file));
      const expected = sketches[0]?.settings.type ?? type;
      if (type !== expected) {
        throw new DataError(`It is of type ${type} and ${files[0]} is of type ${expected}, so they cannot be merged.`);
      }
      sketches.push(deserialize(bytes, { seed }));
    } catch (cause) {
      if (cause instanceof UsageError || cause instanceof ServiceError) throw cause;
      throw new DataError(`${file === '-' ? 'Standard input' : file}: ${messageOf(cause)}`, { cause });
    }
  }
  return sketches;
}

function resized(sketch: Sketch, lgK: number | undefined): Sketch {
  if (lgK === undefined) return sketch;
  const { settings } = sketch;
  return unionAs({ ...settings, lgK: settingsOf(settings.type, { lgK }).lgK }, [sketch]);
}

/** A Theta sketch's size is only inferred, so a small one must not cost a large one its hashes. */
function unite(sketches: Sketch[]): Sketch {
  const { settings } = sketches.reduce((a, b) => (b.settings.lgK > a.settings.lgK ? b : a));
  return keepsSample(settings) ? unionAs(settings, sketches) : union(sketches);
}

async function combine(sketches: Sketch[], { intersect, out }: MergeOptions): Promise<Estimate> {
  const [first, second] = sketches as [Sketch, ...Sketch[]];
  if (intersect && second && !keepsSample(first.settings)) {
    const limit = `The intersection of ${first.settings.type} sketches is only a count, of two of them`;
    if (sketches.length > 2 || out) throw new UsageError(`${limit}. Use Theta sketches for more, or for --out.`);
    return intersectionEstimate(first, second);
  }
  // One sketch alone is not trimmed, so it shows the estimate that its writer would.
  const result = !second ? first : intersect ? intersection(sketches) : unite(sketches);
  if (out) await writeOutputFile(out, [result.serialize()]);
  return result.estimate();
}

export async function mergeFiles(files: string[], options: MergeOptions): Promise<Table> {
  const sketches = (await readSketches(files, options)).map((sketch) => resized(sketch, options.lgK));
  const { estimate, lower, upper } = await combine(sketches, options);
  const isVague = options.intersect && upper - lower > estimate / 2;
  return {
    columns: [textColumn('type'), ...estimateColumns('uniques')],
    rows: [{ type: sketches[0]?.settings.type ?? null, uniques: estimate, uniques_lower: lower, uniques_upper: upper }],
    warnings: isVague
      ? ['The bounds are wider than half the estimate. Sketches built with a larger lgK narrow them.']
      : [],
  };
}
