// Calls for JavaScript, which take many values at once where they can, so that it crosses into the kernel seldom.
import { SketchKind } from '../../abi/sketches';
import { textCell } from '../rows/cells';
import { readAmount } from '../values/amount';
import { addToken, addTokens, tokenOfBytes, tokenOfHash } from './parts/distinct';
import { murmurOfWord } from './parts/murmur';
import { raiseByCoupon } from './parts/registers';
import { kindOf, seedOf } from './parts/spec';
import { blockOf, countOf, hasRegisters, highestOf, registerLgK, tokensOf } from './parts/state';
import { addTally, NUMBER, TALLY_BYTES, talliesOf } from './parts/tallies';
import { settleSlot } from './slot';
import { thetaFraction } from './theta';

const TALLY = memory.data(<i32>TALLY_BYTES, 16);

/** The f64 that goes with the next id that a tuple slot is given, and after it those of the later ids. */
let nextNumber: usize = 0;

export function useNumbers(numbers: usize): void {
  nextNumber = numbers;
}

function addNumbered(spec: usize, slot: usize, token: u64): void {
  store<u64>(TALLY, token);
  store<f64>(TALLY, load<f64>(nextNumber), NUMBER);
  nextNumber += sizeof<f64>();
  addTally(spec, slot, TALLY);
}

/** Adds `count` integers, and may overwrite them. Each is a u64, of which pg-hll may hash only `width` bytes. */
export function addIntegers(spec: usize, slot: usize, ids: usize, count: u32, width: u32): void {
  const seed = seedOf(spec);
  const kind = kindOf(spec);
  const end = ids + <usize>count * sizeof<u64>();
  if (kind === SketchKind.Hll && hasRegisters(slot)) {
    const registers = blockOf(slot);
    const mask: usize = (1 << registerLgK(slot)) - 1;
    for (let id = ids; id < end; id += sizeof<u64>()) {
      raiseByCoupon(registers, mask, tokenOfHash(SketchKind.Hll, murmurOfWord(load<u64>(id), width, seed)));
    }
  } else if (kind === SketchKind.Theta) {
    // Tokens that theta admits are gathered at the front. Soon that is almost none.
    const highest = highestOf(spec, slot);
    let kept = ids;
    for (let id = ids; id < end; id += sizeof<u64>()) {
      const token = tokenOfHash(SketchKind.Theta, murmurOfWord(load<u64>(id), width, seed));
      store<u64>(kept, token);
      kept += <usize>(token <= highest) * sizeof<u64>();
    }
    addTokens(spec, slot, ids, <u32>((kept - ids) / sizeof<u64>()));
  } else if (kind === SketchKind.Tuple) {
    for (let id = ids; id < end; id += sizeof<u64>()) {
      addNumbered(spec, slot, tokenOfHash(kind, murmurOfWord(load<u64>(id), width, seed)));
    }
  } else {
    const idMask = u64.MAX_VALUE >> (64 - 8 * width);
    for (let id = ids; id < end; id += sizeof<u64>()) {
      addToken(spec, slot, tokenOfHash(kind, murmurOfWord(load<u64>(id) & idMask, width, seed)));
    }
  }
}

/** Adds `count` ids laid end to end, whose lengths are the u32 at `lengths`. */
export function addIds(spec: usize, slot: usize, ids: usize, count: u32, lengths: usize): void {
  let id = ids;
  for (let index: u32 = 0; index < count; index++) {
    const length = load<usize>(lengths + index * 4);
    const token = tokenOfBytes(spec, id, length);
    if (kindOf(spec) === SketchKind.Tuple) addNumbered(spec, slot, token);
    else addToken(spec, slot, token);
    id += length;
  }
}

/** The high half of the highest hash that a Theta slot may still admit. */
export function admittedHighBits(spec: usize, slot: usize): i32 {
  return <i32>(highestOf(spec, slot) >> 32);
}

/** Describes a sample at `out`: theta as an f64 from 0 to 1, then the address and number of its entries as u32. */
export function describeSample(spec: usize, slot: usize, out: usize): void {
  settleSlot(spec, slot);
  store<f64>(out, thetaFraction(spec, slot));
  store<usize>(out, kindOf(spec) === SketchKind.Tuple ? talliesOf(slot) : tokensOf(slot), 8);
  store<u32>(out, countOf(slot), 12);
}

/** Reads a decimal number as the pipeline does. Returns 0 or a ValueFault. */
export function parseAmount(text: usize, length: i32, out: usize): i32 {
  return readAmount(textCell(text, length), out);
}
