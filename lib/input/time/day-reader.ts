import type { TimeOptions } from '../../job/input-options.js';
import { CELL_BYTES } from '../../kernel/abi/cells.js';
import { MIN_DAY } from '../../kernel/abi/values.js';
import type { Engine } from '../../kernel/engine.js';
import { configureTime } from './configure.js';

const MAX_TIME_BYTES = 256;
const encoder = new TextEncoder();

/** Reads single times exactly as rows' times are read. It takes over the engine's settings for time. */
export class DayReader {
  readonly #engine: Engine;
  /** A cell, its day, and its text. */
  readonly #cell: number;

  constructor(engine: Engine, time: TimeOptions) {
    this.#engine = engine;
    this.#cell = engine.exports.allocate(2 * CELL_BYTES + MAX_TIME_BYTES);
    configureTime(engine, time, {});
  }

  /** Days since 1970, or nothing if the text is no time. */
  dayOf(text: string): number | undefined {
    const engine = this.#engine;
    const [out, start] = [this.#cell + CELL_BYTES, this.#cell + 2 * CELL_BYTES];
    const { read, written } = encoder.encodeInto(text, engine.span(start, MAX_TIME_BYTES).fill(0));
    engine.view.setUint32(this.#cell, start, true);
    engine.view.setUint32(this.#cell + Uint32Array.BYTES_PER_ELEMENT, written, true);
    engine.exports.readDays(this.#cell, 1, out);
    const day = engine.view.getInt32(out, true);
    return read < text.length || day < MIN_DAY ? undefined : day;
  }
}
