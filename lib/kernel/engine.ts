import type { Limit } from './abi/expressions.js';
import { base64, type Exports } from './generated/engine.js';
import { KernelInstance, lazyModule } from './instance.js';
import { changeCase, foldWordCharacter, normalizeText } from './unicode.js';
import { offsetsOf, wallOffsetsOf } from './zones.js';

const engineModule = lazyModule(base64);

/** Ends a call to the kernel in which an expression passed a limit. */
export class LimitPassed extends Error {
  constructor(readonly limit: Limit) {
    super();
  }
}

function passLimit(limit: Limit): never {
  throw new LimitPassed(limit);
}

/** The kernel that map and reduce run: scanners, the key table and the sketches, in one memory. */
export class Engine extends KernelInstance<Exports> {
  /** Seconds that the job's zone is ahead of UTC at an instant. The kernel caches the answers. */
  zoneOffset: (seconds: number) => number = () => 0;

  #writtenOffset: (seconds: number) => number = () => 0;

  constructor() {
    super(engineModule(), {
      host: {
        changeCase,
        foldWordCharacter,
        passLimit,
        normalizeText: (text: number, length: number, form: number, out: number, room: number) =>
          normalizeText(this.span(text, length), form, this.span(out, room)),
        zoneOffset: (seconds: number, isWritten: number) =>
          (isWritten ? this.#writtenOffset : this.zoneOffset)(seconds),
      },
    });
  }

  /** The zone that days are cut and hours are told in, and that of times which name none. */
  setZone(zone: string, writtenIn = zone): void {
    this.#writtenOffset = wallOffsetsOf(writtenIn);
    this.exports.setWrittenZone(writtenIn !== zone, writtenIn === 'UTC');
    this.zoneOffset = offsetsOf(zone);
    this.exports.setZone(zone === 'UTC');
  }
}

export function startEngine(): Engine {
  return new Engine();
}
