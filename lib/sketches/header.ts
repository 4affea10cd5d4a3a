import { AUTOMATIC_CUTOFF } from '../kernel/abi/sketches.js';
import type { SketchSettings } from './settings.js';
import { keepsSample, type SketchType } from './spec.js';

type Sizes = Pick<SketchSettings, 'lgK' | 'regwidth' | 'expthresh' | 'sparseon'>;

const HLL_LG_K_OFFSET = 3;

/** The sizes in an HLL's header, whose layouts the kernel's codecs draw. They refuse one that is out of range. */
export function sizesInHeader(type: SketchType, bytes: Uint8Array): Sizes {
  if (type === 'hll') return { lgK: bytes[HLL_LG_K_OFFSET] ?? 0 };
  const [, shape = 0, limits = 0] = bytes;
  const cutoff = limits & 0x3f;
  return {
    lgK: shape & 0x1f,
    regwidth: (shape >> 5) + 1,
    expthresh: cutoff === AUTOMATIC_CUTOFF ? -1 : Math.floor(2 ** (cutoff - 1)),
    sparseon: (limits & 0x40) !== 0,
  };
}

/** Registers fold down but never up, so a merge that took in fewer of them is smaller than was asked for. */
export function settingsAfterMerge(settings: SketchSettings, bytes: Uint8Array): SketchSettings {
  if (keepsSample(settings)) return settings;
  const { lgK } = sizesInHeader(settings.type, bytes);
  return lgK === settings.lgK ? settings : { ...settings, lgK };
}
