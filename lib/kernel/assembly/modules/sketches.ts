export { intersect, subtract, unite } from '../kinds/algebra';
export { addIds, addIntegers, admittedHighBits, describeSample, parseAmount, useNumbers } from '../kinds/batches';
export { decodeText, isEncoded } from '../kinds/encoded';
export { estimateSample } from '../kinds/parts/estimators';
export { newSpec, setSeed } from '../kinds/parts/spec';
export { clearSlot, detectKind, estimate, mergeSerialized, serialize, serializedLimit } from '../kinds/slot';
export { arenaBytes } from '../memory/arena';
export { allocate, reallocate, release } from '../memory/heap';
