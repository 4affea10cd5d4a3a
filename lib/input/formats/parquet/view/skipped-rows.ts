/** Works out which of a split's rows do not count, before the job's columns are read. */

import type { Engine } from '../../../../kernel/engine.js';
import type { Storage } from '../../../../storage/storage.js';
import type { ObjectView } from '../../../view/view.js';
import type { RowSink } from '../../reader.js';
import { OtherDays } from './days.js';
import { KeyDeletes } from './keys.js';
import { PositionDeletes } from './positions.js';
import { RowSet } from './row-set.js';
import { type FilePart, SideReader } from './side-reader.js';

/** What a task's objects share. */
class Sieve {
  readonly positions: PositionDeletes;
  readonly keys: KeyDeletes;
  readonly days: OtherDays;

  constructor(
    readonly reader: SideReader,
    /** Each task has a view of the storage of its own. */
    readonly storage: Storage,
  ) {
    this.positions = new PositionDeletes(reader);
    this.keys = new KeyDeletes(reader);
    this.days = new OtherDays(reader);
  }
}

/** WebAssembly memory is freed late, so the tasks that take turns with one engine do so with its second one too. */
const sieves = new WeakMap<Engine, Sieve>();

function sieveOf(engine: Engine, storage: Storage): Sieve {
  const last = sieves.get(engine);
  if (last?.storage === storage) return last;
  last?.keys.release();
  const sieve = new Sieve(last?.reader ?? new SideReader(), storage);
  sieves.set(engine, sieve);
  return sieve;
}

/** The set is in the sink's engine, and the caller releases it. It is complete only within the groups of `part`. */
export async function skippedRows(part: FilePart, view: ObjectView, sink: RowSink): Promise<RowSet | undefined> {
  const [first, last] = [part.groups[0], part.groups.at(-1)];
  if (!first || !last || !(view.vectors || view.positionFiles || view.keyFiles || view.day)) return undefined;
  const { reader, positions, keys, days } = sieveOf(sink.engine, part.storage);
  const skipped = new RowSet(reader.engine, last.firstRow + last.rows);
  const rest = (): FilePart => ({ ...part, groups: skipped.notCovered(part.groups) });
  try {
    await positions.mark(part, view, skipped);
    if (view.keyFiles) await keys.mark(rest(), view.keyFiles, view.sequence ?? 0, skipped);
    // Last, so that a deleted row's time is nobody's concern.
    if (view.day) await days.mark(rest(), view.day, skipped, sink, first.firstRow);
    const copy = new RowSet(sink.engine, skipped.rowCount);
    copy.bits.set(skipped.bits);
    return copy;
  } finally {
    skipped.release();
  }
}
