// A DEFLATE decoder (RFC 1951) that pauses between symbols. Its caller keeps OVERRUN_BYTES behind both limits, so
// the ends of the buffers need no care of their own. An instance decodes one stream at a time.
import { InflateStatus } from '../../abi/inflate';
import {
  bitAddress,
  bitsAt,
  DISTANCE_TABLE,
  describeSymbols,
  moveTo,
  readBits,
  readDynamicCodes,
  SYMBOL_TABLE,
  useFixedCodes,
} from './blocks';
import { copyMatch, copyShort, copyVectors, SHORT_BYTES } from './copy';
import { decode, entryBits, isEndOfBlock, LITERAL, SPECIAL, TABLE_BITS, VALUE_SHIFT, valueWithExtra } from './huffman';
import { hasMatch, NO_STEP_LENGTH, STEP_BITS, STEP_TABLE, stepBits, stepLiteralCount, stepMatchLength } from './steps';

enum Block {
  Stored = 0,
  Fixed = 1,
  Dynamic = 2,
  None = 3,
}

/** For a step with no match: it takes no bits, and reaches back past the stores still under way. */
const NO_DISTANCE: u32 = 256 << VALUE_SHIFT;
/** An entry of a table has four bytes. */
const SCALE_BITS = 2;
/** Copying this much for every step costs less than guessing wrongly how long its match is. */
const USUAL_MATCH: usize = 2 * SHORT_BYTES;

let block = Block.None;
let isLastBlock = false;
let storedLeft: usize = 0;
let written: usize = 0;

describeSymbols();

export function startStream(): void {
  block = Block.None;
  isLastBlock = false;
  moveTo(0);
}

/** The first byte of input that is not wholly used. */
export function inputPosition(): usize {
  return bitAddress >> 3;
}

export function outputPosition(): usize {
  return written;
}

/** Goes on from `input`, where the byte at `inputPosition` now lies. The stream's history runs up to `output`. */
export function inflate(
  input: usize,
  inputLimit: usize,
  history: usize,
  output: usize,
  outputLimit: usize,
): InflateStatus {
  moveTo((input << 3) | (bitAddress & 7));
  written = output;
  while (block !== Block.None || !isLastBlock) {
    if (inputPosition() >= inputLimit || written >= outputLimit) return InflateStatus.Paused;
    if (block === Block.Stored) copyStored(inputLimit, outputLimit);
    else if (!(block === Block.None ? startBlock() : decodeSymbols(inputLimit, history, outputLimit))) {
      return InflateStatus.Damaged;
    }
  }
  skipToByte();
  return InflateStatus.Finished;
}

function skipToByte(): void {
  moveTo((bitAddress + 7) & ~7);
}

function startBlock(): bool {
  isLastBlock = readBits(1) === 1;
  block = <Block>readBits(2);
  if (block === Block.Fixed) return useFixedCodes();
  if (block === Block.Dynamic) return readDynamicCodes();
  skipToByte();
  storedLeft = readBits(16);
  return block === Block.Stored && (<u32>storedLeft ^ readBits(16)) === 0xffff;
}

function copyStored(inputLimit: usize, outputLimit: usize): void {
  const length = min(storedLeft, min(inputLimit - inputPosition(), outputLimit - written));
  memory.copy(written, inputPosition(), length);
  moveTo(bitAddress + (length << 3));
  written += length;
  storedLeft -= length;
  if (storedLeft === 0) block = Block.None;
}

function decodeSymbols(inputLimit: usize, history: usize, outputLimit: usize): bool {
  takeSteps(inputLimit << 3, history, outputLimit);
  return decodeSymbol(history);
}

/** For bits that are read SCALE_BITS early, so that a mask alone makes them an offset in a table. */
// @inline
function offsetIn(indexBits: u32, scaledBits: u64): usize {
  return <usize>scaledBits & (((1 << indexBits) - 1) << SCALE_BITS);
}

/**
 * Stops before anything but steps whose matches do not overlap their source. Literals come in runs, so a round takes a
 * step of them alone, if one is next, and then any step. One read of the input lasts from a distance to the next.
 */
function takeSteps(bitLimit: usize, history: usize, outputLimit: usize): void {
  let address = bitAddress - SCALE_BITS;
  let bits = bitsAt(address);
  let to = written;
  while (address < bitLimit) {
    if (to >= outputLimit) break;
    const next = load<u32>(offsetIn(STEP_BITS, bits), STEP_TABLE);
    const literals = select<u32>(0, next, hasMatch(next));
    bits >>= <u64>literals;
    const step = load<u32>(offsetIn(STEP_BITS, bits), STEP_TABLE);
    store<u16>(to, literals >> VALUE_SHIFT);
    to += stepLiteralCount(literals);
    address += stepBits(literals);

    const listed = load<u32>(offsetIn(TABLE_BITS, bits >> <u64>step), DISTANCE_TABLE);
    const entry = select<u32>(listed, NO_DISTANCE, hasMatch(step));
    const afterStep = address + stepBits(step);
    bits = bitsAt(afterStep);
    const length = <usize>stepMatchLength(step);
    const distance = <usize>valueWithExtra(entry, bits >> SCALE_BITS);
    if (distance < length) break;
    store<u16>(to, step >> VALUE_SHIFT);
    const match = to + stepLiteralCount(step);
    const source = match - distance;
    if (<isize>source < <isize>history) break;
    copyShort(match, source);
    copyShort(match + SHORT_BYTES, source + SHORT_BYTES);
    if (length > USUAL_MATCH) {
      if (length === NO_STEP_LENGTH) break;
      copyVectors(match + USUAL_MATCH, source + USUAL_MATCH, length - USUAL_MATCH);
    }
    to = match + length;
    address = afterStep + entryBits(entry);
    bits >>= <u64>entry;
  }
  moveTo(address + SCALE_BITS);
  written = to;
}

/** Returns false if the symbol is not sound. */
// @inline
function decodeSymbol(history: usize): bool {
  const symbolBits = bitsAt(bitAddress);
  const symbol = decode(SYMBOL_TABLE, symbolBits);
  moveTo(bitAddress + entryBits(symbol));
  if (symbol & LITERAL) {
    store<u8>(written++, symbol >> VALUE_SHIFT);
    return true;
  }
  if (symbol & SPECIAL) {
    block = Block.None;
    return isEndOfBlock(symbol);
  }
  const bits = symbolBits >> <u64>symbol;
  const entry = decode(DISTANCE_TABLE, bits);
  const distance = <usize>valueWithExtra(entry, bits);
  if (entry & SPECIAL || distance > written - history) return false;
  const length = valueWithExtra(symbol, symbolBits);
  copyMatch(written, distance, length);
  written += length;
  moveTo(bitAddress + entryBits(entry));
  return true;
}
