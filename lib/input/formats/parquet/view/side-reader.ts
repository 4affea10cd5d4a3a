import { BATCH_ROWS, CELL_BYTES } from '../../../../kernel/abi/cells.js';
import { Allocations } from '../../../../kernel/allocations.js';
import { startEngine } from '../../../../kernel/engine.js';
import { isS3 } from '../../../../storage/location.js';
import { KEPT_BYTES, openingAhead } from '../../../../storage/open-ahead.js';
import type { Storage } from '../../../../storage/storage.js';
import type { DeleteFile } from '../../../view/view.js';
import type { InputObject } from '../../reader.js';
import { type RowGroup, readFooter } from '../footer.js';
import { type ColumnChoice, scanRowGroups } from '../scan.js';
import type { ViewedSchema } from './columns.js';

/** Some row groups of an open file. */
export interface FilePart extends ViewedSchema {
  storage: Storage;
  object: InputObject;
  groups: readonly RowGroup[];
}

/** Reads the columns that decide which rows count, in an engine whose memory and settings are not the job's. */
export class SideReader {
  readonly engine = startEngine();

  /** `take` gets a batch of cells, and `scratchBytes` of memory for each of its rows. */
  async scan(
    part: FilePart,
    choice: ColumnChoice,
    scratchBytes: number,
    take: (batch: { cells: number; scratch: number; rowCount: number; firstRow: number }) => void,
  ): Promise<void> {
    const memory = new Allocations(this.engine);
    const cells = memory.take((choice.selections.length + choice.constants.size) * BATCH_ROWS * CELL_BYTES);
    const scratch = memory.take(scratchBytes * BATCH_ROWS);
    try {
      await scanRowGroups({ ...part, choice }, { engine: this.engine, cells }, (rowCount, firstRow) =>
        take({ cells, scratch, rowCount, firstRow }),
      );
    } finally {
      memory.release();
    }
  }
}

/** Opens each file in turn. Delete files are many and small, so those on S3 are fetched ahead. */
export async function eachDeleteFile<File extends DeleteFile>(
  base: Storage,
  files: readonly File[],
  use: (part: FilePart, file: File) => Promise<void>,
): Promise<void> {
  const small = files.filter(({ location, size }) => isS3(location) && size <= KEPT_BYTES);
  const storage = openingAhead(
    base,
    small.map(({ location, size }) => ({ location, start: 0, end: size })),
  );
  try {
    for (const file of files) {
      const { schema, rowGroups } = await readFooter(storage, file);
      await use({ storage, object: file, location: file.location, schema, groups: rowGroups }, file);
    }
  } finally {
    await storage.close();
  }
}
