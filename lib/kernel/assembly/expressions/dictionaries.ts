// The Parquet dictionaries in memory. While one is held, two cells that point to the same place in it are one value.
import { CELL_BYTES } from '../../abi/cells';
import { cellPointer } from '../rows/cells';
import { cellEnd } from './vectors';

@unmanaged
export class Dictionary {
  /** Never used again, though the memory is. */
  id: i32 = 0;
  cells: usize = 0;
  size: i32 = 0;
  start: usize = 0;
  bytes: usize = 0;
}

/** Any beyond these are read as plain values are. */
const MAX_DICTIONARIES = 256;
const DICTIONARY_BYTES = offsetof<Dictionary>();
const DICTIONARIES = memory.data(MAX_DICTIONARIES * <i32>DICTIONARY_BYTES, 4);

let heldEnd = DICTIONARIES;
let lastId = 0;

/** The entries' bytes lie in order, in one block. */
export function holdDictionary(cells: usize, size: i32): void {
  if (size === 0 || heldEnd === DICTIONARIES + <usize>MAX_DICTIONARIES * DICTIONARY_BYTES) return;
  const dictionary = changetype<Dictionary>(heldEnd);
  heldEnd += DICTIONARY_BYTES;
  dictionary.id = ++lastId;
  dictionary.cells = cells;
  dictionary.size = size;
  dictionary.start = cellPointer(load<u64>(cells));
  dictionary.bytes = cellEnd(load<u64>(cells + <usize>(size - 1) * CELL_BYTES)) - dictionary.start;
}

export function dropDictionary(cells: usize): void {
  for (let at = DICTIONARIES; at < heldEnd; at += DICTIONARY_BYTES) {
    if (changetype<Dictionary>(at).cells !== cells) continue;
    heldEnd -= DICTIONARY_BYTES;
    memory.copy(at, heldEnd, DICTIONARY_BYTES);
    return;
  }
}

export function dictionaryOf(cell: u64): Dictionary | null {
  for (let at = DICTIONARIES; at < heldEnd; at += DICTIONARY_BYTES) {
    const dictionary = changetype<Dictionary>(at);
    if (cellPointer(cell) - dictionary.start < dictionary.bytes) return dictionary;
  }
  return null;
}
