// A roll-up need not see every row. While each row has one key in a finer grain, merging that grain's sketches gives
// the same bytes, and while it has few keys, that is far less work.
import { KEY_HEADER_BYTES } from '../../abi/aggregate';
import { metricAt, metricCount } from '../aggregate/job';
import { hashKey, padKey, valueLength } from '../aggregate/key';
import { applyRaises } from '../aggregate/raises';
import { noteOverflow } from '../aggregate/updates';
import { unite } from '../kinds/algebra';
import { copyShort } from '../memory/byte-buffer';
import { Grain } from './grain';
import { firstKey } from './key-queue';
import { entryKey, entrySlot } from './key-table';

/** The entry in `grain` that an entry of its parent rolls up to. */
function coarserEntry(grain: Grain, parentMask: u64, entry: usize): usize {
  const key = firstKey();
  store<u32>(key, load<u32>(entryKey(entry)));
  store<u8>(key, grain.number);
  let end = key + KEY_HEADER_BYTES;
  let value = entryKey(entry) + KEY_HEADER_BYTES;
  for (let mask = parentMask; mask !== 0; mask &= mask - 1) {
    const bytes = valueLength(value) + 1;
    if (((grain.mask >> ctz(mask)) & 1) !== 0) {
      copyShort(end, value, bytes);
      end += bytes;
    }
    value += bytes;
  }
  padKey(end);
  return grain.keys.findOrInsert(key, end - key, hashKey(key, end - key));
}

/** Merges in the rows that a grain is owed, after which it takes its own. Its parent must be owed none. */
export function leaveParent(grain: Grain): void {
  if (grain.parent === null) return;
  const parent = changetype<Grain>(grain.parent);
  grain.parent = null;
  applyRaises();
  for (let bucket: u32 = 0; bucket <= parent.keys.mask; bucket++) {
    const finer = parent.keys.entryIn(bucket);
    if (finer === 0) continue;
    const entry = coarserEntry(grain, parent.mask, finer);
    for (let index = 0; index < metricCount; index++) {
      if (unite(metricAt(index).spec, entrySlot(entry, index), entrySlot(finer, index)) !== 0) noteOverflow(index);
    }
  }
}
